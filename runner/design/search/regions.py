"""Annealing over fixed checks: choose the checks, and let the logical operators follow.

The fixed X checks cover a region S_X, prepared in |+⟩, and the fixed Z checks a disjoint region
S_Z, prepared in |0⟩. The search looks for regions that admit many sites, or many hooks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes import CssCode, gf2
from codes.bits import count_bits, lowest_bit
from codes.gf2 import Bits, Words

_Ints = NDArray[np.int64]
_HOT, _COLD = 0.3, 0.09
_GUIDANCE = 0.1  # the weight of the terms that lead toward the next site or hook


class Find(NamedTuple):
    plus: NDArray[np.bool_]  # S_X
    zero: NDArray[np.bool_]  # S_Z
    entries: _Ints  # sites, or rows of the table of possible hooks


@dataclass(frozen=True, eq=False)
class Regions:
    """With `hooks`, a table of rows (a, b, Z check), look for those; otherwise for sites.

    `loose` also lets single qubits join a region, unprotected.
    """

    code: CssCode
    hooks: _Ints | None = None
    loose: bool = False

    def anneal(self, goal: int, steps: int, keep: int, rng: np.random.Generator) -> Iterator[Find]:
        """Up to `keep` of the regions met that have the most entries, capped at `goal`."""
        code = self.code
        singles = [scipy.sparse.eye_array(code.n, dtype=np.uint8)] * self.loose
        x_blocks, z_blocks = ([scipy.sparse.csr_array(h), *singles] for h in (code.hx, code.hz))
        blocks = scipy.sparse.vstack([*x_blocks, *z_blocks], format="csr")
        holders = blocks.tocsc()
        hooks = np.zeros((0, 3), np.int64) if self.hooks is None else self.hooks
        order = rng.permutation(code.n if self.hooks is None else len(hooks))
        columns = np.stack([_columns(code.hz, code.lz, code), _columns(code.hx, code.lx, code)])
        covers, entries = _anneal(
            blocks.indptr.astype(np.int64),
            blocks.indices.astype(np.int64),
            holders.indptr.astype(np.int64),
            holders.indices.astype(np.int64),
            sum(block.shape[0] for block in x_blocks),
            columns,
            -(-code.k // 64),
            hooks,
            order,
            goal,
            steps,
            keep,
            rng,
        )
        for cover, found in zip(covers, entries, strict=True):
            yield Find(cover[0], cover[1], np.sort(found))


def _columns(checks: Bits, logicals: Bits, code: CssCode) -> Words:
    """Per qubit, the words of its checks and then of its logical operators."""
    padded = np.zeros((code.n, max(len(code.hx), len(code.hz))), np.uint8)
    padded[:, : len(checks)] = checks.T
    return np.hstack([gf2.pack(padded), gf2.pack(logicals.T)])


@numba.njit(cache=True, nogil=True, inline="always")
def _reduce(rows: Words, row: int, basis: Words, pivots: Words) -> int:
    """Clear every pivot from the row. Return its first bit left among `pivots`' words, or −1."""
    first = -1
    for w in range(len(pivots)):
        while rows[row, w] & pivots[w]:
            pivot = 64 * w + lowest_bit(rows[row, w] & pivots[w])
            for v in range(w, rows.shape[1]):
                rows[row, v] ^= basis[pivot, v]
        if first < 0 and rows[row, w]:
            first = 64 * w + lowest_bit(rows[row, w])
    return first


@numba.njit(cache=True, nogil=True, inline="always")
def _insert(rows: Words, row: int, basis: Words, pivots: Words) -> bool:
    """Add the row to the basis, unless it is in its span."""
    first = _reduce(rows, row, basis, pivots)
    if first >= 0:
        for v in range(rows.shape[1]):
            basis[first, v] = rows[row, v]
        pivots[first >> 6] |= np.uint64(1) << np.uint64(first & 63)
    return first >= 0


@numba.njit(cache=True, nogil=True)
def _find_sites(
    cover: _Ints, columns: Words, tail: int, order: _Ints, basis: Words, found: _Ints
) -> tuple[int, int]:
    """Free qubits whose columns lie in both regions' spans, and how many lie in the rarer span."""
    spanned, totals = np.zeros(cover.shape[1], np.int64), np.zeros(2, np.int64)
    for side in range(2):
        rows, pivots = columns[side].copy(), np.zeros(columns.shape[2] - tail, np.uint64)
        for q in range(len(rows)):
            if cover[side, q]:
                _insert(rows, q, basis, pivots)
        for q in range(len(rows)):
            if not cover[0, q] and not cover[1, q] and _reduce(rows, q, basis, pivots) < 0:
                spanned[q] += 1
                totals[side] += 1
    count = 0
    for q in order:
        if spanned[q] == 2:
            found[count] = q
            count += 1
    return count, totals.min()


