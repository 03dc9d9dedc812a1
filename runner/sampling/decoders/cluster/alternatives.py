"""The risk of faults that are not in the answer, but may have happened in place of some that are.

The visible detectors often have several explanations that differ by no logical error. The decoder
picks one, and the ambiguous faults may be in another. So each fault of the answer, and each pair,
is compared with the *alternatives* of one or two faults that look the same. That gives every
component a chance of having happened. Each likely pair of them adds its risk, times that chance.
"""

import numpy as np

from codes import structs
from codes.gf2 import Words
from codes.kernels import Floats, Ints, i64, inlined, kernel, part_of_caller, subroutine
from codes.structs import struct

from .competing import Variants, risk_against_two, share_out
from .containers import I32, NONE, IntList, append, listed
from .table import ABSENT, NAT, Table, edges_of, first_fired, pair_at

_LEAST_CHANCE = 1e-3  # of an alternative or a pair; lower values rank shots no better


@struct
class SparseRows:
    starts: I32
    columns: I32
    values: Floats


@struct
class Alternatives:
    visible: Table
    at_risk: I32  # per visible fault and sector, its component there, or NONE
    singles: SparseRows  # per visible fault, its own risks
    components: Variants  # each is its own only variant
    # The rest describes the shot at hand.
    first: IntList  # the first sector's components that have a chance
    second: IntList
    chances: Floats  # per component
    replaces: Words  # per component, a bit for each place in the answer that its chance rests on


@kernel(fast_math=True)
def add_alternatives(state: Alternatives, starts: I32, faults: Ints, risks: Floats) -> None:
    """`faults[starts[shot] : starts[shot + 1]]` is an answer, in the order of the visible table."""
    work = structs.reference(state)
    for shot in range(len(risks)):
        answer = faults[starts[shot] : starts[shot + 1]]
        for i in range(len(answer)):
            _may_have_happened(work, answer[i], 1.0, _place_bit(i))
        for i in range(len(answer)):
            for j in range(i + 1):
                a, b = answer[i], answer[j] if j < i else i64(NONE)
                if a != b and (_is_at_risk(work, a) or (b != NONE and _is_at_risk(work, b))):
                    _list_alternatives(work, a, b, _place_bit(i) | _place_bit(j), risks[shot])
        _add_pairs(work, work.first, risks[shot])
        _add_pairs(work, work.second, risks[shot])


@inlined
def _place_bit(place: int) -> np.uint64:
    return np.uint64(1) << np.uint64(place & 63)


@inlined
def _is_at_risk(work: Alternatives, fault: int) -> bool:
    return work.at_risk[fault, 0] != NONE or work.at_risk[fault, 1] != NONE


@part_of_caller
def _list_alternatives(
    work: Alternatives, a: int, b: int, places: np.uint64, risks: Floats
) -> None:
    table, singles = work.visible, work.singles
    key, weight = table.hashes[a], i64(table.weights[a])
    if b != NONE:
        key, weight = key ^ table.hashes[b], weight + table.weights[b]
    for edge in edges_of(table, first_fired(table, a, b, i64(NONE))):
        c, d = pair_at(table, edge, key)
        if d == ABSENT or c == a or c == b:
            continue
        heavier = table.weights[c] + (0 if d == NONE else table.weights[d]) - weight
        chance = 1 / (1 + np.exp(heavier / NAT))
        for fault in (c, d):
            if fault != NONE and chance > _LEAST_CHANCE:
                _may_have_happened(work, fault, chance, places)
                if b != NONE:  # a single fault's alternatives are in its own risks already
                    for entry in range(singles.starts[fault], singles.starts[fault + 1]):
                        risks[singles.columns[entry]] += chance * singles.values[entry]


@subroutine(fast_math=True)
def _may_have_happened(work: Alternatives, fault: int, chance: float, places: np.uint64) -> None:
    for sector in range(2):
        component = work.at_risk[fault, sector]
        if component != NONE:
            before = work.chances[component]
            if before == 0:
                append(work.second if sector else work.first, component)
            if chance > before:
                work.replaces[component] = places
            work.chances[component] = min(before + chance, 1.0)


@subroutine(fast_math=True)
def _add_pairs(work: Alternatives, possible: IntList, risks: Floats) -> None:
    """It also clears the sector's chances."""
    components, chances = listed(possible), work.chances
    for i in range(len(components)):
        a = components[i]
        for b in components[i + 1 :]:
            # A component of the answer cannot have happened together with what replaces it.
            clash = work.replaces[a] & work.replaces[b] and (chances[a] == 1) != (chances[b] == 1)
            if chances[a] * chances[b] > _LEAST_CHANCE and not clash:
                risk = chances[a] * chances[b] * risk_against_two(work.components, a, b)
                share_out(work.components.outcomes, risk, risks)
        chances[a] = 0
    possible.size = 0
