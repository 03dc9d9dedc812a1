"""The standard form of a CSS code, annealed so that its logical operators are light.

The qubits split into pivots of HX, pivots of HZ and k others, the *carriers* (Gottesman's
standard form, arXiv:quant-ph/9705052). A carrier's column of the reduced HX lists the pivots that
complete it to a Z̄, and its column of the reduced HZ those of its X̄. So whatever the split, a pair
meets on its carrier alone and no other X̄ meets a Z̄.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.bits import count_bits, lowest_bit
from codes.gf2 import Bits, Words
from codes.kernels import Floats, Ints, kernel, subroutine

Indices = Ints

_X_PIVOT, _Z_PIVOT, _CARRIER = range(3)  # a qubit's roles; the first two also number HX and HZ
_STEP_WORK = 40  # what proposing a step costs, in word operations
_ONE = np.uint64(1)


class StandardForm(NamedTuple):
    columns: Words  # [matrix, qubit]: the column of the reduced matrix, packed
    qubit: Indices  # [role, slot]: the pivot of a row, or the carrier of a pair
    role: Indices  # [qubit]
    slot: Indices  # [qubit]: the row that it is the pivot of, or the pair that it carries
    k: int

    @classmethod
    def of(cls, hx: Bits, hz: Bits, x_order: Indices, z_order: Indices) -> "StandardForm":
        """The form whose HX pivots come first in `x_order`, and HZ pivots first in `z_order`."""
        n = len(x_order)
        reduced_x, x_pivots = gf2.row_reduce(hx, x_order)
        reduced_z, z_pivots = gf2.row_reduce(hz, z_order[~np.isin(z_order, x_pivots)])
        carriers = np.setdiff1d(x_order, np.concatenate([x_pivots, z_pivots]))
        words = gf2.word_count(max(len(x_pivots), len(z_pivots)) + 1)
        columns = np.zeros((2, n, words), np.uint64)
        for matrix, (reduced, pivots) in enumerate([(reduced_x, x_pivots), (reduced_z, z_pivots)]):
            packed = gf2.pack(reduced[: len(pivots)].T)
            columns[matrix, :, : packed.shape[1]] = packed
        qubit, (role, slot) = np.zeros((3, n), np.int64), np.zeros((2, n), np.int64)
        for index, members in enumerate([x_pivots, z_pivots, carriers]):
            qubit[index, : len(members)] = members
            role[members], slot[members] = index, np.arange(len(members))
        return cls(columns, qubit, role, slot, len(carriers))

    @property
    def carriers(self) -> Indices:
        return self.qubit[_CARRIER, : self.k]

    @property
    def is_z_pivot(self) -> NDArray[np.bool_]:
        return self.role == _Z_PIVOT

    def logicals(self) -> tuple[Bits, Bits]:
        """The symplectic pairs (lx, lz), one for each carrier."""
        carriers = self.carriers
        lz, lx = np.zeros((2, self.k, len(self.role)), np.uint8)
        for matrix, operators in enumerate([lz, lx]):
            rank = int(np.count_nonzero(self.role == matrix))
            operators[:, self.qubit[matrix, :rank]] = gf2.unpack(
                self.columns[matrix, carriers], rank
            )
            operators[np.arange(self.k), carriers] = 1
        return lx, lz


@kernel(allocates=True)
def anneal(
    form: StandardForm,
    cost: Indices,
    temperatures: Floats,
    work: int,
    rng: np.random.Generator,
) -> None:
    """Metropolis steps on `form`, in place, to lower the sum over pairs of cost[weight].

    A pair's weight is |X̄| + |Z̄| less the carrier's 2. A step swaps the roles of two qubits. Each
    temperature gets `work` word operations, so the time is bounded and no clock is read.
    """
    columns, qubit, role, slot, k = form
    n, words = columns.shape[1:]
    weights = np.zeros(k, np.int64)
    for pair in range(k):
        for matrix in range(2):
            weights[pair] += _weight(columns, matrix, qubit[_CARRIER, pair])
    trial = weights.copy()
    for temperature in temperatures:
        left = work
        while left > 0:
            left -= _STEP_WORK + k + words
            draw = int(rng.random() * 2 * n)
            matrix, entering = draw & 1, draw >> 1
            if role[entering] == matrix:
                matrix = 1 - matrix
            row = _pick_row(columns, matrix, entering, rng.random())
            if row < 0:
                continue
            leaving, other, place = qubit[matrix, row], role[entering], slot[entering]
            # To swap two pivots, each must be able to stand in for the other.
            if other != _CARRIER and not _bit(columns, other, leaving, place):
                continue
            change = 0
            for pair in range(k):
                carrier, weight = qubit[_CARRIER, pair], weights[pair]
                if carrier == entering:
                    weight += _weight(columns, 1 - matrix, leaving)
                    weight -= _weight(columns, 1 - matrix, entering)
                else:
                    if _bit(columns, matrix, carrier, row):
                        weight += _weight_gain(columns, matrix, carrier, entering)
                        left -= words
                    if other != _CARRIER and _bit(columns, other, carrier, place):
                        weight += _weight_gain(columns, other, carrier, leaving)
                        left -= words
                trial[pair] = weight
                change += cost[weight] - cost[weights[pair]]
            if change > 0 and rng.random() >= math.exp(-change / temperature):
                continue
            left -= _pivot(columns, matrix, row, entering)
            if other != _CARRIER:
                left -= _pivot(columns, other, place, leaving)
            qubit[matrix, row], role[entering], slot[entering] = entering, matrix, row
            qubit[other, place], role[leaving], slot[leaving] = leaving, other, place
            weights, trial = trial, weights


@subroutine
def _bit(columns: Words, matrix: int, qubit: int, row: int) -> bool:
    return columns[matrix, qubit, row >> 6] >> np.uint64(row & 63) & _ONE != 0


@subroutine
def _weight(columns: Words, matrix: int, qubit: int) -> int:
    weight = 0
    for w in range(columns.shape[2]):
        weight += count_bits(columns[matrix, qubit, w])
    return weight


@subroutine
def _pick_row(columns: Words, matrix: int, qubit: int, fraction: float) -> int:
    """The row of the 1 that lies this far through the column's 1s, or -1 if it has none."""
    skip = int(fraction * _weight(columns, matrix, qubit))
    for w in range(columns.shape[2]):
        word = columns[matrix, qubit, w]
        if skip < count_bits(word):
            for _ in range(skip):
                word &= word - _ONE
            return 64 * w + lowest_bit(word)
        skip -= count_bits(word)
    return -1


@subroutine
def _weight_gain(columns: Words, matrix: int, carrier: int, entering: int) -> int:
    """The weight that a carrier's column gains from a pivot in a row that both columns hold."""
    gain = 1  # the pivot row keeps its 1
    for w in range(columns.shape[2]):
        word = columns[matrix, carrier, w]
        gain += count_bits(word ^ columns[matrix, entering, w]) - count_bits(word)
    return gain


@subroutine
def _pivot(columns: Words, matrix: int, row: int, entering: int) -> int:
    """Make `entering` the pivot of `row`, and return the word operations spent."""
    n, words = columns.shape[1:]
    word, bit = row >> 6, _ONE << np.uint64(row & 63)
    columns[matrix, entering, word] ^= bit  # so the loop keeps the pivot row, and skips this column
    work = n
    for qubit in range(n):
        if columns[matrix, qubit, word] & bit:
            for w in range(words):
                columns[matrix, qubit, w] ^= columns[matrix, entering, w]
            work += words
    for w in range(words):
        columns[matrix, entering, w] = 0
    columns[matrix, entering, word] = bit
    return work
