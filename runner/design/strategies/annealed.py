"""Sites whose logical operators lie wholly under fixed checks, with no Bell pairs.

In the code's own basis few operators do, so there the sites have as few exposed qubits as it finds.
"""

from dataclasses import dataclass
from functools import partial

from runner.design.search.information_set import code_basis_drafts
from runner.design.search.injection_points import NO_HOOKS, InjectionPoints
from runner.design.search.regions import completed_drafts, find_regions, protected_drafts
from runner.design.search.selection import SearchOptions, select_design
from runner.design.task import DesignTask, Search
from runner.options.kinds import added_option
from runner.registry import register


@register("strategy", "annealed")
@dataclass(frozen=True)
class Annealed(SearchOptions):
    logicals: list[int] | None = added_option(None)  # noqa: RUF009

    def search(self, task: DesignTask) -> Search:
        points = InjectionPoints(task.code, task.device, NO_HOOKS)
        logicals = task.wanted_logicals(self.logicals)
        if task.basis == "code":
            search = partial(code_basis_drafts, task, points, logicals, self.effort)
            # With no site at all, the encoder makes them.
            return select_design(task, search(only="annealed") or search(), self)
        found = find_regions(task, points, self.effort)
        most = max((pair.states for pair in found), default=0)
        unchecked = int((~task.code.checks.any(axis=0)).sum())  # each is a site of its own
        if most > unchecked or most == task.states:
            drafts = protected_drafts(task, points, found, self.effort, "annealed")
        else:  # the code is too small for any protected site
            drafts = completed_drafts(task, points, self.effort)
        return select_design(task, drafts, self)
