"""Sites whose logical operators lie wholly under fixed checks, with no Bell pairs."""

from dataclasses import dataclass

from runner.design.search.entries import Entries
from runner.design.search.filling import Filling
from runner.design.search.operators import NO_HOOKS
from runner.design.task import DesignTask, Search
from runner.registry import register


@register("strategy", "annealed")
@dataclass(frozen=True)
class Annealed(Filling):
    def search(self, task: DesignTask) -> Search:
        entries = Entries(task.code, task.schedule, task.device, NO_HOOKS)
        finds = self.anneal(task, entries)
        most = max((len(find.entries) for find in finds), default=0)
        unchecked = int((~task.code.checks.any(axis=0)).sum())  # each is a site of its own
        if most > unchecked or most == task.states:
            return self.protected(task, entries, finds, "annealed")
        # In a code too small for any protected site, let support qubits go unprotected.
        return self.completed(task, entries)
