"""Two strategies that fill the block: anneal the fixed checks, then retime round 1."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from codes import InputError
from runner.design.model import Design
from runner.design.search.operators import hook_design, possible_hooks, site_design
from runner.design.search.regions import Find, Regions
from runner.design.search.retiming import plain_opening, retime
from runner.design.task import Candidate, DesignTask, Score, Search
from runner.registry import register

# Effort is counted in steps and not in seconds, so that a seed always gives the same design.
_STEPS_PER_CHECK = 1400
_REGION_WORK = 1e10  # steps × n^1.6, over all restarts
_RESTARTS_PER_BATCH, _MOST_BATCHES = 4, 12
_FINDS_PER_RESTART = 40
_FINALISTS = 2
_RETIMING_STEPS_PER_GATE = 120
_RETIMING_WORK = 1.2e8  # steps × gates


@dataclass(frozen=True)
class _RegionStrategy:
    effort: float = 1.0
    retime: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.effort <= 1e4:
            raise InputError(f"strategy.effort={self.effort:g} must be above 0, and at most 10000.")

    def _anneal(self, task: DesignTask, regions: Regions) -> list[Find]:
        """The distinct finds with the most entries. Restarts go on until a batch meets the goal."""
        code = task.code
        goal = code.k if isinstance(task.states, str) else task.states
        affordable = self.effort * _REGION_WORK / code.n**1.6 / _RESTARTS_PER_BATCH
        steps = math.ceil(
            min(affordable, self.effort**0.5 * _STEPS_PER_CHECK * max(len(code.checks), 4))
        )
        batches = min(math.ceil(_MOST_BATCHES * self.effort**0.5), max(1, int(affordable / steps)))

        def restart(number: int) -> list[Find]:
            rng = np.random.default_rng([task.seed, number])
            return list(regions.anneal(goal, steps, _FINDS_PER_RESTART, rng))

        finds: list[Find] = []
        for batch in range(batches):
            numbers = range(batch * _RESTARTS_PER_BATCH, (batch + 1) * _RESTARTS_PER_BATCH)
            for found in task.map(f"Annealing fixed checks, batch {batch + 1}", restart, numbers):
                finds += found
            if any(len(find.entries) == goal for find in finds):
                break
        most = max((len(find.entries) for find in finds), default=0)
        distinct = {b"".join(part.tobytes() for part in find): find for find in finds}
        return [find for find in distinct.values() if len(find.entries) == most]

    def _choose(self, task: DesignTask, designs: Iterator[Design]) -> Search:
        def with_score(design: Design) -> tuple[Design, Score]:
            return design, task.score(design)

        ranked = sorted(
            ((d, with_score(plain_opening(d))) for d in designs), key=lambda pair: pair[1][1].cost
        )
        scored = [plain for _, plain in ranked]
        if self.retime:
            gates = max(len(task.schedule.gates), 50)
            steps = math.ceil(
                self.effort * min(_RETIMING_STEPS_PER_GATE * gates, _RETIMING_WORK / gates)
            )

            def polish(number: int) -> Design:
                rng = np.random.default_rng([task.seed, number, 1])
                return retime(ranked[number % len(ranked)][0], task.rates, steps, rng)

            scored += map(with_score, task.map("Retiming round 1", polish, range(_FINALISTS)))
        best, _ = min(scored, key=lambda pair: pair[1].cost)
        return Search(best, tuple(Candidate.of(*pair) for pair in scored), exhaustive=False)


@register("strategy", "annealed")
@dataclass(frozen=True)
class Annealed(_RegionStrategy):
    """Sites whose logical operators lie wholly under fixed checks, with no Bell pairs."""

    def search(self, task: DesignTask) -> Search:
        # In a code too small for any protected site, let support qubits go unprotected.
        finds = self._anneal(task, Regions(task.code)) or self._anneal(
            task, Regions(task.code, loose=True)
        )
        if not finds:
            raise InputError(
                f"strategy=annealed found no site in {task.code.name}; raise strategy.effort, "
                "or use strategy=general_k."
            )
        task.count(len(finds[0].entries), "annealed")
        return self._choose(task, (site_design(task.code, task.schedule, *find) for find in finds))


@register("strategy", "hook")
@dataclass(frozen=True)
class Hooks(_RegionStrategy):
    """Rotate ancillas in mid-measurement, so that no single preparation fault goes unseen."""

    def search(self, task: DesignTask) -> Search:
        code, table = task.code, possible_hooks(task.code)
        finds = self._anneal(task, Regions(code, table)) if len(table) else []
        if not finds:
            raise InputError(
                f"strategy=hook found no hook in {code.name}: no two qubits of a Z check and a "
                "fixed X check complete a protected logical Z. Use strategy=annealed, or raise "
                "strategy.effort."
            )
        task.count(len(finds[0].entries), "hook")
        designs = (
            hook_design(code, task.schedule, plus, zero, table[rows]) for plus, zero, rows in finds
        )
        return self._choose(task, designs)
