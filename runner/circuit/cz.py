"""Rewrite a table of operations in R, M, H, CZ and the rotations.

Every operation needs each of its qubits in one of two frames: as it is, or behind a Hadamard. A
Hadamard stands only where a qubit changes frame, so none could be cancelled. A measurement of Y
needs one gate in either frame: √X, or its inverse behind a Hadamard, which negates Y.

Two-qubit gates are anchors: those that shared a moment still do, and moments keep their order. The
other operations float. They follow the anchor before them at once, or from a reset on, they come
just in time for the next.
"""

import numpy as np
import scipy.sparse  # scipy.optimize loads on first use
from numpy.typing import NDArray

from codes import InputError
from runner.circuit import operations as op

_Ints = NDArray[np.int64]
_Mask = NDArray[np.bool_]

_PLAIN = {op.RESET_X: op.RESET_Z, op.SITE: op.RESET_Z, op.CX: op.CZ}
_PLAIN |= dict.fromkeys(op.MEASUREMENTS, op.MEASURE_Z)
_MARK = -1  # the kind of a step that is not written: a gate's second qubit, or the end
_LOOKAHEAD = 500  # layers
_MOMENT, _KIND, _QUBIT, _OTHER, _ROUND, _TURNED, _ANCHOR = range(7)


def in_cz_gates(table: _Ints, pinned: _Mask, data: int, end: int) -> _Ints:
    """Rows (moment, kind, qubit, other, round) in, and out. `pinned` rows are anchors too.

    All rows before the moment `end` stay before it. By then the first `data` qubits are measured,
    or back in their own frame.
    """
    steps = _with_hadamards(_steps(table, pinned, end))
    anchor, place = steps[:, _ANCHOR] == 1, np.arange(len(steps))
    before = np.maximum.accumulate(np.where(anchor, place, -1))
    after = np.minimum.accumulate(np.where(anchor, place, len(steps))[::-1])[::-1]
    layers = np.unique(steps[anchor, _MOMENT])
    layer = np.searchsorted(layers, steps[:, _MOMENT])

    # Between two anchors of one qubit there must be room for the steps between them.
    anchors = place[anchor]
    links = np.column_stack([anchors[:-1], anchors[1:]])
    links = links[steps[links[:, 0], _QUBIT] == steps[links[:, 1], _QUBIT]]
    needs = np.column_stack([layer[links], links[:, 1] - links[:, 0]])
    hooks, sites = _exposed(steps, before, after, data)
    times = _earliest_times(len(layers), needs, layer[hooks], layer[sites])

    late = np.maximum.accumulate(np.where(np.isin(steps[:, _KIND], op.RESETS), place, -1)) > before
    guide = np.where(late, after, before)
    steps[:, _MOMENT] = times[layer[guide]] + place - guide
    kinds = steps[:, _KIND]
    for kind, plain in _PLAIN.items():
        kinds[kinds == kind] = plain
    return steps[kinds != _MARK, :_TURNED]


def _steps(table: _Ints, pinned: _Mask, end: int) -> _Ints:
    """What each qubit does, in order, with the frame that it needs and whether it is an anchor."""
    kind, qubit = table[:, _KIND], table[:, _QUBIT]
    two = np.isin(kind, op.TWO_QUBIT)
    # A qubit with no gate at all must not be spared its idling by a late reset.
    alone = ~np.isin(qubit, table[two, _QUBIT : _OTHER + 1])
    turned = np.isin(kind, (op.RESET_X, op.SITE, op.MEASURE_X))
    own = np.column_stack([table, turned, two | pinned | alone])

    seconds = own[two]
    seconds[:, _TURNED] = seconds[:, _KIND] == op.CX
    seconds[:, _KIND], seconds[:, _QUBIT] = _MARK, seconds[:, _OTHER]
    rotations = own[kind == op.SITE]
    rotations[:, [_KIND, _TURNED, _ANCHOR]] = op.ROTATE, 0, 0
    unread = np.setdiff1d(qubit, qubit[table[:, _MOMENT] == end])
    ends = np.tile([end, _MARK, 0, 0, 0, 0, 1], (len(unread), 1))
    ends[:, _QUBIT] = unread

    steps = np.vstack([own, seconds, rotations, ends])
    return steps[np.lexsort((steps[:, _MOMENT], steps[:, _QUBIT]))]


