"""Count the hooks and sites that two regions admit, looking only at what has changed."""

from typing import NamedTuple

import numpy as np

from codes import CssCode
from runner.design.search.compiled import (
    Floats,
    Ints,
    grouped,
    inlined,
    lowest,
    routine,
    weight,
)
from runner.design.search.spans import Spans

HOOKS, SITES, X_LOGICALS, Z_LOGICALS, PLUS, ZERO, X_NEAR, Z_NEAR = range(8)


class Census(NamedTuple):
    hooks: Ints  # rows (a, b, Z check), the most wanted first
    hook_worth: Floats
    site_worth: Floats
    pair_starts: Ints  # per qubit
    pairs: Ints  # rows (the other qubit, the hook)
    usable: Ints  # a bit per hook: Z_a·Z_b and part of S_Z may be a logical operator
    spanned: Ints  # [side, word]: columns in the span
    closing: Ints  # [side, word]: qubits that, in the region, close a logical operator inside it
    basis: Ints  # two sets of vectors for elimination: logical classes, and hooks' pairings
    taken: Ints  # per Z check: when a hook last took it
    chosen: Ints  # the hooks found
    counts: Ints  # by the names above, and then a clock for `taken`

    @classmethod
    def of(cls, code: CssCode, hooks: Ints, hook_worth: Floats, site_worth: Floats) -> "Census":
        starts, order = grouped(hooks[:, :2].ravel(), code.n)
        words = -(-code.n // 64)
        return cls(
            np.ascontiguousarray(hooks),
            hook_worth,
            site_worth,
            starts,
            np.column_stack([hooks[:, :2].ravel()[order ^ 1], order // 2]),
            np.zeros(-(-len(hooks) // 64), np.int64),
            np.zeros((2, words), np.int64),
            np.zeros((2, words), np.int64),
            np.zeros((2, code.k + 1, -(-code.k // 64)), np.int64),
            np.zeros(len(code.hz), np.int64),
            np.zeros(code.k, np.int64),
            np.zeros(Z_NEAR + 2, np.int64),
        )


@routine
def take_census(spans: Spans, census: Census, goal: int) -> float:
    """Fill in the counts, and return the worth of up to `goal` states, hooks first."""
    _refresh(spans, census)
    inside, spanned, counts = spans.inside, census.spanned, census.counts
    for side in range(1, -1, -1):  # S_X last, as the hooks need its basis
        counts[X_LOGICALS + side] = _logicals(spans, census, side)
    worth = _pick_hooks(spans, census, min(goal, counts[X_LOGICALS]))
    plus = zero = x_near = z_near = sites = 0
    site_worth = 0.0
    for word in range(inside.shape[1]):
        free = ~(inside[0, word] | inside[1, word])
        plus, zero = plus + weight(inside[0, word]), zero + weight(inside[1, word])
        x_near += weight(free & spanned[0, word])
        z_near += weight(free & spanned[1, word])
        bits = free & spanned[0, word] & spanned[1, word]
        while bits:
            sites, site_worth = sites + 1, site_worth + census.site_worth[64 * word + lowest(bits)]
            bits &= bits - 1
    counts[PLUS], counts[ZERO], counts[X_NEAR], counts[Z_NEAR] = plus, zero, x_near, z_near
    counts[SITES] = min(sites, goal - counts[HOOKS])
    return worth + site_worth * counts[SITES] / max(sites, 1)


@routine
def _refresh(spans: Spans, census: Census) -> None:
    marks, inside, changed, pairs, usable = (
        spans.marks,
        spans.inside,
        spans.changed,
        census.pairs,
        census.usable,
    )
    for word in range(inside.shape[1] if len(pairs) else 0):
        bits = (changed[0, word] | changed[1, word]) & inside[0, word]
        spans.used[2] += 4 * weight(bits)
        while bits:
            a = 64 * word + lowest(bits)
            bits &= bits - 1
            for pair in range(census.pair_starts[a], census.pair_starts[a + 1]):
                b = np.uint64(pairs[pair, 0])
                if marks[1, a, 0] == marks[1, b, 0]:
                    differ = 0
                    for column in range(1, marks.shape[2]):
                        differ |= marks[1, a, column] ^ marks[1, b, column]
                    usable[pairs[pair, 1] >> 6] |= (differ != 0) << (pairs[pair, 1] & 63)
    for side in range(2):
        for word in range(inside.shape[1]):
            bits, empty, logical = changed[side, word], 0, 0
            spans.used[2] += weight(bits)
            while bits:
                place = lowest(bits)
                bits &= bits - 1
                qubit = np.uint64(64 * word + place)
                tails = marks[side, qubit, 1]
                for column in range(2, marks.shape[2]):
                    tails |= marks[side, qubit, column]
                empty |= (marks[side, qubit, 0] == 0) << place
                logical |= (tails != 0) << place
            stale = ~changed[side, word]
            census.spanned[side, word] = census.spanned[side, word] & stale | empty
            census.closing[side, word] = census.closing[side, word] & stale | logical
            changed[side, word] = 0


@routine
def _logicals(spans: Spans, census: Census, side: int) -> int:
    """How many independent logical operators lie wholly inside a region."""
    basis, rank = census.basis, 0
    for word in range(spans.inside.shape[1]):
        bits = census.closing[side, word] & spans.inside[side, word]
        while bits:
            for column in range(basis.shape[2]):
                basis[0, rank, column] = spans.marks[side, 64 * word + lowest(bits), column + 1]
            bits &= bits - 1
            spans.used[2] += 4 + rank * basis.shape[2]
            rank += _independent(basis, 0, rank)
    return rank


@routine
def _pick_hooks(spans: Spans, census: Census, most: int) -> float:
    """Greedily, on distinct checks, and with independent X̄ inside S_X."""
    marks, inside, hooks, basis, taken = (
        spans.marks,
        spans.inside,
        census.hooks,
        census.basis,
        census.taken,
    )
    census.counts[-1] += 1
    now, count, worth = census.counts[-1], 0, 0.0
    for word in range(len(census.usable)):
        bits = census.usable[word]
        while bits and count < most:
            hook = 64 * word + lowest(bits)
            bit, bits = bits & -bits, bits & (bits - 1)
            a, b, check = hooks[hook, 0], hooks[hook, 1], hooks[hook, 2]
            spans.used[2] += 6
            held = inside[0, a >> 6] >> (a & 63) & inside[0, b >> 6] >> (b & 63) & 1
            if not held or marks[1, a, 0] != marks[1, b, 0]:
                census.usable[word] ^= bit
                continue
            if taken[check] == now:
                continue
            for column in range(basis.shape[2]):
                basis[1, count, column] = 0
            for dual in range(census.counts[X_LOGICALS]):
                shared = 0
                for column in range(basis.shape[2]):
                    tails = marks[1, a, column + 1] ^ marks[1, b, column + 1]
                    shared ^= tails & basis[0, dual, column]
                basis[1, count, dual >> 6] |= (weight(shared) & 1) << (dual & 63)
            spans.used[2] += (census.counts[X_LOGICALS] + count) * basis.shape[2]
            if _independent(basis, 1, count):
                taken[check] = now
                census.chosen[count] = hook
                count, worth = count + 1, worth + census.hook_worth[hook]
    census.counts[HOOKS] = count
    return worth


@inlined
def _independent(basis: Ints, which: int, rank: int) -> bool:
    """Reduce vector `rank` by those before it, each of which clears its own lowest bit."""
    for earlier in range(rank):
        start = 0
        while not basis[which, earlier, start]:
            start += 1
        lead = basis[which, earlier, start] & -basis[which, earlier, start]
        mask = -np.int64(basis[which, rank, start] & lead != 0)
        for column in range(start, basis.shape[2]):
            basis[which, rank, column] ^= basis[which, earlier, column] & mask
    left = 0
    for column in range(basis.shape[2]):
        left |= basis[which, rank, column]
    return left != 0
