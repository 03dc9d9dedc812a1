"""Incremental row reduction of a check matrix on a region's columns, as qubits join and leave.

Each row either has a pivot in the region, or vanishes on it. A set of columns sums into the span of
the region's columns just when it sums to zero in every row without a pivot. A qubit's *hash* holds
its entries in 64 random sums of those rows, so that is when the set's hashes cancel.

The logical operators are reduced along with the checks, and a qubit's *class* is its column of
them. If a set's hashes cancel, part of the region completes it to an operator that commutes with
the checks. The sum of its classes then says which logical operator that is.

A change costs the weight of the rows that it adds, and is logged so that it can be undone.
"""

from typing import NamedTuple

import numpy as np

from codes import CssCode, gf2
from codes.bits import count_bits, lowest_bit
from codes.kernels import Ints, inlined, subroutine
from runner.design.search.kernel_data import Record, Records, signed_words
from runner.design.search.random_stream import RandomStream, random_word

S_X, S_Z = 0, 1  # HZ and the Z̄ are reduced on S_X, and HX and the X̄ on S_Z
_NONE = -1


class _Change(Record):
    """A qubit joined or left. Unless `row` is _NONE, that row was then added to others."""

    region: int
    qubit: int
    row: int
    other_pivot: int  # the row's new pivot; and once the change is made, its old one
    first_target: int  # the rows that it was added to, as a range of `targets`
    end_target: int
    hash_shift: int  # what that added to the hash of each of the row's qubits


class _Tally(Record):
    changes: int  # in the log
    targets: int
    work: int


class Reduction(NamedTuple):
    """Sets of qubits are words of 64 bits. So are classes, with a bit per logical qubit."""

    inside: Ints  # [region, word]
    rows: Ints  # [region, word, row]
    row_weights: Ints  # [region, row]
    pivot_of_row: Ints  # [region, row]
    row_of_pivot: Ints  # [region, qubit]
    hashes: Ints  # [region, qubit]
    classes: Ints  # [region, qubit, word]
    changed: Ints  # [region, word]: the qubits that counting.py has yet to look at again
    log: Records  # of _Change
    class_shifts: Ints  # [change, word]: as `hash_shift`
    targets: Ints
    tally: _Tally

    @classmethod
    def empty(cls, code: CssCode, most_changes: int, rng: np.random.Generator) -> "Reduction":
        """Of two empty regions, with room to undo `most_changes`."""
        height, words = max(len(code.hx), len(code.hz), 1), gf2.word_count(code.n)
        rows, weights = np.zeros((2, words, height), np.int64), np.zeros((2, height), np.int64)
        hashes = np.zeros((2, code.n), np.int64)
        for region, checks in ((S_X, code.hz), (S_Z, code.hx)):
            rows[region, :, : len(checks)] = signed_words(checks).T
            weights[region, : len(checks)] = checks.sum(axis=1)
            row, qubit = np.nonzero(checks)
            row_hashes = rng.integers(-(1 << 63), 1 << 63, len(checks))
            np.bitwise_xor.at(hashes[region], qubit, row_hashes[row])
        return cls(
            inside=np.zeros((2, words), np.int64),
            rows=rows,
            row_weights=weights,
            pivot_of_row=np.full((2, height), _NONE),
            row_of_pivot=np.full((2, code.n), _NONE),
            hashes=hashes,
            classes=signed_words(np.array([code.lz.T, code.lx.T])),
            changed=signed_words(np.ones((2, code.n), bool)),
            log=_Change.array(most_changes),
            class_shifts=np.zeros((most_changes, gf2.word_count(code.k)), np.int64),
            targets=np.zeros(most_changes * height, np.int64),
            tally=_Tally.new(),
        )


@inlined
def is_inside(inside: Ints, region: int, qubit: int) -> int:
    return inside[region, qubit >> 6] >> (qubit & 63) & 1


