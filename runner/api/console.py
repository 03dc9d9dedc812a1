"""Progress and warnings on standard error: bars on a terminal, occasional lines in a log."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from types import TracebackType
from typing import Any

import rich.console
import rich.progress

_LOG_SECONDS = 10


class Console:
    def __init__(self, quiet: bool = False) -> None:
        self.quiet, self.terminal = (
            quiet,
            rich.console.Console(stderr=True, markup=False, highlight=False),
        )
        self.bars = rich.progress.Progress(
            rich.progress.TextColumn("{task.description}"),
            rich.progress.BarColumn(),
            rich.progress.TaskProgressColumn(),
            rich.progress.TimeElapsedColumn(),
            console=self.terminal,
            transient=True,
            disable=quiet or not self.terminal.is_terminal,
        )
        self.tasks: dict[str, rich.progress.TaskID] = {}
        self.logged = 0.0

    def __enter__(self) -> "Console":
        self.show_warning = warnings.showwarning
        if not self.quiet:
            warnings.showwarning = self._warn
        if not self.bars.disable:
            self.bars.start()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if not self.bars.disable:
            self.bars.stop()
        warnings.showwarning = self.show_warning

    def note(self, text: str) -> None:
        if not self.quiet:
            self.terminal.print(text, soft_wrap=True, emoji=False)

    def progress(self, label: str, done: int, total: int) -> None:
        if self.bars.disable and (
            label not in self.tasks or time.monotonic() > self.logged + _LOG_SECONDS
        ):
            self.note(f"{label}: {done:,} of {total:,}")
            self.logged = time.monotonic()
        if label not in self.tasks:
            self.tasks[label] = self.bars.add_task(label)
        self.bars.update(self.tasks[label], completed=done, total=total)

    @contextmanager
    def steps(self, label: str, total: int) -> Iterator[Callable[[], None]]:
        """For work in `total` steps, which calls what it is given between them."""
        done = count(1)
        self.progress(label, 0, total)
        yield lambda: self.progress(label, next(done), total)
        self.progress(label, total, total)

    def _warn(self, message: Warning | str, *details: Any, **more: Any) -> None:
        self.note(f"Warning: {message}")


class Patient(Console):
    """For a script or a notebook: a line now and then, and only of work that has lasted."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet, self.logged = quiet, 0.0
        self.running: set[str] = set()

    def note(self, text: str) -> None:
        if not self.quiet:
            print(text, file=sys.stderr, flush=True)

    def progress(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if label not in self.running or not done:
            self.running, self.logged = {label}, now
        elif now > self.logged + _LOG_SECONDS and done < total:
            self.note(f"{label}: {done:,} of {total:,}")
            self.logged = now
