"""Rotate ancillas in mid-measurement, so that no single preparation fault goes unseen."""

from dataclasses import dataclass

from codes import InputError
from runner.design.model import check_rotation
from runner.design.search.entries import Entries
from runner.design.search.filling import Filling
from runner.design.search.operators import possible_hooks
from runner.design.task import DesignTask, Search
from runner.registry import register


@dataclass(frozen=True)
class WithHooks(Filling):
    rotation: str = "z"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rotation(self.rotation)

    def entries(self, task: DesignTask) -> Entries:
        hooks = possible_hooks(task.code)
        return Entries(task.code, task.schedule, task.device, hooks, self.rotation)


@register("strategy", "hook")
@dataclass(frozen=True)
class Hooks(WithHooks):
    def search(self, task: DesignTask) -> Search:
        entries = self.entries(task)
        if not len(entries.hooks):
            reason = ": no two of its qubits share both an X check and a Z check. Use"
        elif finds := self.anneal(task, entries):
            return self.protected(task, entries, finds, "hook")
        else:
            reason = f" before strategy.effort={self.effort:g} ran out. Raise that, or use"
        raise InputError(
            f"strategy=hook found no hook in {task.code.name}{reason} strategy=mixed or "
            "strategy=annealed."
        )
