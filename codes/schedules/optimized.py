"""The search for a shallow round of any CSS code that also leads to few errors.

The candidates are the colouring's round, a left-right one and several interleaved ones. Each is
annealed against hook errors for a short time, and the best for longer.
"""

from collections import OrderedDict
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from codes import gf2
from codes.css import CssCode
from codes.schedules.annealing import anneal_order
from codes.schedules.coloring import coloring_round
from codes.schedules.hook_errors import HookErrorEstimate
from codes.schedules.interleaved import interleaved_candidates
from codes.schedules.left_right import left_right_candidates
from codes.schedules.round import COUNTED_ROUNDS, Round
from codes.schedules.solver import Budget
from codes.schedules.symmetry import OrbitRound, Orbits, symmetric_orbits

# The work for a code of _FULL_SIZE gates or more. A smaller one gets less, by its size cubed.
_FULL_SIZE = 400
_SOLVER_WORK = 1.6  # in CP-SAT's deterministic seconds
_ANNEALING_WORK = 3_000_000  # moves: for all the candidates together, and again for the best
_LEAST_SHARE = 0.03  # of the solver's work; on a tiny code it stops long before
_CROSSING_LIMIT = 400_000  # pairs of an X and a Z gate on one qubit; beyond it, none is reordered
_HARMFUL = 1.01  # hook errors matter if they raise the estimated error by this factor
_CACHE_SIZE = 256

_cache: OrderedDict[tuple[bytes, int], Round] = OrderedDict()


def optimized_round(code: CssCode, seed: int = 0) -> Round:
    """The round with the least depth × estimated error, of those that a bounded search finds.

    Neither is higher than the colouring's. The result depends on the checks and the seed alone.
    """
    shape = repr((code.hx.shape, code.hz.shape)).encode()
    key = sha256(shape + gf2.pack(code.checks).tobytes()).digest(), seed
    found = _cache.pop(key, None) or _search(code, np.random.default_rng(seed))
    _cache[key] = found
    if len(_cache) > _CACHE_SIZE:
        _cache.popitem(last=False)
    return Round(found.gates.copy(), found.period)


class _Rated(NamedTuple):
    candidate: OrbitRound
    hook_risk: float
    error: float

    @property
    def cost(self) -> float:
        return self.candidate.round.depth_of(COUNTED_ROUNDS) * self.error


def _search(code: CssCode, rng: np.random.Generator) -> Round:
    coloring = coloring_round(code)
    if not len(coloring.gates):
        return coloring
    single = Orbits.single(code)
    share = min(1, len(single) / _FULL_SIZE) ** 3
    budget = Budget(max(share, _LEAST_SHARE) * _SOLVER_WORK, rng)
    work = int(share * _ANNEALING_WORK)
    groups = [*symmetric_orbits(single, rng), single]
    candidates = [OrbitRound.of(single, coloring.gates), *left_right_candidates(groups, budget)]
    shallowest = min(candidates, key=lambda each: each.round.depth_of(COUNTED_ROUNDS)).round
    if code.hx.sum(axis=0) @ code.hz.sum(axis=0) > _CROSSING_LIMIT:
        return shallowest if shallowest.depth <= coloring.depth else coloring
    estimate = HookErrorEstimate(code, rng)
    layers = (shallowest.depth_of(COUNTED_ROUNDS) - 1) // COUNTED_ROUNDS
    candidates += interleaved_candidates(groups, layers, estimate, budget)

    def annealed(candidate: OrbitRound, moves: int) -> _Rated:
        candidate, hook_risk = anneal_order(candidate, estimate, moves, rng)
        return _Rated(candidate, hook_risk, estimate.error(candidate.round, hook_risk))

    def best(*rated: _Rated) -> _Rated:
        # The colouring's rounds never overlap, so a round no deeper alone is no deeper repeated.
        shallow = [r for r in rated if r.candidate.round.depth <= coloring.depth]
        allowed = [r for r in shallow if r.error <= base.error]
        return min([base, *allowed], key=lambda r: (r.cost, r.hook_risk))

    base = annealed(candidates[0], 0)
    found = best(*(annealed(candidate, work // len(candidates)) for candidate in candidates))
    # Where hook errors count for little, the operators are too heavy to have been sampled well,
    # and only the symmetry keeps the order from being fitted to the sample.
    harmful = found.error > _HARMFUL * estimate.error(found.candidate.round, 0)
    candidate = OrbitRound.of(single, found.candidate.round.gates) if harmful else found.candidate
    return best(found, annealed(candidate, work)).candidate.round
