"""Rotate ancillas in mid-measurement, so that no single preparation fault goes unseen."""

from dataclasses import dataclass

from codes import InputError
from runner.design.model import check_rotation
from runner.design.search.injection_points import InjectionPoints, possible_hooks
from runner.design.search.regions import find_regions, protected_drafts
from runner.design.search.selection import SearchOptions, select_design
from runner.design.task import DesignTask, Search
from runner.registry import register


@dataclass(frozen=True)
class WithHooks(SearchOptions):
    rotation: str = "z"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_rotation(self.rotation)

    def injection_points(self, task: DesignTask) -> InjectionPoints:
        return InjectionPoints(task.code, task.device, possible_hooks(task.code), self.rotation)


@register("strategy", "hook")
@dataclass(frozen=True)
class Hooks(WithHooks):
    def search(self, task: DesignTask) -> Search:
        points = self.injection_points(task)
        if not len(points.hooks):
            reason = ": no two of its qubits share both an X check and a Z check. Use"
        elif found := find_regions(task, points, self.effort):
            drafts = protected_drafts(task, points, found, self.effort, "hook")
            return select_design(task, drafts, self)
        else:
            reason = f" before strategy.effort={self.effort:g} ran out. Raise that, or use"
        raise InputError(
            f"strategy=hook found no hook in {task.code.name}{reason} strategy=mixed or "
            "strategy=annealed."
        )
