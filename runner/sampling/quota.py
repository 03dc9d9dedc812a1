"""How much to sample, and the loop that samples it and saves as it goes."""

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

import sinter

from runner.sampling.collect import collect
from runner.sampling.counts import Counts
from runner.sampling.sampler import InjectionSampler
from runner.signals import stop_between_batches

_AUTO_SHOTS, _AUTO_SECONDS = 1_000_000, 45
_SHOTS_TO_FIND_ERRORS = 1_000_000_000
_SAVE_SECONDS = 1


@dataclass(frozen=True)
class Quota:
    """Totals for the run, earlier batches included. With neither set, what takes seconds."""

    shots: int | None
    max_errors: int | None

    @property
    def target(self) -> int:
        if self.shots is not None:
            return self.shots
        return _AUTO_SHOTS if self.max_errors is None else _SHOTS_TO_FIND_ERRORS

    def met(self, counts: Counts, grade: int) -> bool:
        if counts.shots >= self.target:
            return True
        if self.max_errors is not None:
            return counts.tally(grade).errors >= self.max_errors
        return self.shots is None and counts.seconds >= _AUTO_SECONDS


def fill(
    quota: Quota,
    counts: Counts,
    sampler: InjectionSampler,
    task: sinter.Task,
    workers: int,
    save: Callable[[Counts], None],
    progress: Callable[[str, int, int], None],
) -> Counts:
    """Add to `counts` until the quota is met. Whatever stops that, what has come in is saved."""
    progress("Sampling", counts.shots, quota.target)
    saved, due = counts, time.monotonic()
    with stop_between_batches() as stopping:
        stream = collect(sampler, task, quota.target - counts.shots, workers, stopping)
        try:
            for batch in stream:
                counts += batch
                progress("Sampling", counts.shots, quota.target)
                if quota.met(counts, sampler.grade):
                    break
                if (now := time.monotonic()) >= due:
                    save(counts)
                    # Saving takes at most a twentieth of the time, however large the tables grow.
                    saved, due = counts, now + max(_SAVE_SECONDS, 20 * (time.monotonic() - now))
        finally:
            with closing(stream):  # after saving: it waits for the workers
                if counts is not saved:
                    save(counts)
    return counts
