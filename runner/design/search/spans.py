"""The span of a region's columns of a check matrix, kept up to date as qubits join and leave.

Rows that vanish on the region are *loose*; each other row has a pivot in it. A qubit's hash holds
its entries in 64 random sums of loose rows, so a set of columns sums into the span exactly when
its hashes cancel. Its tails, its entries in the reduced logical operators, then sum to the class
of the operator that the region completes it to. A change costs the weight of the rows it mixes.
"""

from typing import NamedTuple

import numpy as np

from codes import CssCode
from runner.design.search.compiled import Ints, as_words, draw, lowest, routine, weight

LOOSE = -1


class Spans(NamedTuple):
    """Side 0 is S_X, with HZ and the Z̄. Side 1 is S_Z, with HX and the X̄."""

    rows: Ints  # [side, word, row]
    weights: Ints  # [side, row]
    pivots: Ints  # [side, row]
    homes: Ints  # [side, qubit]: the row of which it is the pivot
    marks: Ints  # [side, qubit]: its hash, then its tails
    inside: Ints  # [side, word]
    changed: Ints  # [side, word]: qubits whose marks the caller has yet to look at
    log: Ints  # per change: side, qubit, row, its old pivot, and the range of `targets`
    shifts: Ints  # per change: what it added to the marks
    targets: Ints
    used: Ints  # entries of `log` and of `targets`, and the work done

    @classmethod
    def empty(cls, code: CssCode, changes: int, rng: np.random.Generator) -> "Spans":
        """With room to undo `changes` joins and leaves."""
        height, words = max(len(code.hx), len(code.hz), 1), -(-code.n // 64)
        rows = np.zeros((2, words, height), np.int64)
        weights = np.zeros((2, height), np.int64)
        marks = np.zeros((2, code.n, 1 + -(-code.k // 64)), np.int64)
        for side, (checks, logicals) in enumerate([(code.hz, code.lz), (code.hx, code.lx)]):
            rows[side, :, : len(checks)] = as_words(checks).T
            weights[side, : len(checks)] = checks.sum(axis=1)
            row, qubit = np.nonzero(checks)
            hashes = rng.integers(-(1 << 63), 1 << 63, len(checks))
            np.bitwise_xor.at(marks[side, :, 0], qubit, hashes[row])
            marks[side, :, 1:] = as_words(logicals.T)
        return cls(
            rows,
            weights,
            np.full((2, height), LOOSE),
            np.full((2, code.n), LOOSE),
            marks,
            np.zeros((2, words), np.int64),
            np.repeat(as_words(np.ones((1, code.n), bool)), 2, axis=0),
            np.zeros((changes, 6), np.int64),
            np.zeros((changes, marks.shape[2]), np.int64),
            np.zeros(changes * height, np.int64),
            np.zeros(3, np.int64),
        )


@routine
def flip(spans: Spans, side: int, qubit: int, state: Ints) -> None:
    """Let a qubit join the region, or leave it."""
    rows, weights, pivots, homes, marks, inside, changed, log, shifts, targets, used = spans
    entry, first, bit = used[0], used[1], 1 << (qubit & 63)
    inside[side, qubit >> 6] ^= bit
    changed[side, qubit >> 6] |= bit
    row, pivot, last = homes[side, qubit], LOOSE, first
    if inside[side, qubit >> 6] & bit and marks[side, qubit, 0]:
        pivot = qubit
    elif row != LOOSE:
        for word in range(rows.shape[1]):
            if rows[side, word, row] & inside[side, word]:
                pivot = 64 * word + lowest(rows[side, word, row] & inside[side, word])
                break
    if pivot != LOOSE:
        for other in range(rows.shape[2]):
            targets[last] = other
            last += rows[side, pivot >> 6, other] >> (pivot & 63) & 1
        used[2] += rows.shape[2] >> 2
    if pivot == qubit:  # the lightest loose row keeps the others sparse
        for index in range(first, last):
            other = targets[index]
            if pivots[side, other] == LOOSE and (
                row == LOOSE or weights[side, other] < weights[side, row]
            ):
                row = other
    log[entry, 0], log[entry, 1], log[entry, 2] = side, qubit, row
    log[entry, 4], log[entry, 5], used[0], used[1] = first, last, entry + 1, last
    if row != LOOSE:
        for column in range(marks.shape[2]):
            shifts[entry, column] = 0 if pivot == LOOSE else marks[side, pivot, column]
        if pivot == LOOSE:
            shifts[entry, 0] = draw(state)
        log[entry, 3] = pivot
        _mix(spans, entry)


@routine
def keep(spans: Spans) -> None:
    spans.used[0] = spans.used[1] = 0


@routine
def undo(spans: Spans) -> None:
    """Take back every flip since the last `keep`."""
    for entry in range(spans.used[0] - 1, -1, -1):
        side, qubit = spans.log[entry, 0], spans.log[entry, 1]
        spans.inside[side, qubit >> 6] ^= 1 << (qubit & 63)
        spans.changed[side, qubit >> 6] |= 1 << (qubit & 63)
        if spans.log[entry, 2] != LOOSE:
            _mix(spans, entry)
    keep(spans)


@routine
def _mix(spans: Spans, entry: int) -> None:
    """Add the logged row to its targets and exchange its pivot. Doing so twice undoes it."""
    rows, weights, pivots, homes, marks, _, changed, log, shifts, targets, used = spans
    side, row, pivot = log[entry, 0], log[entry, 2], log[entry, 3]
    log[entry, 3] = pivots[side, row]
    if pivots[side, row] != LOOSE:
        homes[side, pivots[side, row]] = LOOSE
    if pivot != LOOSE:
        homes[side, pivot] = row
    pivots[side, row] = pivot
    hashed, tail = shifts[entry, 0], shifts[entry, 1]
    for word in range(rows.shape[1]):
        bits = rows[side, word, row]
        if not bits:
            continue
        changed[side, word] |= bits
        for index in range(log[entry, 4], log[entry, 5]):
            other = np.uint64(targets[index])
            before = rows[side, word, other]
            after = before if targets[index] == row else before ^ bits
            rows[side, word, other] = after
            weights[side, other] += weight(after) - weight(before)
        used[2] += log[entry, 5] - log[entry, 4] + weight(bits) * (marks.shape[2] - 1)
        while bits:
            qubit = np.uint64(64 * word + lowest(bits))
            bits &= bits - 1
            marks[side, qubit, 0] ^= hashed
            marks[side, qubit, 1] ^= tail
            for column in range(2, marks.shape[2]):
                marks[side, qubit, column] ^= shifts[entry, column]
