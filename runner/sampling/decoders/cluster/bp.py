"""Belief propagation on a submatrix of the check matrix: sum-product, a row at a time.

Beliefs and messages are odds, p/(1 − p), so that it needs no logarithm.
"""

import numpy as np

from codes.kernels import part_of_caller, subroutine
from codes.structs import struct

from .containers import F32, U32, IntList, IntSet, new_list, new_set
from .table import Table, edges_of

_ONE = np.float32(1)
# These keep every float32 finite, and every divisor from 0.
_MOST_BIAS, _TINY = np.float32(1) - np.float32(1e-4), np.float32(1e-12)
_LEAST_ODDS, _MOST_ODDS = np.float32(1e-25), np.float32(1e25)


@struct
class Submatrix:
    """A row for each of some detectors, and a column for each component that fires only those."""

    rows: IntSet  # a detector's place in the set is its row
    columns: IntList
    odds: F32  # per component, that it happened; 0 outside the submatrix
    fired: int = 0  # the first this many rows have fired


@struct
class Messages:
    """The Tanner graph of a submatrix. All but the first are per edge."""

    starts: U32  # per row, where its edges begin
    components: U32
    to_component: F32
    to_detector: F32  # the component's odds without the message from this detector
    biases: F32  # 1 − 2p, for those odds


def new_submatrix(components: Table) -> Submatrix:
    count, detectors = len(components.weights), len(components.detector_hashes)
    return Submatrix(new_set(detectors), new_list(count), np.zeros(count, np.float32))


def new_messages(components: Table) -> Messages:
    starts, edges = np.zeros_like(components.edge_starts), len(components.edge_faults) + 1
    return Messages(starts, np.empty(edges, np.uint32), *np.empty((3, edges), np.float32))


@subroutine(fast_math=True)
def propagate(table: Table, matrix: Submatrix, graph: Messages, iterations: int) -> None:
    """Turn the submatrix's prior odds into posterior ones."""
    odds, components, messages = matrix.odds, graph.components, graph.to_component
    count = np.uint32(0)
    for row in range(matrix.rows.members.size):
        for edge in edges_of(table, matrix.rows.members.items[row]):
            components[count], messages[count] = table.edge_faults[edge], _ONE
            count = np.uint32(count + (odds[components[count]] > 0))
        graph.starts[row + 1] = count
    for _ in range(iterations):
        converged = True
        for row in range(matrix.rows.members.size):
            converged &= _update_row(graph, odds, row, row < matrix.fired)
        if converged:
            break


@part_of_caller
def _update_row(graph: Messages, odds: F32, row: int, fired: bool) -> bool:
    """Returns whether the likely components satisfied the row. Short loops are vectorised."""
    components, messages = graph.components, graph.to_component
    beliefs, biases = graph.to_detector, graph.biases
    edges = range(graph.starts[row], graph.starts[row + 1])
    for edge in edges:
        beliefs[edge] = odds[components[edge]]
    product = -_ONE if fired else _ONE
    for edge in edges:
        own = beliefs[edge] / messages[edge]
        beliefs[edge], biases[edge] = own, (_ONE - own) / (_ONE + own) + _TINY
        product *= biases[edge]
    for edge in edges:
        others = min(max(product / biases[edge], -_MOST_BIAS), _MOST_BIAS)
        # The mean of the new message and the old. Undamped, short cycles diverge.
        messages[edge] = np.sqrt((_ONE - others) / (_ONE + others) * messages[edge])
        beliefs[edge] = min(max(beliefs[edge] * messages[edge], _LEAST_ODDS), _MOST_ODDS)
    parity = False
    for edge in edges:
        parity ^= odds[components[edge]] > _ONE
        odds[components[edge]] = beliefs[edge]
    return parity == fired
