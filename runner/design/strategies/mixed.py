"""Every logical qubit: hooks where they fit, then protected sites, then bare ones."""

from dataclasses import dataclass

from runner.design.search.information_set import code_basis_drafts
from runner.design.search.regions import completed_drafts
from runner.design.search.selection import select_design
from runner.design.strategies.hook import WithHooks
from runner.design.task import DesignTask, Search
from runner.options.kinds import added_option
from runner.registry import register


@register("strategy", "mixed")
@dataclass(frozen=True)
class Mixed(WithHooks):
    logicals: list[int] | None = added_option(None)  # noqa: RUF009

    def search(self, task: DesignTask) -> Search:
        points, logicals = self.injection_points(task), task.wanted_logicals(self.logicals)
        if task.basis == "code":
            drafts = code_basis_drafts(task, points, logicals, self.effort)
        else:
            drafts = completed_drafts(task, points, self.effort)
        return select_design(task, drafts, self)
