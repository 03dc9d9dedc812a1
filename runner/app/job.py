"""The function that Hydra calls for each job, wherever its launcher runs it."""

import os
import signal
import traceback
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from codes import InputError
from runner.api.console import Console
from runner.app.config import optimized, to_settings
from runner.cores import available_cores
from runner.errors import RunError
from runner.options.settings import Settings
from runner.signals import exit_with_parent, stop_at_once

Row = dict[str, Any]


class Failure(NamedTuple):
    error: Exception
    label: str = ""  # the overrides that tell its job from the others
    started: bool = True  # or refused by the check of its options


class Objective(float):
    """The value that `optimize` names, for the sweeper, with the row that it came from."""

    row: Row


class Objectives(list[float]):
    row: Row


@dataclass
class Job:
    quiet: bool = False
    # Of the whole command.
    rows: list[Row] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    best_values: Path | None = None  # the file that a sweeper that searches writes
    # The launcher sets the rest, on the copy that it sends out.
    cores: int | None = None  # what workers=auto means
    among_others: bool = False
    titles: dict[int, str] = field(default_factory=dict)  # by job number
    isolated_from: int | None = None  # the command's process, if a job needs one of its own

    def __call__(self, config: DictConfig) -> Row | Objective | Objectives:
        if self.titles:
            Console(self.quiet).note(self.titles[HydraConfig.get().job.num])
        try:
            row = self._execute(self.settings(config))
            value = _for_the_sweeper(row, optimized(config))
        except Exception as error:
            self.failures.append(Failure(error))
            if not self.among_others:
                raise
            if isinstance(error, InputError | RunError):
                Console(self.quiet).note(f"Error: {error}")
                raise
            traceback.print_exc()
            raise RunError(repr(error)) from None  # it may have to be pickled
        self.rows.append(row)
        return value

    def settings(self, config: DictConfig) -> Settings:
        cores, hydra = self.cores or available_cores(), HydraConfig.get()
        if not hydra.job.chdir:
            return to_settings(config, cores)
        settings = to_settings(config, cores, inputs=hydra.runtime.cwd)
        return replace(settings, out=settings.out.absolute())

    def _execute(self, settings: Settings) -> Row:
        if self.isolated_from is None:
            return _execute(settings, self.quiet)
        # When one of joblib's workers dies, it kills the rest.
        from joblib.externals import loky

        if os.getpid() != self.isolated_from:
            exit_with_parent(self.isolated_from)
        pool = loky.ProcessPoolExecutor(1, initializer=exit_with_parent, initargs=(os.getpid(),))
        child = None
        with pool:
            try:
                child, packed = pool.submit(os.getpid).result(), cloudpickle.dumps(settings)
                return pool.submit(_execute_packed, packed, os.getcwd(), self.quiet).result()
            except loky.BrokenProcessPool:
                raise RunError(
                    "The job was killed, perhaps for lack of memory. Its counts are saved."
                ) from None
            except BaseException as error:
                if child and not isinstance(error, Exception):  # a signal that came to us alone
                    with suppress(ProcessLookupError):
                        os.kill(child, signal.SIGTERM)
                raise


def _execute(settings: Settings, quiet: bool) -> Row:
    from runner.api.pipeline import execute  # not needed to answer --help or a mistake
    from runner.api.summary import summarise

    with stop_at_once(), Console(quiet) as console:
        row = execute(settings, console)
    if not quiet:
        print(summarise(row, settings.out), flush=True)
    return row


def _execute_packed(settings: bytes, folder: str, quiet: bool) -> Row:
    os.chdir(folder)
    return _execute(cloudpickle.loads(settings), quiet)


def _for_the_sweeper(row: Row, columns: list[str]) -> Row | Objective | Objectives:
    if not columns:
        return row
    for column in columns:
        if row.get(column) is None:
            raise InputError(
                f"optimize={column} has no value in this run, which kept {row.get('kept') or 0:,} "
                f"of {row['shots']:,} shots. Its row is saved."
            )
    values = [float(row[column]) for column in columns]
    result = Objective(values[0]) if len(values) == 1 else Objectives(values)
    result.row = row
    return result
