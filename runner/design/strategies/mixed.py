"""Every logical qubit: hooks where they fit, then protected sites, then bare ones."""

from dataclasses import dataclass

from runner.design.strategies.hook import WithHooks
from runner.design.task import DesignTask, Search
from runner.registry import register


@register("strategy", "mixed")
@dataclass(frozen=True)
class Mixed(WithHooks):
    def search(self, task: DesignTask) -> Search:
        return self.completed(task, self.entries(task))
