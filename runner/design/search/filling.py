"""The search behind the strategies that fill the block: anneal regions, then retime the best."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from codes import InputError
from runner.design.model import Design
from runner.design.search.entries import Entries, worth
from runner.design.search.regions import Find, Regions
from runner.design.search.retiming import Retimed, optimise, plain_opening
from runner.design.task import Candidate, DesignTask, Score, Search

# Effort is counted in steps and not in seconds, so that a seed always gives the same design.
_STEPS_PER_CHECK, _MOST_STEPS = 1200, 2_000_000  # of one restart, on 150 qubits; and on any code
_ALL_STEPS = 5_000_000
_TINY = 40  # a code of fewer qubits has so few regions that far fewer steps see them all
_RESTARTS_PER_BATCH, _MOST_BATCHES = 4, 12
_FINDS_PER_RESTART = 8
# How many designs are drafted, then tried briefly, then polished: on 1,000 gates, and at least.
_DRAFTS, _TRIALS, _FINALISTS = (160, 8), (16, 4), (4, 2)
# A finalist's place in the trials, and the moments that it may take beyond the fewest.
_FINALS = ((0, 0), (0, 1), (1, 0), (1, 2))
_TRIAL_STEPS, _FINAL_STEPS, _MOST_GATES = 12, 150, 4000  # per gate, of up to so many
_DEPTH_POWER = 0.25  # the slope of error against volume under soft post-selection, on log scales


@dataclass(frozen=True)
class Filling:
    """The options and the steps that those strategies share."""

    effort: float = 1.0
    retime: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.effort <= 1e4:
            raise InputError(f"strategy.effort={self.effort:g} must be above 0, and at most 10000.")

    def anneal(self, task: DesignTask, entries: Entries, *, loose: bool = False) -> list[Find]:
        """Finds, the best first. Restarts go on until a batch has one that cannot be bettered."""
        code = task.code
        goal = code.k if loose or isinstance(task.states, str) else task.states
        hooks = entries.hooks if len(entries.hooks) else None
        regions = Regions(
            code, hooks, loose, worth(entries.hook_errors), worth(entries.site_errors)
        )
        size = (code.n / 150) ** 0.5 * min(1, code.n / _TINY)
        steps = min(_STEPS_PER_CHECK * len(code.checks) * size, _MOST_STEPS)
        batches = min(_MOST_BATCHES, _ALL_STEPS / _RESTARTS_PER_BATCH / max(steps, 1))
        total = _RESTARTS_PER_BATCH * math.ceil(batches * self.effort**0.5)

        def restart(number: int) -> tuple[float, list[Find]]:
            rng = np.random.default_rng([task.seed, number])
            length = math.ceil(steps * self.effort**0.5)
            # After the first batch, half go on from the best finds so far.
            leaders = [found for _, found in restarts[:3] if found and (number + number // 4) % 2]
            start = leaders[rng.integers(len(leaders))][-1] if leaders else None
            return regions.restart(number, goal, length, _FINDS_PER_RESTART, rng, start)

        def progress(before: int, label: str, done: int, _: int) -> None:
            task.progress(label, before + done, total)

        restarts: list[tuple[float, list[Find]]] = []
        while len(restarts) < total and not any(value > goal - 1e-6 for value, _ in restarts):
            batch = replace(task, progress=partial(progress, len(restarts)))
            numbers = range(len(restarts), len(restarts) + _RESTARTS_PER_BATCH)
            restarts = [*batch.map("Annealing fixed checks", restart, numbers), *restarts]
            restarts.sort(key=lambda result: -result[0])
        task.progress("Annealing fixed checks", total, total)
        finds = [find for _, found in restarts for find in found]
        return list({find.plus.tobytes() + find.zero.tobytes(): find for find in finds}.values())

    def protected(self, task: DesignTask, entries: Entries, finds: list[Find], name: str) -> Search:
        """As many states as asked for or found, each wholly under fixed checks."""
        states = task.count(max(len(find.entries) for find in finds), name)
        rng = np.random.default_rng([task.seed, 0, 2])
        enough = [find for find in finds if len(find.entries) >= states]
        drafts = [entries.protected(f, states, rng) for f in enough[: self._share(task, _DRAFTS)]]
        return self._choose(task, _likeliest(entries, drafts)[: self._share(task, _TRIALS)])

    def completed(self, task: DesignTask, entries: Entries) -> Search:
        """All k states, or the best of them."""
        nothing = np.zeros(task.code.n, bool)
        finds = self.anneal(task, entries, loose=True) or [
            Find(nothing, nothing, entries.hooks[:0, 0])
        ]
        states = task.count(task.code.k, "this strategy")
        rng = np.random.default_rng([task.seed, 0, 2])
        drafts = [finds[i % len(finds)] for i in range(self._share(task, _DRAFTS))]
        # Whether retiming can guard the daring designs shows only in their trials.
        daring, careful = (
            _likeliest(entries, [entries.completed(find, states, kind, rng) for find in drafts])
            for kind in (True, False)
        )
        trials = self._share(task, _TRIALS)
        return self._choose(task, _distinct(daring[:trials] + careful[: (trials + 1) // 2]))

    def _share(self, task: DesignTask, counts: tuple[int, int]) -> int:
        return math.ceil(_scaled(task, counts) * min(1, self.effort**0.5))

    def _choose(self, task: DesignTask, designs: list[Design]) -> Search:
        scored = [(plain, task.score(plain)) for plain in map(plain_opening, designs)]
        best = min(scored, key=lambda pair: pair[1].cost)
        if self.retime and len(task.schedule.gates):
            finalists = [
                (found.design, task.score(found.design), found)
                for found in self._retime(task, designs)
            ]
            scored += [(design, score) for design, score, _ in finalists]
            if better := [entry for entry in finalists if entry[1].cost <= best[1].cost]:
                best = min(better, key=lambda entry: _merit(entry[2], entry[1]))[:2]
        return Search(best[0], tuple(Candidate.of(*pair) for pair in scored), exhaustive=False)

    def _retime(self, task: DesignTask, designs: list[Design]) -> list[Retimed]:
        gates = min(len(task.schedule.gates), _MOST_GATES)

        def attempt(per_gate: int, job: tuple[int, int]) -> Retimed:
            rng, (index, slack) = np.random.default_rng([task.seed, *job, per_gate]), job
            steps = math.ceil(self.effort * per_gate * gates)
            return optimise(designs[index], task.device, steps, rng, slack)

        trials = [(index, 0) for index in range(len(designs))]
        tried = list(task.map("Packing round 1", partial(attempt, _TRIAL_STEPS), trials))
        order = sorted(range(len(tried)), key=lambda index: _merit(tried[index]))
        finals = [(order[place % len(order)], slack) for place, slack in _FINALS]
        finals = list(dict.fromkeys(finals[: _scaled(task, _FINALISTS)]))
        polished = task.map("Retiming round 1", partial(attempt, _FINAL_STEPS), finals)
        return [*polished, tried[order[0]]]


def _distinct(designs: list[Design]) -> list[Design]:
    return list({(design.bases, design.hooks): design for design in designs}.values())


def _likeliest(entries: Entries, drafts: list[Design]) -> list[Design]:
    """Those likeliest to be good come first. Rounding lets ties keep their order."""
    return sorted(_distinct(drafts), key=lambda d: round(entries.state_errors(d).sum(), 12))


def _merit(found: Retimed, score: Score | None = None) -> float:
    return ((score.cost if score else found.error) + found.exposure) * found.depth**_DEPTH_POWER


def _scaled(task: DesignTask, counts: tuple[int, int]) -> int:
    """A larger code affords fewer."""
    most, least = counts
    return int(np.clip(round(most * 1000 / max(len(task.schedule.gates), 1)), least, most))
