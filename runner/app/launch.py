"""Start Hydra on our configs, and gather what its jobs gave."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hydra.version
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf.errors import OmegaConfBaseException

from codes import InputError
from runner.app import internal
from runner.app.composer import Composer
from runner.app.config import describe
from runner.app.job import Job, Row
from runner.app.plan import make_plan
from runner.errors import RunError
from runner.installed import config_directory
from runner.signals import stop_at_once

if TYPE_CHECKING:
    import pandas as pd

VERSION_BASE = "1.3"


def run(
    overrides: Sequence[str] = (),
    *,
    config_dir: str | Path | None = None,
    multirun: bool = True,
    quiet: bool = False,
) -> "pd.DataFrame":
    """Run what the command line would, and return a row per run.

    Every job is tried. If any failed, the error comes at the end, and the others' rows are on disk.
    """
    if isinstance(overrides, str):
        raise InputError(f"Pass the overrides as a list, such as {overrides.split()}.")
    typed = [text for text in overrides if text not in ("-m", "--multirun")]
    mode = RunMode.MULTIRUN if len(typed) < len(overrides) else None
    with hydra_context(config_dir) as app:
        plan = make_plan(Composer(app.config_loader), typed, mode, may_sweep=multirun)
        start = app.multirun if plan.multirun else app.run
        rows = gather(lambda job: start("config", job, plan.overrides), quiet)

    from runner.results.merge import as_frame

    # Jobs that differ only in `shots` share a run, and the disk holds the largest.
    runs = {row["run_id"]: row for row in rows}
    runs |= {row["run_id"]: row for row in sorted(rows, key=lambda row: row["shots"])}
    return as_frame(list(runs.values()))


@contextmanager
def hydra_context(
    config_dir: str | Path | None = None, config_path: str | None = None
) -> Iterator[Any]:
    """Our config folder, even inside a program that uses Hydra for itself."""
    theirs = GlobalHydra.instance().hydra, HydraConfig.instance().cfg
    GlobalHydra.instance().clear()
    hydra.version.setbase(VERSION_BASE)
    try:
        folder = None if config_dir is None else config_folder(config_dir)
        yield internal.start_hydra(config_path or str(config_directory()), folder)
    finally:
        GlobalHydra.instance().hydra, HydraConfig.instance().cfg = theirs


def config_folder(folder: str | Path) -> str:
    path = Path(os.path.expanduser(folder)).resolve()
    if not path.is_dir():
        raise InputError(f"The config folder {folder} does not exist.")
    return str(path)


def gather(start: Callable[[Job], object], quiet: bool) -> list[Row]:
    """Have Hydra run its jobs, and return their rows, or raise all that went wrong."""
    job = Job(quiet)
    try:
        with stop_at_once():
            start(job)
    except Exception as error:
        # A sweeper that searches gives up with a job's error, at finding no trial that worked,
        # or, for Optuna's grid, when the last trial fails.
        errors = [each.result for each in job.outcomes if isinstance(each.result, Exception)]
        gave_up = len(errors) == len(job.outcomes) or "Study.stop" in str(error)
        if error not in errors and not (errors and gave_up):
            raise _explained(error) from error.__cause__
    if job.findings and job.findings.exists() and not quiet:
        print(f"{job.findings}:\n{job.findings.read_text(encoding='utf-8')}", end="", flush=True)
    failed = [each for each in job.outcomes if isinstance(each.result, Exception)]
    if not failed:
        return [each.result for each in job.outcomes if isinstance(each.result, dict)]
    if not any(each.started for each in job.outcomes):
        raise InputError("\n  ".join(dict.fromkeys(str(each.result) for each in failed)))
    if len(job.outcomes) == 1 and isinstance(failed[0].result, InputError):
        raise failed[0].result
    reasons = [f"{each.label}: {each.result}" for each in failed]
    raise RunError("\n  ".join([f"{len(failed)} of {len(job.outcomes)} jobs failed.", *reasons]))


def _explained(error: Exception) -> Exception:
    """What Hydra itself raises comes from one of its settings."""
    if isinstance(error, OmegaConfBaseException):
        return InputError(describe(error))
    if isinstance(error, HydraException):
        return InputError(" ".join(str(error).split()))
    if isinstance(error, FileExistsError | NotADirectoryError) and error.filename:
        path = Path(error.filename)
        taken = next((each for each in (path, *path.parents) if each.is_file()), path)
        return InputError(f"{taken} is a file, where a folder is needed.")
    if isinstance(error, OSError) and error.filename:
        return RunError(f"Cannot use {error.filename}: {error.strerror}.")
    return error
