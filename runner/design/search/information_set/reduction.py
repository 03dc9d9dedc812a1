"""[HX; LX] row-reduced on an information set, and the exchange of one pivot for another.

The reduced matrix is kept twice, as operators. Column q is the Z operator on q and some pivots that
commutes with every X check. Row p is the product of X checks that holds p and no other pivot. So
p lies in column q just when q lies in row p, and an exchange is one rank-one update of each.
"""

import numpy as np

from codes import CssCode, gf2
from codes.bits import count_bits, has_bit, lowest_bit, random_hashes
from codes.gf2 import Bits, Words
from codes.kernels import Ints, i64, inlined, subroutine
from codes.structs import struct

NO_STATE = -1


@struct
class Reduction:
    """The tables by qubit end with a row of zeros, for the qubit n that pads an injection point."""

    columns: Words  # [qubit, word]: zero for a pivot
    rows: Words  # [qubit, word]: zero for any other
    x_bars: Words  # [state, word]: the X̄ that holds no pivot
    classes: Ints  # per qubit: a linear hash of its class
    wanted: Ints  # per state: the hash of its class. Its low bits are the state's number.
    listed: Ints  # scratch, for `list_bits`


def around(first: Bits, last: Bits, rng: np.random.Generator) -> Ints:
    """The qubits at random, but those of the operators `first` first and of `last` last."""
    return np.argsort(rng.random(first.shape[1]) - first.any(axis=0) + 2 * last.any(axis=0))


def reduce_on(code: CssCode, order: Ints) -> tuple[Ints, Bits, Bits]:
    """The first information set in `order`, with HX reduced on it and the X̄ that avoid it."""
    rows, pivots = gf2.row_reduce(code.hx, order)
    rows = rows[: len(pivots)]
    return pivots, rows, code.lx ^ gf2.overlaps(code.lx[:, pivots], rows.T)


def reduction_of(code: CssCode, order: Ints, logicals: Ints) -> Reduction:
    """State i is the logical qubit `logicals[i]`."""
    pivots, reduced, x_bars = reduce_on(code, order)
    rows = np.zeros((code.n + 1, code.n), np.uint8)
    rows[pivots] = reduced
    columns = np.eye(code.n + 1, code.n, dtype=np.uint8)
    columns[: code.n] ^= rows[: code.n].T

    size = 1 << len(logicals).bit_length()
    hashes = random_hashes(code.k, stream=5).view(np.int64)
    hashes[logicals] = hashes[logicals] & -size | np.arange(len(logicals))
    classes = np.zeros(code.n + 1, np.int64)
    logical, qubit = np.nonzero(x_bars)
    np.bitwise_xor.at(classes, qubit, hashes[logical])
    wanted = np.full(size, -1)
    wanted[: len(logicals)] = hashes[logicals]
    listed = np.zeros(code.n, np.int64)
    return Reduction(
        gf2.pack(columns), gf2.pack(rows), gf2.pack(x_bars[logicals]), classes, wanted, listed
    )


@inlined
def state_of(reduction: Reduction, hashed: int) -> int:
    """The state whose class has this hash, or NO_STATE."""
    state = hashed & (len(reduction.wanted) - 1)
    return state if reduction.wanted[np.uint64(state)] == hashed else i64(NO_STATE)


@subroutine
def exchange(reduction: Reduction, entering: int, leaving: int) -> int:
    """Make `entering` a pivot in place of `leaving`, which its column holds. Returns the work."""
    columns, rows, listed = reduction.columns, reduction.rows, reduction.listed
    for state in range(len(reduction.x_bars)):
        if has_bit(reduction.x_bars[state], entering):
            add(reduction.x_bars[state], rows[leaving])
    in_row, change = list_bits(rows[leaving], listed), reduction.classes[entering]
    for index in range(in_row):
        reduction.classes[listed[index]] ^= change
    _add_to_listed(columns, entering, listed, in_row)
    in_column = list_bits(columns[leaving], listed)  # it is now what that of `entering` was
    _add_to_listed(rows, leaving, listed, in_column)
    return (in_row + in_column) * rows.shape[1]


@inlined
def _add_to_listed(table: Words, source: int, listed: Ints, count: int) -> None:
    for word in range(table.shape[1]):
        bits = table[source, word]
        if bits:
            for index in range(count):
                table[np.uint64(listed[index]), word] ^= bits


@inlined
def add(target: Words, source: Words) -> None:
    for word in range(len(target)):
        target[word] ^= source[word]


@inlined
def weight(words: Words) -> int:
    total = 0
    for word in range(len(words)):
        total += count_bits(words[word])
    return total


@inlined
def list_bits(words: Words, listed: Ints) -> int:
    """Write the places of the 1s into `listed`, and return how many there are."""
    count = 0
    for word in range(len(words)):
        bits = words[word]
        while bits:
            listed[np.uint64(count)] = 64 * word + lowest_bit(bits)
            count += 1
            bits &= bits - np.uint64(1)
    return count
