"""Every logical qubit: hooks where they fit, then protected sites, then bare ones."""

from dataclasses import dataclass

from runner.design.search.regions import completed_drafts
from runner.design.search.selection import select_design
from runner.design.strategies.hook import WithHooks
from runner.design.task import DesignTask, Search
from runner.registry import register


@register("strategy", "mixed")
@dataclass(frozen=True)
class Mixed(WithHooks):
    def search(self, task: DesignTask) -> Search:
        drafts = completed_drafts(task, self.injection_points(task), self.effort)
        return select_design(task, drafts, self)
