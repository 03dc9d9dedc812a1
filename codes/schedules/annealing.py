"""Annealing of a valid round's order of gates against hook errors, at a fixed depth and period.

A step is one random move, and then further moves to mend the rules that it broke. Unless they are
all mended, the step is undone. So the round is valid between steps.
"""

import numpy as np

from codes.kernels import Ints, kernel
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
from codes.schedules.symmetry import OrbitRound

# These are tuned, not derived. They affect how good the round is, and never whether it is valid.
_MOST_MOVES, _MOST_BROKEN = 24, 12  # a step is given up after so many moves, or broken rules
_MOVES_PER_ORBIT = 30_000  # at most, so that a problem of few orbits ends early
_HOT, _COLD = 0.3, 0.01  # the first and last temperature, in mean risks of a class of checks
_LEAST_RISK = 0.01  # of the risk without hook errors: it keeps the temperature above 0
_MENDING_TEMPERATURE = 0.7  # in broken rules


def anneal_order(
    start: OrbitRound, estimate: HookErrorEstimate, work: int, rng: np.random.Generator
) -> tuple[OrbitRound, float]:
    """The best round found in `work` moves of one orbit, and the risk of its hook errors."""
    orbits, moments = start.orbits, start.moments - start.moments.min()
    rules, timing = prepare(orbits, moments, start.layers, start.round.period, estimate)
    work = min(work, _MOVES_PER_ORBIT * len(orbits))
    moments, risk = _anneal(rules, timing, _LEAST_RISK * estimate.risk_without_hooks, work, rng)
    return OrbitRound(orbits, moments), risk


@kernel(allocates=True)
def _anneal(
    rules: Rules, timing: Timing, least_risk: float, work: int, rng: np.random.Generator
) -> tuple[Ints, float]:
    moments, totals = timing.moments, timing.totals
    layers, classes = timing.occupant.shape[1], len(timing.risks)
    best, best_risk = moments.copy(), totals.risk
    moved, origins = np.empty(_MOST_MOVES, np.int64), np.empty(_MOST_MOVES, np.int64)
    done = 0
    while done < work and layers > 1:
        before, kept = totals.risk, 0
        orbit = int(rng.random() * len(moments))
        for attempt in range(_MOST_MOVES):
            origin, broken = moments[orbit], totals.broken
            done += move(rules, timing, orbit, other_moment(timing, orbit, rng))
            if attempt and not accepts(totals.broken - broken, _MENDING_TEMPERATURE, rng):
                move(rules, timing, orbit, origin)
            else:
                moved[kept], origins[kept] = orbit, origin
                kept += 1
            if not 0 < totals.broken <= _MOST_BROKEN:
                break
            orbit = orbit_of_broken_rule(rules, timing, rng)
        temperature = _HOT * (_COLD / _HOT) ** (done / work) * (before + least_risk) / classes
        if totals.broken or not accepts(totals.risk - before, temperature, rng):
            for i in range(kept - 1, -1, -1):
                move(rules, timing, moved[i], origins[i])
        elif totals.risk < best_risk:
            best, best_risk = moments.copy(), totals.risk
    return best, best_risk
