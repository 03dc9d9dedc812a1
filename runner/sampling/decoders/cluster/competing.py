"""Competing explanations: other sets of faults with the syndrome of one or two that were found.

The *risk* of some faults is the expected number of observables that are wrong if the decoder picks
them: the sum over explanations of their chance, times the observables on which they differ. Both
sums here count those with `_count_wrong`, and nothing else reads a fault's effect.
"""

import numpy as np

from codes.bits import count_bits, lowest_bit
from codes.gf2 import Words
from codes.kernels import Floats, Ints, i64, inlined, subroutine
from codes.structs import struct

from .containers import NONE
from .table import ABSENT, Table, edges_of, first_fired, pair_at

NOT_CLOSE = -1.0  # in place of a risk


@struct
class Outcomes:
    """What faults do to the observables, and which of these the risk last computed falls on."""

    effects: Words  # per fault
    correctable: Words  # any other observable is wrong whenever it is flipped
    shares: Floats  # per observable, not normalised; empty if only the sum is wanted


@struct
class Variants:
    """A table has one fault per syndrome. Its variants are all that have it, likeliest first."""

    table: Table
    starts: Ints  # per fault of the table, where its variants begin
    ends: Ints
    odds: Floats  # per variant
    outcomes: Outcomes


@struct
class Components:
    table: Table
    odds: Floats
    outcomes: Outcomes


@inlined
def _count_wrong(
    outcomes: Outcomes, picked: tuple[int, int], happened: tuple[int, int, int], chance: float
) -> float:
    """The chance, times the observables left wrong. Any of the faults may be NONE."""
    effects, shares, count = outcomes.effects, outcomes.shares, 0
    for w in range(effects.shape[1]):
        wrong = np.uint64(0)
        for fault in picked:
            wrong ^= np.uint64(0) if fault == NONE else effects[fault, w]
        wrong &= outcomes.correctable[w]
        for fault in happened:
            wrong ^= np.uint64(0) if fault == NONE else effects[fault, w]
        count += count_bits(wrong)
        while wrong and len(shares):
            shares[64 * w + lowest_bit(wrong)] += chance
            wrong &= wrong - np.uint64(1)
    return chance * count


@subroutine(fast_math=True)
def share_out(outcomes: Outcomes, risk: float, risks: Floats) -> None:
    """Add the risk last computed to those of the observables, or to their sum."""
    shares, total = outcomes.shares, 0.0
    if not len(shares):
        risks[0] += risk
    elif risk > 0:
        for observable in range(len(shares)):
            total += shares[observable]
        for observable in range(len(shares)):
            risks[observable] += shares[observable] * (risk / total)
            shares[observable] = 0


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
                    wrong += _count_wrong(variants.outcomes, picked, (i, j, i64(NONE)), chance)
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
                wrong += _count_wrong(components.outcomes, (a, b), (c, d, e), chance)
    return wrong / (odds[a] * odds[b] + others) if others else NOT_CLOSE
