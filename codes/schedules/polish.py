"""Annealing of a valid round's order of gates against hook errors, at a fixed depth and period.

After each random move, further moves mend the rules that it broke, or else all of them are undone.
"""

import numpy as np

from codes.kernels import kernel
from codes.schedules.hazards import Hazards
from codes.schedules.moves import Problem, State, begin, culprit, elsewhere, swap
from codes.schedules.orbits import Draft, Ints

_REPAIRS, _MOST_BROKEN = 24, 12  # a move is given up after so many repairs, or with so much to mend
_ENOUGH = 30_000  # moves per orbit
_HOT, _COLD = 0.3, 0.01  # in units of the mean risk of a class of checks
_UPHILL = 0.7  # a repair may break this many rules more than it mends, on average


def polish(
    draft: Draft, hazards: Hazards, work: int, rng: np.random.Generator
) -> tuple[Draft, float]:
    """The best round found in `work` moves of one orbit, and the risk of its hook errors."""
    orbits, moments = draft.orbits, draft.moments - draft.moments.min()
    problem, state = begin(orbits, moments, draft.layers, draft.round.period, hazards)
    moments, hooks = _anneal(problem, state, hazards.plain, min(work, _ENOUGH * len(orbits)), rng)
    return Draft(orbits, moments), hooks


@kernel(allocates=True)
def _anneal(
    problem: Problem, state: State, plain: float, work: int, rng: np.random.Generator
) -> tuple[Ints, float]:
    moments, costs, broken = state.moments, state.costs, state.broken
    layers, classes = state.slots.shape[1], len(costs) - 1
    best, least = moments.copy(), costs[-1]
    undo = np.empty((_REPAIRS, 2), np.int64)
    done = 0
    while done < work and layers > 1:
        before, steps = costs[-1], 0
        orbit = int(rng.random() * len(moments))
        for attempt in range(_REPAIRS):
            was, count = moments[orbit], broken[-1]
            done += swap(problem, state, orbit, elsewhere(state, orbit, rng))
            if attempt and broken[-1] - count > _UPHILL * rng.standard_exponential():
                swap(problem, state, orbit, was)
            else:
                undo[steps, 0], undo[steps, 1] = orbit, was
                steps += 1
            if not 0 < broken[-1] <= _MOST_BROKEN:
                break
            orbit = culprit(problem, state, rng)
        heat = _HOT * (_COLD / _HOT) ** (done / work) * (before + 0.01 * plain) / classes
        if broken[-1] or costs[-1] - before > heat * rng.standard_exponential():
            for step in range(steps - 1, -1, -1):
                swap(problem, state, undo[step, 0], undo[step, 1])
        elif costs[-1] < least:
            best, least = moments.copy(), costs[-1]
    return best, least
