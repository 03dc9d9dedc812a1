"""Rerun a stored design under other noise, angles or decoders."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from codes import InputError
from runner.design.storage import read_search
from runner.design.task import DesignTask, Search
from runner.registry import register


@register("strategy", "saved")
@dataclass(frozen=True)
class Saved:
    """The file brings its own code and schedule, in place of the run's."""

    path: str
    file_options: ClassVar[tuple[str, ...]] = ("path",)

    @cached_property
    def stored(self) -> Search:
        return read_search(Path(os.path.expanduser(self.path)))

    def search(self, task: DesignTask) -> Search:
        held = self.stored.design.states
        if task.states not in ("auto", "max", held):
            raise InputError(f"states={task.states} contradicts {self.path}, which injects {held}.")
        # Its candidates were scored under another noise model.
        return Search(self.stored.design, exhaustive=self.stored.exhaustive)