def _with_hadamards(steps: _Ints) -> _Ints:
    earlier, later = steps[:-1], steps[1:]
    live = (earlier[:, _QUBIT] == later[:, _QUBIT]) & ~np.isin(earlier[:, _KIND], op.MEASUREMENTS)
    in_y = later[:, _KIND] == op.MEASURE_Y
    turns = np.flatnonzero(live & (in_y | (earlier[:, _TURNED] != later[:, _TURNED])))
    hadamards = steps[turns]
    hadamards[:, [_KIND, _OTHER, _ANCHOR]] = op.HADAMARD, 0, 0
    root = np.where(hadamards[:, _TURNED], op.SQRT_X_DAG, op.SQRT_X)
    hadamards[:, _KIND] = np.where(in_y[turns], root, op.HADAMARD)
    return np.insert(steps, turns + 1, hadamards, axis=0)


def _exposed(steps: _Ints, before: _Ints, after: _Ints, data: int) -> tuple[_Ints, _Ints]:
    """Pairs of anchors between which one idle fault spoils a state unseen: for hooks, and sites.

    A hook's ancilla is exposed around its rotation, and a site until it has gates in both frames.
    """
    rotations = np.flatnonzero(steps[:, _KIND] == op.ROTATE)
    on_site = steps[rotations, _QUBIT] < data
    hooks = [
        (before[i], after[i]) for i in rotations[~on_site] if steps[i + 1, _KIND] == op.HADAMARD
    ]
    sites = []
    for first in after[rotations[on_site]]:
        own = steps[first : np.searchsorted(steps[:, _QUBIT], steps[first, _QUBIT], "right")]
        turned = (own[:, _ANCHOR] == 1) & (own[:, _TURNED] != own[0, _TURNED])
        sites.append((first, first + turned.argmax()))
    return np.array(hooks, np.int64).reshape(-1, 2), np.array(sites, np.int64).reshape(-1, 2)


def _earliest_times(count: int, needs: _Ints, hooks: _Ints, sites: _Ints) -> _Ints:
    """A moment per layer, such that each row (earlier, later, distance) of `needs` holds."""
    if (needs[:, 0] == needs[:, 1]).any():
        raise InputError("The design is not valid: it uses a qubit twice in one moment.")
    order = np.arange(count - 1)
    needs = np.vstack([needs, np.column_stack([order, order + 1, np.ones_like(order)])])
    needs = needs[np.argsort(-needs[:, 2], kind="stable")]
    needs = needs[np.unique(needs[:, 1] * count + needs[:, 0], return_index=True)[1]]

    # Long after the rotations there is nothing to weigh: each layer comes as soon as it can.
    head = min(count, max(hooks.max(initial=0), sites.max(initial=0)) + _LOOKAHEAD)
    weighed = needs[:, 1] < head
    times = _best_times(head, needs[weighed], hooks, sites).tolist() + [0] * (count - head)
    for earlier, later, distance in needs[~weighed].tolist():
        times[later] = max(times[later], times[earlier] + distance)
    return np.array(times, np.int64)


def _best_times(count: int, needs: _Ints, hooks: _Ints, sites: _Ints) -> _Ints:
    """The least idling of hooks, then the fewest moments, then the least idling of sites.

    The constraints are differences, so the optimum is whole, and the earliest one is unique.
    """
    rows = np.repeat(np.arange(len(needs)), 2)
    signs = np.tile([1.0, -1.0], len(needs))
    matrix = scipy.sparse.csr_array((signs, (rows, needs[:, :2].ravel())), (len(needs), count))
    cost = np.ones(count)
    for spans in (sites, np.array([[0, count - 1]]), hooks):
        starts, ends = (np.bincount(side, minlength=count) for side in spans.T)
        cost += np.abs(cost).sum() * (ends - starts)
    bounds = [(0, 0)] + [(0, None)] * (count - 1)
    result = scipy.optimize.linprog(cost, matrix, -needs[:, 2], bounds=bounds, method="highs-ds")
    return np.rint(result.x).astype(np.int64)
