"""The fallback where the best-first search gives up: BP+OSD around the fired detectors.

As in localized statistics decoding (arXiv:2406.18655), the submatrix grows until it holds an
answer. So it finds one if there is one, in a time set by the syndrome and not by the model.
"""

import numpy as np

from codes.kernels import Ints, i64, part_of_caller, subroutine
from codes.structs import struct

from .best_first import Problem, search_weight
from .bp import Messages, Submatrix, new_messages, new_submatrix, propagate
from .containers import NONE, IntSet, append, clear, listed, toggle
from .osd import Elimination, make_room, new_elimination, ordered_statistics
from .table import NAT, Table, edges_of, entries_of, faults_from


@struct
class Fallback:
    matrix: Submatrix
    messages: Messages
    elimination: Elimination
    iterations: int  # of BP


def new_fallback(table: Table, iterations: int) -> Fallback:
    return Fallback(new_submatrix(table), new_messages(table), new_elimination(table), iterations)


@subroutine
def bp_osd(table: Table, work: Fallback, problem: Problem) -> bool:
    """Returns whether it has found an answer."""
    matrix, rows = work.matrix, work.matrix.rows.members
    for detector in listed(problem.syndrome.members):
        if detector < problem.limit:
            toggle(matrix.rows, detector)
    matrix.fired, grown, solved = rows.size, 0, False
    while not solved and grown < rows.size:
        boundary, grown = rows.items[grown : rows.size], rows.size
        _add_neighbours(table, matrix.rows, boundary, problem.limit)
        if not make_room(work.elimination, rows.size):
            break
        _list_columns(table, matrix, problem)
        propagate(table, matrix, work.messages, work.iterations)
        solved = ordered_statistics(table, matrix, work.elimination, problem)
    clear(matrix.rows)
    return solved


@part_of_caller
def _add_neighbours(table: Table, rows: IntSet, boundary: Ints, limit: int) -> None:
    """Take in every detector that shares a component with one of the boundary."""
    places = rows.places
    for detector in boundary:
        for edge in edges_of(table, detector):
            for entry in entries_of(table, i64(table.edge_faults[edge])):
                neighbour = table.detectors[entry]
                if places[neighbour] == NONE and neighbour < limit:
                    toggle(rows, i64(neighbour))


@part_of_caller
def _list_columns(table: Table, matrix: Submatrix, problem: Problem) -> None:
    places, limit, matrix.columns.size = matrix.rows.places, problem.limit, 0
    for first in listed(matrix.rows.members):
        for component in faults_from(table, first):
            inside = True
            for entry in entries_of(table, component):
                detector = table.detectors[entry]
                inside &= (places[detector] != NONE) | (detector >= limit)
            if inside:
                append(matrix.columns, component)
                weight = search_weight(problem, component)
                matrix.odds[component] = np.exp(np.float32(weight / -NAT))
