"""The rank condition and the error of a layout, from one Gaussian elimination.

Each qubit and each part has a column: the X checks and the X̄'s that its Z anticommutes with, and
the parts that have been multiplied into it. Eliminating the qubits in |0⟩ leaves what the fixed
stabilizers see. Eliminating the parts then leaves what they see of a Z fault *whichever* rotations
fire. A qubit whose checks have vanished is an error at first order, and two with equal checks are
one at second order. ../harm.py prices both by their parts.
"""

from typing import NamedTuple

import numpy as np

from codes.bits import lowest_bit
from codes.kernels import Floats, Ints, i64, inlined, subroutine
from runner.design.search.harm import Harm, weigh_fields
from runner.design.search.parts.layout import IN_ZERO, NO_CHECK, Layout

_MIXER = 0x1E3779B97F4A7C15  # any odd number: it folds a column's words into one key
_NONE, _CHECKS = i64(-1), i64(0)  # no qubit; and the first word of a column


class Model(NamedTuple):
    """What does not change during the search. A column's words are its checks, X̄'s and parts."""

    columns: Ints  # [word, qubit]
    logical_word: int  # the first of those
    part_word: int
    logicals: Ints  # per slot: the logical qubit that it must fill, in the code's own basis only
    qubit_faults: Floats  # per qubit: the chance of a Z on it before the X checks
    hook_faults: (
        Floats  # [Z check, qubit]: of a Z on the ancilla that equals a part with that qubit
    )
    zero_price: float  # for each qubit in |0⟩ of each Z̄: an X on it reverses the angle
    harm: Harm


class Scratch(NamedTuple):
    columns: Ints  # [word, qubit or part]
    holds_pivot: Ints  # per column: all ones or all zeros
    logical_pivots: Ints  # per word of X̄'s: those that became pivots, which the states' X̄ are from
    heads: Ints  # a hash table of qubits, by their checks
    following: Ints  # per qubit: the next in its row of that table
    keys: Ints

    @classmethod
    def of(cls, model: Model, layout: Layout) -> "Scratch":
        words, qubits = model.columns.shape
        width, logicals = qubits + layout.checks.size, model.part_word - model.logical_word
        shapes = [(words, width), width, logicals, 2 << qubits.bit_length(), qubits, qubits]
        return cls(*(np.zeros(shape, np.int64) for shape in shapes))


@subroutine
def estimate(model: Model, layout: Layout, scratch: Scratch) -> float:
    """The states' summed error, in units of the harm of one part; infinite if the layout fails."""
    qubits, parts = model.columns.shape[1], model.harm.parts
    cost, width = _load(model, layout, scratch)
    for qubit in range(qubits):
        if not layout.zero_for[qubit] or _eliminate(
            scratch, qubit, width, _CHECKS, model.logical_word
        ):
            continue
        # A whole Z̄ is in |0⟩. That fixes a logical qubit, which must not be one that is wanted.
        if _eliminate_logical(model, scratch, qubit, width) and len(model.logicals):
            return np.inf
    for column in range(qubits, width):
        if (column - qubits) % parts == parts - 1:  # with the others it makes a Z̄
            found = _eliminate_logical(model, scratch, column, width)
        else:
            found = _eliminate(scratch, column, width, _CHECKS, model.logical_word)
        if not found:
            return np.inf
    return cost + _qubit_errors(model, layout, scratch)


@inlined
def _load(model: Model, layout: Layout, scratch: Scratch) -> tuple[float, int]:
    """Fill in the columns. Returns the faults that no layout avoids, and how many columns."""
    columns, (words, qubits), parts = scratch.columns, model.columns.shape, model.harm.parts
    for word in range(words):
        for column in range(columns.shape[1]):
            columns[word, column] = model.columns[word, column] if column < qubits else 0
    cost, width, fields = 0.0, qubits, 64 // (parts + 1)
    for word in range(len(scratch.logical_pivots)):
        scratch.logical_pivots[word] = 0
    for slot in range(len(layout.filled)):
        if not layout.filled[slot]:
            continue
        state = (width - qubits) // parts
        for part in range(parts):
            check, least = layout.checks[slot, part], np.inf
            for qubit in range(qubits):
                if layout.roles[slot, qubit] == part + 1:
                    least = min(least, model.hook_faults[check, qubit]) if check != NO_CHECK else 0
                    for word in range(model.part_word):
                        columns[word, width] ^= model.columns[word, qubit]
            columns[model.part_word + state // fields, width] = (
                1 << state % fields * (parts + 1) + part
            )
            cost, width = cost + least, width + 1
        for qubit in range(qubits):
            cost += model.zero_price * (layout.roles[slot, qubit] == IN_ZERO)
    for slot in range(len(model.logicals)):  # no other X̄ of the code's matters
        if not layout.filled[slot]:
            word, bit = divmod(model.logicals[slot], 64)
            for column in range(width):
                columns[model.logical_word + word, column] &= ~(1 << bit)
    return cost, width


@inlined
def _eliminate_logical(model: Model, scratch: Scratch, column: int, width: int) -> bool:
    for word in range(model.logical_word, model.part_word):
        bits = scratch.columns[word, column]
        if bits:
            scratch.logical_pivots[word - model.logical_word] |= bits & -bits
            break
    return _eliminate(scratch, column, width, model.logical_word, model.part_word)


@subroutine
def _eliminate(scratch: Scratch, column: int, width: int, first: int, end: int) -> bool:
    """Pivot on the column's first 1 in those words, if it has one, and clear that from the rest."""
    columns, holds = scratch.columns, scratch.holds_pivot
    for row in range(first, end):
        if columns[row, column]:
            break
    else:
        return False
    place = lowest_bit(columns[row, column])
    for other in range(width):
        holds[other] = -(columns[row, other] >> place & 1)
    for word in range(len(columns)):
        bits = columns[word, column]
        if bits:
            for other in range(width):
                columns[word, other] ^= bits & holds[other]
    return True


@inlined
def _qubit_errors(model: Model, layout: Layout, scratch: Scratch) -> float:
    columns, heads, following, keys = (
        scratch.columns,
        scratch.heads,
        scratch.following,
        scratch.keys,
    )
    for row in range(len(heads)):
        heads[row] = _NONE
    cost = 0.0
    for qubit in range(len(keys)):
        if layout.zero_for[qubit]:
            continue
        key = 0
        for word in range(model.logical_word):
            key = (key ^ key >> 32 ^ columns[word, qubit]) * _MIXER
        row, chance = key >> 40 & len(heads) - 1, model.qubit_faults[qubit]
        if not key:
            cost += chance * _harm(model, columns, qubit, _NONE)
        other = heads[row]
        while other != _NONE:
            if keys[other] == key:
                cost += chance * model.qubit_faults[other] * _harm(model, columns, qubit, other)
            other = following[other]
        keys[qubit], following[qubit], heads[row] = key, heads[row], qubit
    return cost


@inlined
def _harm(model: Model, columns: Ints, qubit: int, other: int) -> float:
    passing, infidelity = 1.0, 0.0
    for word in range(model.part_word, len(columns)):
        spoiled = columns[word, qubit] ^ (columns[word, other] if other != _NONE else 0)
        chance, wrong = weigh_fields(model.harm, spoiled)
        passing, infidelity = passing * chance, infidelity + wrong
    return passing * infidelity
