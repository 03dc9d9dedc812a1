"""Competing explanations: other sets of faults with the syndrome of one or two that were found.

The *risk* of some faults is the expected number of observables that are wrong if the decoder picks
them: the sum over explanations of their chance, times the observables on which they differ. Both
sums here count those with `_wrong_observables`, and nothing else reads a fault's effect.
"""

import numpy as np

from codes.bits import count_bits
from codes.gf2 import Words
from codes.kernels import Floats, Ints, i64, inlined, subroutine
from codes.structs import struct

from .containers import NONE
from .table import ABSENT, Table, edges_of, first_fired, pair_at

NOT_CLOSE = -1.0  # in place of a risk


@struct
class Variants:
    """A table has one fault per syndrome. Its variants are all that have it, likeliest first."""

    table: Table
    starts: Ints  # per fault of the table, where its variants begin
    ends: Ints
    odds: Floats  # per variant
    effects: Words


@struct
class Components:
    table: Table
    odds: Floats
    effects: Words


@inlined
def _wrong_observables(effects: Words, faults: tuple[int, int, int, int, int]) -> int:
    """On how many two explanations differ, given the faults of both. Any may be NONE."""
    count = 0
    for w in range(effects.shape[1]):
        flipped = np.uint64(0)
        for fault in faults:
            flipped ^= np.uint64(0) if fault == NONE else effects[fault, w]
        count += count_bits(flipped)
    return count


@subroutine(fast_math=True)
def risk_against_two(variants: Variants, a: int, b: int) -> float:
    """The risk of fault a, with b unless it is NONE, against all sets of one or two faults."""
    table, starts, ends, odds = variants.table, variants.starts, variants.ends, variants.odds
    key, picked = table.hashes[a], (starts[a], i64(NONE))
    if b != NONE:
        key, picked = key ^ table.hashes[b], (starts[a], starts[b])
    total = wrong = 0.0
    for edge in edges_of(table, first_fired(table, a, b, i64(NONE))):
        c, d = pair_at(table, edge, key)
        if d == ABSENT:
            continue
        # A pair's own variants are already in the risks of its two faults.
        counted = b == NONE or (c != a and c != b)
        for i in range(starts[c], ends[c]):
            for j in range(NONE, NONE + 1) if d == NONE else range(starts[d], ends[d]):
                chance = odds[i] * (1.0 if j == NONE else odds[j])
                total += chance
                if counted:
                    wrong += chance * _wrong_observables(
                        variants.effects, (*picked, i, j, i64(NONE))
                    )
    return wrong / total if total else 0.0


@subroutine(fast_math=True)
def risk_against_three(components: Components, a: int, b: int) -> float:
    """The risk of two components of one sector, against all sets of three others.

    The two are *close* if two or three others have their syndrome. If not, this is NOT_CLOSE.
    """
    table, odds = components.table, components.odds
    key, folded = table.hashes[a] ^ table.hashes[b], table.folded[a] ^ table.folded[b]
    others = wrong = 0.0
    for edge in edges_of(table, first_fired(table, a, b, i64(NONE))):
        c, d = pair_at(table, edge, key)
        if c == a or c == b or d == NONE:
            continue
        if d != ABSENT:
            others += odds[c] * odds[d]
        if count_bits(folded ^ table.folded[c]) > count_bits(folded) + 1:
            continue  # two more would rarely explain so much
        for further in edges_of(table, first_fired(table, a, b, c)):
            d, e = pair_at(table, further, key ^ table.hashes[c])
            if e == ABSENT:
                continue
            if e != NONE and d != a and d != b and d != c and e != a and e != b and e != c:
                chance = odds[c] * odds[d] * odds[e]
                others += chance
                wrong += chance * _wrong_observables(components.effects, (a, b, c, d, e))
    return wrong / (odds[a] * odds[b] + others) if others else NOT_CLOSE