@numba.njit(cache=True, nogil=True)
def _find_hooks(
    cover: _Ints, columns: Words, tail: int, hooks: _Ints, order: _Ints, basis: Words, found: _Ints
) -> tuple[int, int]:
    """Independent hooks on distinct checks and qubits, and how many X̄ lie inside S_X."""
    n, head = cover.shape[1], columns.shape[2] - tail
    # A column of S_X in the span of the others closes an X operator, whose class is its tail.
    rows, pivots = columns[0].copy(), np.zeros(head, np.uint64)
    classes, duals = np.empty((64 * tail + 1, tail), np.uint64), 0
    small_basis, small_pivots = np.empty((64 * tail, tail), np.uint64), np.zeros(tail, np.uint64)
    for q in range(n):
        if cover[0, q] and not _insert(rows, q, basis, pivots):
            for w in range(tail):
                classes[duals, w] = rows[q, head + w]
            duals += _insert(classes, duals, small_basis, small_pivots)

    rows, pivots = columns[1].copy(), np.zeros(head, np.uint64)
    for q in range(n):
        if cover[1, q]:
            _insert(rows, q, basis, pivots)
    for q in range(n):
        if cover[0, q]:
            _reduce(rows, q, basis, pivots)

    used, pairing, count = np.zeros(n + 64 * head, np.bool_), np.empty((1, tail), np.uint64), 0
    small_pivots[:] = 0
    for candidate in order:
        a, b, check = hooks[candidate, 0], hooks[candidate, 1], hooks[candidate, 2]
        if not (cover[0, a] and cover[0, b]) or used[a] or used[b] or used[n + check]:
            continue
        difference = np.uint64(0)
        for w in range(head):
            difference |= rows[a, w] ^ rows[b, w]
        if difference:
            continue
        pairing[:] = 0
        for i in range(duals):
            word = np.uint64(0)
            for w in range(tail):
                word ^= (rows[a, head + w] ^ rows[b, head + w]) & classes[i, w]
            pairing[0, i >> 6] |= np.uint64(count_bits(word) & 1) << np.uint64(i & 63)
        if _insert(pairing, 0, small_basis, small_pivots):
            used[a] = used[b] = used[n + check] = True
            found[count] = candidate
            count += 1
    return count, duals


@numba.njit(cache=True, nogil=True)
def _anneal(
    starts: _Ints,
    members: _Ints,
    holder_starts: _Ints,
    holders: _Ints,
    x_blocks: int,
    columns: Words,
    tail: int,
    hooks: _Ints,
    order: _Ints,
    goal: int,
    steps: int,
    keep: int,
    rng: np.random.Generator,
) -> tuple[NDArray[np.bool_], _Ints]:
    n, blocks = columns.shape[1], len(starts) - 1
    on, cover = np.zeros(blocks, np.bool_), np.zeros((2, n), np.int64)
    basis, found = (
        np.empty((64 * columns.shape[2], columns.shape[2]), np.uint64),
        np.empty(n, np.int64),
    )
    kept_covers, kept_entries = np.zeros((keep, 2, n), np.bool_), np.zeros((keep, goal), np.int64)
    toggled = np.empty(blocks + 1, np.int64)
    score, most, met = -1.0, 0, 0

    def toggle(block: int) -> None:
        on[block] = not on[block]
        for q in members[starts[block] : starts[block + 1]]:
            cover[int(block >= x_blocks), q] += 1 if on[block] else -1

    for step in range(steps):
        block, changes = int(rng.random() * blocks), 1
        toggled[0] = block
        toggle(block)
        for q in members[starts[block] : starts[block + 1] if on[block] else 0]:
            for other in holders[holder_starts[q] : holder_starts[q + 1]]:
                if on[other] and (other >= x_blocks) != (block >= x_blocks):
                    toggled[changes] = other
                    changes += 1
                    toggle(other)
        if len(hooks):
            count, promise = _find_hooks(cover, columns, tail, hooks, order, basis, found)
        else:
            count, promise = _find_sites(cover, columns, tail, order, basis, found)
        count = min(count, goal)
        balance = min(np.count_nonzero(cover[0]), np.count_nonzero(cover[1]))
        proposed = count + _GUIDANCE * (min(promise, goal) + balance)
        temperature = _HOT * (_COLD / _HOT) ** (step / steps)
        if proposed < score - temperature * rng.standard_exponential():
            for index in range(changes):
                toggle(toggled[index])
            continue
        score = proposed
        if count > most:
            most, met = count, 0
        if count == most:
            met += 1
            slot = met - 1 if met <= keep else np.int64(rng.random() * met)  # a reservoir sample
            if slot < keep:
                kept_covers[slot], kept_entries[slot, :count] = cover > 0, found[:count]
    size = min(met, keep) if most else 0
    return kept_covers[:size], kept_entries[:size, :most]
