"""Rotate ancillas in mid-measurement, so that no single preparation fault goes unseen."""

from dataclasses import dataclass

from codes import InputError
from runner.design.model import Design, check_rotation
from runner.design.search.information_set import code_basis_drafts
from runner.design.search.injection_points import InjectionPoints, possible_hooks
from runner.design.search.regions import find_regions, protected_drafts
from runner.design.search.selection import SearchOptions, select_design
from runner.design.task import DesignTask, Search
from runner.options.kinds import added_option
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
    logicals: list[int] | None = added_option(None)  # noqa: RUF009

    def search(self, task: DesignTask) -> Search:
        points, logicals = self.injection_points(task), task.wanted_logicals(self.logicals)
        if not len(points.hooks):
            reason = ": no two of its qubits share both an X check and a Z check. Use"
        elif drafts := self._drafts(task, points, logicals):
            return select_design(task, drafts, self)
        else:
            reason = f" before strategy.effort={self.effort:g} ran out. Raise that, or use"
        raise InputError(
            f"strategy=hook found no hook in {task.code.name}{reason} strategy=mixed or "
            "strategy=annealed."
        )

    def _drafts(
        self, task: DesignTask, points: InjectionPoints, logicals: tuple[int, ...] | None
    ) -> list[Design]:
        if task.basis == "code":
            return code_basis_drafts(task, points, logicals, self.effort, only="hook")
        found = find_regions(task, points, self.effort)
        return protected_drafts(task, points, found, self.effort, "hook") if found else []
