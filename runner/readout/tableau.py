"""What a setting measures, kept up to date while its letters change one at a time.

The tableau has a row for each check and for each state's Ȳ. A row *clashes* with a qubit where it
anticommutes with that qubit's letter. Rows of checks are multiplied into other rows, as in Gaussian
elimination, to keep this invariant: each is either the only row that clashes with some qubit, its
pivot, or it clashes with none and is a detector. A state is then read if its row has no clash.

`Setting` works out the same from scratch. This is here for speed, and a test holds the two equal.
"""

from typing import NamedTuple

import numpy as np

from codes import CssCode, gf2
from codes.bits import count_bits, flip_bit, has_bit, lowest_bit
from codes.gf2 import Bits, Words
from codes.kernels import Ints, i64, inlined, kernel, subroutine
from runner.noise.channels import X, Z

_NONE = -1
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # of Fibonacci hashing: 2⁶⁴ over the golden ratio


class Tableau(NamedTuple):
    """Rows are bits of words. The checks' words come first, and then the states'."""

    x: Words  # [qubit, word]
    z: Words
    letters: Ints  # per qubit: x + 2z, or 0 until it has one
    pivots: Ints  # per qubit: the row whose pivot it is, or −1
    detectors: Words  # marks those rows, in the checks' words
    unread: Words  # marks the states that are not read, as of the latest `count_unread`
    # Room to work in.
    rows: Words
    syndromes: Words  # per qubit, a hash
    table: Ints  # qubits by that hash, with linear probing

    @classmethod
    def of(cls, code: CssCode, lx: Bits, lz: Bits) -> "Tableau":
        x, z = (
            np.hstack([gf2.pack(np.vstack(checks).T), gf2.pack(logicals.T)])
            for checks, logicals in (((code.hx, 0 * code.hz), lx), ((0 * code.hx, code.hz), lz))
        )
        return cls(
            x,
            z,
            np.zeros(code.n, np.int64),
            np.full(code.n, _NONE),
            gf2.pack(np.ones(len(code.checks), bool)),
            gf2.pack(np.ones(len(lx), bool)),
            np.zeros(x.shape[1], np.uint64),
            np.zeros(code.n, np.uint64),
            np.zeros(2 << code.n.bit_length(), np.int64),
        )


@kernel
def set_letter(tableau: Tableau, qubit: int, letter: int) -> None:
    row = tableau.pivots[qubit]
    tableau.pivots[qubit], tableau.letters[qubit] = _NONE, 0
    if row != _NONE:
        flip_bit(tableau.detectors, row)
        for other in range(len(tableau.letters)):
            if _clashes(tableau, other, row >> 6) >> np.uint64(row & 63) & np.uint64(1):
                _pivot(tableau, row, other)
                break
    tableau.letters[qubit] = letter
    for word in range(len(tableau.detectors)):
        clashing = _clashes(tableau, qubit, word) & tableau.detectors[word]
        if clashing:
            _pivot(tableau, 64 * word + lowest_bit(clashing), qubit)
            break


@inlined
def _clashes(tableau: Tableau, qubit: int, word: int) -> np.uint64:
    letter, nothing = tableau.letters[qubit], np.uint64(0)
    of_x = tableau.x[qubit, word] if letter & Z else nothing
    return of_x ^ (tableau.z[qubit, word] if letter & X else nothing)


@subroutine
def _pivot(tableau: Tableau, row: int, qubit: int) -> None:
    """Multiply a detector's row into each other row that clashes with the qubit."""
    others = tableau.rows
    for word in range(len(others)):
        others[word] = _clashes(tableau, qubit, word)
    flip_bit(others, row)
    flip_bit(tableau.detectors, row)
    tableau.pivots[qubit] = row
    for side in (tableau.x, tableau.z):
        for each in range(len(side)):
            if has_bit(side[each], row):
                for word in range(len(others)):
                    side[each, word] ^= others[word]


@kernel
def count_unread(tableau: Tableau) -> int:
    """How many states the letters do not read. It marks them too."""
    total = 0
    for word in range(len(tableau.unread)):
        clashing = np.uint64(0)
        for qubit in range(len(tableau.letters)):
            clashing |= _clashes(tableau, qubit, len(tableau.detectors) + word)
        tableau.unread[word] = clashing
        total += count_bits(clashing)
    return total


@kernel
def count_errors(tableau: Tableau) -> int:
    """The outcomes that one wrong bit spoils, summed over the bits. `count_unread` comes first.

    A wrong bit fires the detectors that hold it. The decoder does nothing if there are none, and
    otherwise blames the first qubit that has the same ones.
    """
    unread, checks = tableau.unread, len(tableau.detectors)
    tableau.table[:] = _NONE
    errors = 0
    for qubit in range(len(tableau.letters)):
        blamed = _first_alike(tableau, qubit)
        for word in range(len(unread)):
            wrong = _bits(tableau, qubit, checks + word)
            if blamed != _NONE:
                wrong ^= _bits(tableau, blamed, checks + word)
            errors += count_bits(wrong & ~unread[word])
    return errors


@inlined
def _bits(tableau: Tableau, qubit: int, word: int) -> np.uint64:
    """Of the rows that do not clash with the qubit, those that hold it."""
    return tableau.z[qubit, word] if tableau.letters[qubit] == Z else tableau.x[qubit, word]


@inlined
def _first_alike(tableau: Tableau, qubit: int) -> int:
    """The first qubit that is in the same detectors, or −1 if this one is in none."""
    syndrome = np.uint64(0)
    for word in range(len(tableau.detectors)):
        syndrome = (syndrome ^ _bits(tableau, qubit, word) & tableau.detectors[word]) * _MULTIPLIER
        syndrome ^= syndrome >> np.uint64(32)
    if not syndrome:
        return i64(_NONE)
    tableau.syndromes[qubit], table = syndrome, tableau.table
    place = i64(syndrome * _MULTIPLIER >> np.uint64(32)) & len(table) - 1
    while table[place] != _NONE and tableau.syndromes[table[place]] != syndrome:
        place = place + 1 & len(table) - 1
    if table[place] == _NONE:
        table[place] = qubit
    return table[place]
