"""The search for a shallow round of any CSS code that also leads to few errors."""

from collections import OrderedDict
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from codes import gf2
from codes.css import CssCode
from codes.schedules.coloring import coloring_round
from codes.schedules.hazards import Hazards
from codes.schedules.interleaved import interleaved_drafts
from codes.schedules.left_right import left_right_drafts
from codes.schedules.orbits import Draft, Orbits, symmetric_orbits
from codes.schedules.polish import polish
from codes.schedules.round import COUNTED_ROUNDS, Round
from codes.schedules.solver import Budget

# The work for a code of _FULL_SIZE gates or more. A smaller one gets less, by its size cubed.
_FULL_SIZE = 400
_SOLVER_WORK, _POLISH_WORK = 1.6, 3_000_000
_LEAST_SHARE = 0.03  # of the solver's work; on a tiny code it stops long before
_CROSSING_LIMIT = 400_000  # pairs of an X and a Z gate on one qubit; beyond it, none is reordered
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
    draft: Draft
    hooks: float
    error: float

    @property
    def cost(self) -> float:
        return self.draft.round.depth_of(COUNTED_ROUNDS) * self.error


def _search(code: CssCode, rng: np.random.Generator) -> Round:
    plain = coloring_round(code)
    if not len(plain.gates):
        return plain
    single = Orbits.single(code)
    share = min(1, len(single) / _FULL_SIZE) ** 3
    budget, work = Budget(max(share, _LEAST_SHARE) * _SOLVER_WORK, rng), int(share * _POLISH_WORK)
    groups = [*symmetric_orbits(single, rng), single]
    drafts = [Draft.of(single, plain.gates), *left_right_drafts(groups, budget)]
    shallowest = min(drafts, key=lambda draft: draft.round.depth_of(COUNTED_ROUNDS)).round
    if code.hx.sum(axis=0) @ code.hz.sum(axis=0) > _CROSSING_LIMIT:
        return shallowest if shallowest.depth <= plain.depth else plain
    hazards = Hazards(code, rng)
    layers = (shallowest.depth_of(COUNTED_ROUNDS) - 1) // COUNTED_ROUNDS
    drafts += interleaved_drafts(groups, layers, hazards, budget)

    def polished(draft: Draft, moves: int) -> _Rated:
        draft, hooks = polish(draft, hazards, moves, rng)
        return _Rated(draft, hooks, hazards.error(draft.round, hooks))

    def best(*rated: _Rated) -> _Rated:
        # The colouring's rounds never overlap, so a round no deeper alone is no deeper repeated.
        allowed = [r for r in rated if r.draft.round.depth <= plain.depth and r.error <= base.error]
        return min([base, *allowed], key=lambda r: (r.cost, r.hooks))

    base = polished(drafts[0], 0)
    found = best(*(polished(draft, work // len(drafts)) for draft in drafts))
    # Where hook errors count for little, the operators are too heavy to have been sampled well,
    # and only the symmetry keeps the order from being fitted to the sample.
    harmful = found.error > 1.01 * hazards.error(found.draft.round, 0)
    draft = Draft.of(single, found.draft.round.gates) if harmful else found.draft
    return best(found, polished(draft, work)).draft.round
