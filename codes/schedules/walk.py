"""Interleaved rounds by a random walk, for codes too large and irregular for the solver.

It starts from an edge colouring of the whole Tanner graph, and moves gates whose rules are broken.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codes.kernels import kernel
from codes.schedules.coloring import edge_coloring
from codes.schedules.hazards import Hazards
from codes.schedules.moves import Problem, State, begin, culprit, elsewhere, swap
from codes.schedules.orbits import Draft, Ints, Orbits

_FIRST, _MOST = 40, 2500  # moves per gate: in the first of ever slower coolings, and in them all
_HOT, _COLD = 0.8, 0.4  # in broken rules


@dataclass
class Walk:
    single: Orbits
    hazards: Hazards
    rng: np.random.Generator
    left: int  # moves

    def find(self, layers: int, period: int) -> Draft | None:
        """A round of at most `layers` that can repeat at `period`, if half the moves find one."""
        problem, state = begin(self.single, self._start, layers, period, self.hazards)
        floor = max(self.left // 2, self.left - _MOST * len(self.single))
        work = _FIRST * len(self.single)
        while state.broken[-1] and self.left > floor:
            self.left -= _mend(problem, state, min(work, self.left - floor), self.rng)
            work *= 2
        return None if state.broken[-1] else Draft(self.single, state.moments)

    @cached_property
    def _start(self) -> Ints:
        return Draft.of(self.single, edge_coloring(self.single.code.checks)).moments


@kernel(allocates=True)
def _mend(problem: Problem, state: State, work: int, rng: np.random.Generator) -> int:
    done = 0
    while state.broken[-1] and done < work:
        orbit = culprit(problem, state, rng)
        was, count = state.moments[orbit], state.broken[-1]
        done += swap(problem, state, orbit, elsewhere(state, orbit, rng))
        heat = _HOT + (_COLD - _HOT) * done / work
        if state.broken[-1] - count > heat * rng.standard_exponential():
            swap(problem, state, orbit, was)
    return done
