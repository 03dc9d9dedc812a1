"""Ordered statistics decoding (arXiv:1904.02703) of a submatrix, by the odds that BP has left.

Gaussian elimination takes the likeliest columns as pivots, until they span the syndrome. After
that, a column replaces a pivot whenever this makes the answer lighter.
"""

from typing import Any

import numpy as np

from codes.bits import flip_bit, has_bit, lowest_bit
from codes.gf2 import Words, word_count
from codes.kernels import i64, inlined, part_of_caller, subroutine
from codes.structs import struct

from .best_first import Problem, search_weight
from .bp import Submatrix
from .containers import I32, NONE, U32, append, listed
from .table import Table, entries_of

_MORE_COLUMNS = 12  # per row, that are tried once there is an answer; tuned on simulated shots
_MOST_WORDS = 1 << 24  # 128 MB, which hold 32,000 rows
_RANKS, _RANK_SHIFT = 2048, 20  # odds are sorted by the leading 11 bits of a positive float32


@struct
class Elimination:
    """Vectors have a bit per row, and are written in the basis of the pivots so far."""

    units: Words  # the unit vector of each row, one after another
    syndrome: Words
    column: Words  # the one at hand
    unpivoted: Words  # the rows that have no pivot yet
    pivots: I32  # per row, a component
    ranked: U32  # the columns, likeliest first
    tally: I32  # per rank
    height: int = 0
    words: int = 0  # per vector


def new_elimination(components: Table) -> Elimination:
    detectors = len(components.detector_hashes)
    syndrome, column, unpivoted = np.empty((3, word_count(detectors)), np.uint64)
    return Elimination(
        units=np.empty(min(detectors * word_count(detectors), _MOST_WORDS), np.uint64),
        syndrome=syndrome,
        column=column,
        unpivoted=unpivoted,
        pivots=np.empty(detectors, np.int32),
        ranked=np.empty(len(components.weights), np.uint32),
        tally=np.empty(_RANKS + 1, np.int32),
    )


@inlined
def make_room(work: Elimination, height: int) -> bool:
    """Returns whether this many rows fit."""
    work.height, work.words = height, height + 63 >> 6
    return height * work.words <= len(work.units)


@subroutine
def ordered_statistics(
    table: Table, matrix: Submatrix, work: Elimination, problem: Problem
) -> bool:
    """Returns whether the columns span the syndrome. It clears the odds."""
    _rank_columns(matrix, work)
    _start(work, matrix.fired)
    solved, more = False, _MORE_COLUMNS * work.height
    for place in range(matrix.columns.size):
        more -= solved
        if more < 0:
            break
        component = i64(work.ranked[place])
        row = _load_column(table, matrix, work, component)
        if solved and row == NONE:
            row = _worth_replacing(work, problem, component)
        if row != NONE:
            work.pivots[row] = component
            solved = _pivot(work, row)
    problem.answer.size = 0
    for row in range(work.height):
        if has_bit(work.syndrome, row):
            append(problem.answer, i64(work.pivots[row]))
    return solved


@inlined
def _rank(odds: float) -> int:
    return _RANKS - 1 - i64(np.float32(odds).view(np.int32) >> _RANK_SHIFT)


@part_of_caller
def _rank_columns(matrix: Submatrix, work: Elimination) -> None:
    """A counting sort."""
    tally, odds = work.tally, matrix.odds
    for rank in range(_RANKS + 1):
        tally[rank] = 0
    for component in listed(matrix.columns):
        tally[_rank(odds[component]) + 1] += 1
    for rank in range(_RANKS):
        tally[rank + 1] += tally[rank]
    for component in listed(matrix.columns):
        rank = _rank(odds[component])
        work.ranked[tally[rank]], odds[component] = component, 0
        tally[rank] += 1


@part_of_caller
def _start(work: Elimination, fired: int) -> None:
    units = work.units
    for w in range(work.height * work.words):
        units[w] = 0
    for w in range(work.words):
        work.syndrome[w] = work.unpivoted[w] = 0
    for row in range(work.height):
        flip_bit(units, 64 * work.words * row + row)
        flip_bit(work.unpivoted, row)
        if row < fired:
            flip_bit(work.syndrome, row)


@part_of_caller
def _load_column(table: Table, matrix: Submatrix, work: Elimination, component: int) -> Any:
    """Returns a row on which it can be a new pivot, or NONE if the pivots span it."""
    column, units, words, free_row = work.column, work.units, np.uint64(work.words), i64(NONE)
    for w in range(words):
        column[w] = 0
    for entry in entries_of(table, component):
        row = matrix.rows.places[table.detectors[entry]]
        if row != NONE:
            for w in range(words):
                column[w] ^= units[np.uint64(row) * words + w]
    for w in range(words):
        if column[w] & work.unpivoted[w]:
            free_row = 64 * i64(w) + lowest_bit(column[w] & work.unpivoted[w])
    return free_row


@part_of_caller
def _worth_replacing(work: Elimination, problem: Problem, component: int) -> Any:
    """The row of a pivot that the column should replace in the answer, or NONE."""
    gain, replaced = -search_weight(problem, component), i64(NONE)
    for w in range(work.words):
        rows = work.column[w]
        while rows:
            row, rows = 64 * w + lowest_bit(rows), rows & (rows - np.uint64(1))
            weight = search_weight(problem, i64(work.pivots[row]))
            used = has_bit(work.syndrome, row)
            gain, replaced = (gain + weight, row) if used else (gain - weight, replaced)
    return replaced if gain > 0 else NONE


@part_of_caller
def _pivot(work: Elimination, row: int) -> bool:
    """Make the column the row's pivot. Returns whether the pivots now span the syndrome."""
    column, units, syndrome, words = work.column, work.units, work.syndrome, np.uint64(work.words)
    if has_bit(work.unpivoted, row):
        flip_bit(work.unpivoted, row)
    flip_bit(column, row)
    at, bit = np.uint64(row >> 6), np.uint64(1) << np.uint64(row & 63)  # out of the hottest loop
    for start in range(np.uint64(0), np.uint64(work.height) * words, words):
        if units[start + at] & bit:
            for w in range(words):
                units[start + w] ^= column[w]
    changes, spanned = has_bit(syndrome, row), True
    for w in range(words):
        if changes:
            syndrome[w] ^= column[w]
        spanned &= not syndrome[w] & work.unpivoted[w]
    return spanned
