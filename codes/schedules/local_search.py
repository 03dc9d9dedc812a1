"""Interleaved rounds by local search, for codes too large and irregular for the solver.

It starts from an edge colouring of the whole Tanner graph, and anneals the number of broken rules.
As in WalkSAT, only the gates of broken rules are moved.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from codes.kernels import Ints, kernel
from codes.schedules.coloring import edge_coloring
from codes.schedules.hook_errors import HookErrorEstimate
from codes.schedules.kempe import (
    Rules,
    Timing,
    accepts,
    move,
    orbit_of_broken_rule,
    other_moment,
    prepare,
)
from codes.schedules.symmetry import OrbitRound, Orbits

# Moves per gate: in the first cooling, and in them all. Each is twice as slow as the one before.
_FIRST_MOVES, _MOST_MOVES = 40, 2500
_HOT, _COLD = 0.8, 0.4  # a cooling's first and last temperature, in broken rules


@dataclass
class LocalSearch:
    single: Orbits
    estimate: HookErrorEstimate
    rng: np.random.Generator
    left: int  # moves

    def find(self, layers: int, period: int) -> OrbitRound | None:
        """A round of at most `layers` that can repeat at `period`, if half the moves find one."""
        rules, timing = prepare(self.single, self._start, layers, period, self.estimate)
        reserve = max(self.left // 2, self.left - _MOST_MOVES * len(self.single))
        work = _FIRST_MOVES * len(self.single)
        while timing.totals.broken and self.left > reserve:
            self.left -= _cool(rules, timing, min(work, self.left - reserve), self.rng)
            work *= 2
        return None if timing.totals.broken else OrbitRound(self.single, timing.moments)

    @cached_property
    def _start(self) -> Ints:
        return OrbitRound.of(self.single, edge_coloring(self.single.code.checks)).moments


@kernel(allocates=True)
def _cool(rules: Rules, timing: Timing, work: int, rng: np.random.Generator) -> int:
    """Returns the moves made, which stop early once no rule is broken."""
    totals, done = timing.totals, 0
    while totals.broken and done < work:
        orbit = orbit_of_broken_rule(rules, timing, rng)
        origin, broken = timing.moments[orbit], totals.broken
        done += move(rules, timing, orbit, other_moment(timing, orbit, rng))
        if not accepts(totals.broken - broken, _HOT + (_COLD - _HOT) * done / work, rng):
            move(rules, timing, orbit, origin)
    return done