@subroutine
def join_or_leave(reduction: Reduction, region: int, qubit: int, random: RandomStream) -> None:
    """A qubit that joins from outside the span becomes a pivot. A pivot that leaves hands its row
    to another of the region's qubits, if the row has one."""
    inside, rows, weights = reduction.inside, reduction.rows, reduction.row_weights
    targets, tally = reduction.targets, reduction.tally
    entry, first = tally.changes, tally.targets
    inside[region, qubit >> 6] ^= 1 << (qubit & 63)
    reduction.changed[region, qubit >> 6] |= 1 << (qubit & 63)
    row, pivot, end = reduction.row_of_pivot[region, qubit], _NONE, first
    if is_inside(inside, region, qubit) and reduction.hashes[region, qubit]:
        pivot = qubit
    elif row != _NONE:
        for word in range(rows.shape[1]):
            if rows[region, word, row] & inside[region, word]:
                pivot = 64 * word + lowest_bit(rows[region, word, row] & inside[region, word])
                break
    if pivot != _NONE:  # list the rows that hold it, without a branch
        for other in range(rows.shape[2]):
            targets[end] = other
            end += rows[region, pivot >> 6, other] >> (pivot & 63) & 1
        tally.work += rows.shape[2] >> 2
    if pivot == qubit:  # it takes the lightest row without a pivot, which keeps the others sparse
        for index in range(first, end):
            other = targets[index]
            if reduction.pivot_of_row[region, other] == _NONE and (
                row == _NONE or weights[region, other] < weights[region, row]
            ):
                row = other

    change = reduction.log[entry]
    change.region, change.qubit, change.row, change.other_pivot = region, qubit, row, pivot
    change.first_target, change.end_target = first, end
    tally.changes, tally.targets = entry + 1, end
    if row != _NONE:
        # A new pivot's hash and class are cleared. A row left without one enters the hashes.
        pivoted = pivot != _NONE
        change.hash_shift = reduction.hashes[region, pivot] if pivoted else random_word(random)
        for word in range(reduction.classes.shape[2]):
            shift = reduction.classes[region, pivot, word] if pivoted else 0
            reduction.class_shifts[entry, word] = shift
        _add_row(reduction, entry)


@inlined
def keep_changes(tally: _Tally) -> None:
    tally.changes = tally.targets = 0


@subroutine
def undo_changes(reduction: Reduction) -> None:
    """Take back every change since the last `keep_changes`."""
    for entry in range(reduction.tally.changes - 1, -1, -1):
        change = reduction.log[entry]
        reduction.inside[change.region, change.qubit >> 6] ^= 1 << (change.qubit & 63)
        reduction.changed[change.region, change.qubit >> 6] |= 1 << (change.qubit & 63)
        if change.row != _NONE:
            _add_row(reduction, entry)
    keep_changes(reduction.tally)


@subroutine
def _add_row(reduction: Reduction, entry: int) -> None:
    """Add a change's row to its targets, and exchange its pivot. Doing so twice undoes it."""
    rows, classes, change = reduction.rows, reduction.classes, reduction.log[entry]
    region, row, first, end = change.region, change.row, change.first_target, change.end_target
    old, new = reduction.pivot_of_row[region, row], change.other_pivot
    reduction.pivot_of_row[region, row], change.other_pivot = new, old
    if old != _NONE:
        reduction.row_of_pivot[region, old] = _NONE
    if new != _NONE:
        reduction.row_of_pivot[region, new] = row
    # For speed: most codes' classes have one word, and an unsigned index needs no test for a sign.
    hash_shift, class_shift = change.hash_shift, reduction.class_shifts[entry, 0]
    for word in range(rows.shape[1]):
        bits = rows[region, word, row]
        if not bits:
            continue
        reduction.changed[region, word] |= bits
        for index in range(first, end):
            other = np.uint64(reduction.targets[index])
            before = rows[region, word, other]
            after = before if reduction.targets[index] == row else before ^ bits
            rows[region, word, other] = after
            reduction.row_weights[region, other] += count_bits(after) - count_bits(before)
        reduction.tally.work += end - first + count_bits(bits) * classes.shape[2]
        while bits:
            qubit = np.uint64(64 * word + lowest_bit(bits))
            bits &= bits - 1
            reduction.hashes[region, qubit] ^= hash_shift
            classes[region, qubit, 0] ^= class_shift
            for further in range(1, classes.shape[2]):
                classes[region, qubit, further] ^= reduction.class_shifts[entry, further]
