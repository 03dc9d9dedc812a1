"""Have Hydra run the jobs, and gather their rows, or all that went wrong."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hydra.types import RunMode

from codes import InputError
from runner.app.compose import hydra_context
from runner.app.job import Job, Row
from runner.app.messages import explained, one_line
from runner.app.plan import plan_command
from runner.errors import RunError
from runner.signals import stop_at_once

if TYPE_CHECKING:
    import pandas as pd


def run(
    overrides: Sequence[str] = (),
    *,
    config_dir: str | Path | None = None,
    multirun: bool = True,
    quiet: bool = False,
) -> "pd.DataFrame":
    """Run what the command line would, and return a row per run.

    Every job is tried. If any failed, the error comes at the end, and the others' rows are on disk.

    Args:
        overrides: The command's words, such as "noise.p=1e-3,2e-3".
        config_dir: A folder of further YAML files, as for --config-dir.
        multirun: Whether a list of values is a sweep, even without -m.
        quiet: Whether to hide progress and summaries.

    Returns:
        Each run's row of `results`. The files are written to `out`.

    >>> import runner
    >>> words = ["code=steane", "strategy=general_k", "rounds=2,3", "shots=0", "workers=1"]
    >>> runner.run(words, quiet=True).rounds.tolist()
    [2, 3]
    """
    if isinstance(overrides, str):
        raise InputError(f"Pass the overrides as a list, such as {overrides.split()}.")
    typed = [text for text in overrides if text not in ("-m", "--multirun")]
    mode = RunMode.MULTIRUN if len(typed) < len(overrides) else None
    with hydra_context(config_dir) as app:
        plan = plan_command(typed, mode, may_sweep=multirun)
        start = app.multirun if plan.multirun else app.run  # what `hydra.main` would call
        rows = gather(lambda job: start("config", job, plan.overrides), quiet)

    from runner.results.merge import as_frame

    # Jobs that differ only in `shots` share a run, and the disk holds the largest.
    runs = {row["run_id"]: row for row in rows}
    runs |= {row["run_id"]: row for row in sorted(rows, key=lambda row: row["shots"])}
    return as_frame(list(runs.values()))


def gather(start: Callable[[Job], object], quiet: bool) -> list[Row]:
    """`start` hands Hydra the function to call for each job."""
    job, stopped = Job(quiet), None
    with explained():
        try:
            with stop_at_once():
                start(job)
        except Exception as error:
            if not job.failures:
                raise
            stopped = error
        if job.best_values and job.best_values.exists() and not quiet:
            print(f"{job.best_values}:\n{job.best_values.read_text('utf-8')}", end="", flush=True)
        if job.failures:
            raise _summary(job, stopped)
    return job.rows


def _summary(job: Job, stopped: Exception | None) -> Exception:
    errors = [failure.error for failure in job.failures]
    total = len(errors) + len(job.rows)
    lines = [f"{failure.label}: {failure.error}" for failure in job.failures]
    # A sweeper that searches gives up with a job's error, or at finding no trial that worked.
    if stopped and stopped not in errors and (job.rows or not job.best_values):
        lines.append(f"The sweep then stopped: {one_line(stopped)}")
    elif total == 1:
        return errors[0]
    elif not job.rows and not any(failure.started for failure in job.failures):
        return InputError("\n  ".join(dict.fromkeys(map(str, errors))))
    return RunError("\n  ".join([f"{len(errors)} of {total} jobs failed.", *lines]))
