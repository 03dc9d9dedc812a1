"""Run the jobs of a command, here or through one of Hydra's launchers."""

import os
import re
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import pandas as pd
from hydra import initialize_config_dir
from hydra._internal.callbacks import Callbacks
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig

from codes import InputError
from runner.api.console import Console
from runner.api.pipeline import execute
from runner.api.settings import Settings
from runner.api.summary import summarise
from runner.app.config import to_settings
from runner.app.sweeps import compose_job, expand, quoted, search_path
from runner.cores import available_cores
from runner.errors import RunError, interruptible
from runner.installed import config_directory
from runner.results.merge import as_frame
from runner.results.store import Row
from runner.sampling.collect import exit_with_parent

Outcome = Row | str  # a job's row, or why it failed


def run(
    overrides: Sequence[str] = (),
    *,
    config_dir: str | Path | None = None,
    multirun: bool = True,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run what the command line would, and return a row per run.

    Every job is tried. If any failed, the error comes at the end, and the others' rows are on disk.
    """
    if isinstance(overrides, str):
        raise InputError(f"Pass the overrides as a list, such as {overrides.split()}.")
    typed = [text for text in overrides if text not in ("-m", "--multirun")]
    typed += [] if config_dir is None else [search_path(config_dir)]
    with hydra_context():
        jobs = expand(typed, multirun=multirun)
        master, ready, refused = _prepare(jobs, quiet)
        if _launcher(master) != "BasicLauncher":
            outcomes = _launch(master, ready, quiet)
        elif len(jobs) == 1:
            outcomes = {label: _job(settings, quiet) for label, settings in ready.items()}
        else:
            outcomes = {}
            for number, (label, settings) in enumerate(ready.items(), start=1):
                Console(quiet).note(f"Job {number} of {len(ready)}: {label}")
                outcomes[label] = _guarded_job(settings, quiet)
    failed = [
        f"{label}: {why}" for label, why in (refused | outcomes).items() if isinstance(why, str)
    ]
    if failed:
        raise RunError("\n  ".join([f"{len(failed)} of {len(jobs)} jobs failed.", *failed]))
    # Jobs that differ only in `shots` share a run, and the disk holds the largest.
    rows = [row for row in outcomes.values() if isinstance(row, dict)]
    runs = {row["run_id"]: row for row in rows}
    runs |= {row["run_id"]: row for row in sorted(rows, key=lambda row: row["shots"])}
    return as_frame(list(runs.values()))


@contextmanager
def hydra_context() -> Iterator[None]:
    """Our config folder, even inside a program that uses Hydra for itself."""
    theirs = GlobalHydra.instance().hydra
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(config_directory()), version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = theirs


def _prepare(
    jobs: list[list[str]], quiet: bool
) -> tuple[DictConfig, dict[str, Settings], dict[str, Outcome]]:
    """Check every job before any starts. Each is labelled by what sets it apart.

    Any job's config serves for the launcher's options, which they all share.
    """
    shared = set(jobs[0]).intersection(*jobs)
    ready: dict[str, Settings] = {}
    refused: dict[str, Outcome] = {}
    for job in jobs:
        label = " ".join([text for text in job if text not in shared] or job)
        try:
            config = compose_job(job)
            ready[label] = to_settings(config, _cores_per_job(config, len(jobs)))
        except InputError as error:
            refused[label] = str(error)
    if not ready:
        raise InputError("\n  ".join(dict.fromkeys(map(str, refused.values()))))
    for label, why in refused.items():
        Console(quiet).note(f"Skipping {label}: {why}")
    return config, ready, refused


def _job(settings: Settings, quiet: bool) -> Outcome:
    with interruptible(), Console(quiet) as console:
        row = execute(settings, console)
    if not quiet:
        print(summarise(row, settings.out), flush=True)
    return row


def _guarded_job(settings: Settings, quiet: bool) -> Outcome:
    try:
        return _job(settings, quiet)
    except (InputError, RunError) as error:
        Console(quiet).note(f"Error: {error}")
        return str(error)
    except Exception as error:
        traceback.print_exc()
        return repr(error)


def _launcher(master: DictConfig) -> str:
    return master.hydra.launcher._target_.rpartition(".")[2]


def _cores_per_job(master: DictConfig, jobs: int) -> int:
    """Slurm gives each job cores of its own; local jobs share this machine's."""
    if _launcher(master) == "SlurmLauncher":
        return master.hydra.launcher.cpus_per_task or 1
    if _launcher(master) == "BasicLauncher":
        jobs = 1
    if _launcher(master) == "JoblibLauncher" and master.hydra.launcher.n_jobs > 0:
        jobs = min(jobs, master.hydra.launcher.n_jobs)
    return max(1, available_cores() // jobs)


class _Batch(NamedTuple):
    """Settings travel packed, so that a job unpacks them where the user's modules are in reach."""

    packed: list[bytes]
    folder: str
    import_path: list[str]
    parent: int
    quiet: bool


def _launch(master: DictConfig, ready: dict[str, Settings], quiet: bool) -> dict[str, Outcome]:
    kind, jobs = _launcher(master), list(ready.values())
    at_once = max(1, available_cores() // max(settings.workers for settings in jobs))
    if kind == "JoblibLauncher" and master.hydra.launcher.n_jobs == -1:
        master.hydra.launcher.n_jobs = min(at_once, len(jobs))
    master.hydra.mode, master.out = RunMode.MULTIRUN, str(jobs[0].out.resolve())
    logs, overrides = master.hydra.sweep.dir, [f"out={quoted(master.out)}"]
    packed = [cloudpickle.dumps(settings) for settings in jobs]
    batch = _Batch(packed, os.getcwd(), sys.path, os.getpid(), quiet)
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=HydraContext(GlobalHydra.instance().config_loader(), Callbacks(master)),
        task_function=partial(_launched_job, batch, isolate=kind == "JoblibLauncher"),
        config=master,
    )

    def submit(first: int, count: int) -> list[Outcome]:
        returns: Any = launcher.launch([overrides] * count, initial_job_idx=first)
        return [job.return_value for job in returns]

    def submit_alone(number: int) -> Outcome:
        try:
            return submit(number, 1)[0]
        except Exception as error:
            return _launcher_failure(error, logs)

    if kind != "JoblibLauncher":
        Console(quiet).note(f"Submitting {len(jobs)} job(s), with logs in {logs}")
    if kind == "LocalLauncher":
        # Given them all, it would start them all at once, and stop waiting at the first to die.
        with ThreadPool(at_once) as pool:
            outcomes = pool.map(submit_alone, range(len(jobs)), chunksize=1)
    else:
        try:
            outcomes = submit(0, len(jobs))
        except Exception as error:
            raise RunError(_launcher_failure(error, logs)) from error
    for settings, row in zip(jobs, outcomes, strict=True):
        if kind != "JoblibLauncher" and not quiet and isinstance(row, dict):
            print(summarise(row, settings.out), flush=True)
    return dict(zip(ready, outcomes, strict=True))


def _launcher_failure(error: Exception, logs: str) -> str:
    if job := re.match(r"(Job \S* ?)\(task", str(error)):  # submitit's words
        return (
            f"{job[1]}ended without a result; see its log in {logs}. Its counts are saved, "
            "and the other jobs go on."
        )
    return f"The launcher failed: {' '.join(str(error).split())[:300] or repr(error)}"


def _launched_job(batch: _Batch, config: DictConfig, *, isolate: bool) -> Outcome:
    number = HydraConfig.get().job.num
    if not isolate:
        return _unpacked_job(batch, number)
    # When one of joblib's workers dies, it kills the rest: so a job gets a process of its own.
    from joblib.externals import loky

    if os.getpid() != batch.parent:
        exit_with_parent(batch.parent)
    with loky.ProcessPoolExecutor(1, initializer=exit_with_parent, initargs=(os.getpid(),)) as pool:
        try:
            return pool.submit(_unpacked_job, batch, number).result()
        except loky.BrokenProcessPool:
            return "The job was killed, perhaps for lack of memory. Its counts are saved."


def _unpacked_job(batch: _Batch, number: int) -> Outcome:
    os.chdir(batch.folder)
    sys.path += [folder for folder in batch.import_path if folder not in sys.path]
    return _guarded_job(cloudpickle.loads(batch.packed[number]), batch.quiet)
