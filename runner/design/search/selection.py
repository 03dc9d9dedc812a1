"""Drafts in, the best retimed design out.

An estimate cannot tell how well round 1 of a draft can be timed. So each draft gets a *trial*, a
brief retiming. The best of those, the *finalists*, are retimed at length and scored in full.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from codes import InputError
from runner.design.model import Design
from runner.design.search.injection_points import InjectionPoints
from runner.design.search.retiming import Retimed, plain_round_one, retime_round_one
from runner.design.task import Candidate, DesignTask, Search


class Quota(NamedTuple):
    """How many designs reach a step. A larger code affords fewer."""

    most: int  # up to 1,000 gates a round; beyond that, in inverse proportion
    least: int

    def of(self, task: DesignTask, effort: float = 1.0) -> int:
        afforded = round(self.most * 1000 / max(len(task.schedule.gates), 1))
        return math.ceil(int(np.clip(afforded, self.least, self.most)) * min(1, effort**0.5))


DRAFTS, TRIALS, _FINALISTS = Quota(160, 8), Quota(16, 4), Quota(4, 2)
# Per finalist: its rank in the trials, and the moments that it may take beyond the fewest.
_FINALS = ((0, 0), (0, 1), (1, 0), (1, 2))
_TRIAL_STEPS, _FINAL_STEPS = 12, 150  # of retiming, per gate
_MOST_GATES = 4000  # a larger round gets no more steps
_DEPTH_POWER = 0.25  # the slope of error against volume under soft post-selection, on log scales


@dataclass(frozen=True)
class SearchOptions:
    """The options of every strategy that makes drafts and selects from them."""

    effort: float = 1.0
    retime: bool = True

    def __post_init__(self) -> None:
        if not 0 < self.effort <= 1e4:
            raise InputError(f"strategy.effort={self.effort:g} must be above 0, and at most 10000.")


def distinct(drafts: list[Design]) -> list[Design]:
    return list({(draft.bases, draft.hooks): draft for draft in drafts}.values())


def most_promising(drafts: list[Design], points: InjectionPoints, count: int) -> list[Design]:
    """Those with the least estimated error. Rounding lets ties keep their order."""
    return sorted(distinct(drafts), key=lambda d: round(points.state_errors(d).sum(), 12))[:count]


def select_design(task: DesignTask, drafts: list[Design], options: SearchOptions) -> Search:
    """The best finalist, unless each scores worse than a draft with the plain round 1."""
    scored = [(plain, task.score(plain)) for plain in map(plain_round_one, drafts)]
    best, to_beat = min(scored, key=lambda pair: pair[1].cost)
    if options.retime and len(task.schedule.gates):
        better = []
        for finalist in _finalists(task, drafts, options.effort):
            score = task.score(finalist.design)
            scored.append((finalist.design, score))
            if score.cost <= to_beat.cost:
                better.append(finalist._replace(error=score.cost))
        best = min(better, key=_overall_cost).design if better else best
    return Search(best, tuple(Candidate.of(*pair) for pair in scored), exhaustive=False)


def _finalists(task: DesignTask, drafts: list[Design], effort: float) -> list[Retimed]:
    """The winner of the trials is among them as it is, since a longer retiming starts afresh."""
    gates = min(len(task.schedule.gates), _MOST_GATES)

    # The code's own basis exposes many qubits. Whether to guard them first shows only in a trial.
    ways = (False, True) if task.basis == "code" else (False,)
    entries = [(draft, guards_first) for guards_first in ways for draft in drafts]

    def retimed(steps_per_gate: int, job: tuple[int, int]) -> Retimed:
        index, spare_moments = job
        draft, guards_first = entries[index]
        rng = np.random.default_rng([task.seed, index, spare_moments, steps_per_gate])
        steps = math.ceil(effort * steps_per_gate * gates)
        return retime_round_one(draft, task.device, steps, rng, spare_moments, guards_first)

    jobs = [(index, 0) for index in range(len(entries))]
    trials = list(task.map("Packing round 1", partial(retimed, _TRIAL_STEPS), jobs))
    ranked = sorted(range(len(trials)), key=lambda index: _overall_cost(trials[index]))
    jobs = [(ranked[rank % len(ranked)], spare) for rank, spare in _FINALS[: _FINALISTS.of(task)]]
    finals = task.map("Retiming round 1", partial(retimed, _FINAL_STEPS), dict.fromkeys(jobs))
    return [*finals, trials[ranked[0]]]


def _overall_cost(retimed: Retimed) -> float:
    return (retimed.error + retimed.penalty) * retimed.depth**_DEPTH_POWER
