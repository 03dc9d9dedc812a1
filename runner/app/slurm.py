"""submitit asks sacct whether a job has ended, and without accounting it waits forever."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from submitit.slurm.slurm import SlurmInfoWatcher, SlurmJob

from runner.api.console import Console

_SECONDS = 10  # between questions to the controller


class _QueueWatcher(SlurmInfoWatcher):
    """Asks squeue, and sacct only about jobs that squeue has never listed."""

    def __init__(self) -> None:
        super().__init__()
        self.queued: set[str] = set()
        self.seen: set[str] = set()
        self.due = 0.0

    def get_state(self, job_id: str, mode: str = "standard") -> str:
        if time.monotonic() >= self.due:
            self._ask()
        # A whole array counts as running, because the launcher stops waiting at the first loss.
        array = job_id.partition("_")[0]
        if array in self.seen:
            return "RUNNING" if array in self.queued else "ENDED"
        return super().get_state(job_id, mode)

    def _ask(self) -> None:
        self.due = time.monotonic() + _SECONDS
        with suppress(OSError, subprocess.SubprocessError):  # a busy controller: ask again later
            command = ["squeue", "--me", "--all", "--noheader", "--format=%F"]
            answer = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
            self.queued = set(answer.stdout.split())
            self.seen |= self.queued


@contextmanager
def watching_the_queue() -> Iterator[None]:
    theirs, SlurmJob.watcher = SlurmJob.watcher, _QueueWatcher()
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        Console().note("The submitted jobs go on; scancel stops them.")
        raise
    finally:
        SlurmJob.watcher = theirs
