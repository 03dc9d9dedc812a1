"""The last stage: an exhaustive search for a lighter explanation by few faults.

The earlier stages can leave an answer that differs from the true faults by a logical error, though
those are fewer than half the distance d. Then the answer has more than d/2 components in some
sector, and the truth has fewer. So each sector is searched for an explanation with fewer components
than the answer, which is cheap. Only if there is one are whole faults searched to the *full* depth.
Otherwise they are searched to a lesser, *routine* one. It follows that:

- t < d/2 faults are corrected if t is at most the full depth, unless a wrong set is as light;
- no explanation by faults as few as the routine depth is lighter than the answer.

The search is depth-first branch and bound. One of the faults must fire any given detector that is
left, so it branches on those, and looks up the last in the table. Its lower bound is a packing:
detectors of one sector that share no component need a fault each.
"""

from itertools import count
from typing import Any, NamedTuple

import numpy as np

from codes import gf2
from codes.bits import has_bit, lowest_bit
from codes.gf2 import Words
from codes.kernels import Ints, i64, inlined, part_of_caller, subroutine
from codes.structs import struct

from .containers import NONE, IntList, IntSet, append, clear, new_list, new_set, toggle
from .index import NEIGHBOUR_WORDS, FaultIndex
from .table import ABSENT, Table, edges_of, entries_of, find, pair_at

# The full depth is the most at which the tree has this many leaves or fewer, before pruning. It
# covers the [[288,12,18]] code under bit flips, and three faults in a circuit of that family.
_MOST_LEAVES = 50_000
# With a logical error of four components or fewer, as in every injection circuit, two faults can
# defeat any decoder. A deeper search would gain little, so it gets fewer.
_FEWER_LEAVES = 100
_LOOKED_UP = 2  # a leaf finds the last two faults by one pass over a detector's
_ROUTINE_SETS = 5_000  # so few sets of faults cost about as much as the other stages
_NO_BOUND = 1 << 30  # beyond every weight
_BOTH = 2  # in place of a sector


class Depths(NamedTuple):
    """The most faults that are searched for."""

    full: int  # if a sector can do with fewer components
    routine: int  # in every shot


@struct
class Exhaustive:
    masks: Words  # the detectors of each sector, and of both
    fired: IntSet  # the detectors that the path leaves
    path: IntList  # the edge that was taken at each level
    last_edges: Ints  # per level, where its edges end
    covered: Words  # the neighbours of the packing's detectors
    answer: IntList
    depths: Depths
    lightest: int  # the least weight of a fault
    key: np.uint64 = np.uint64(0)  # the hash of `fired`
    weight: int = 0  # of the path
    bound: int = 0  # only lighter explanations are wanted


def search_depths(index: FaultIndex) -> Depths:
    degree = int(np.diff(index.faults.edge_starts).max(initial=2))

    def levels(leaves: int) -> int:
        return next(level for level in count() if degree ** (level + 1) > leaves)

    full = levels(_FEWER_LEAVES if index.on_short_logical.any() else _MOST_LEAVES) + _LOOKED_UP
    routine = min(full, levels(_ROUTINE_SETS))
    return Depths(full, routine if routine > 1 else 0)  # the sectors' search finds a single fault


def new_exhaustive(index: FaultIndex) -> Exhaustive:
    faults, depths, in_second = index.faults, search_depths(index), index.in_second
    return Exhaustive(
        masks=gf2.pack(np.array([~in_second, in_second, np.ones_like(in_second)])),
        fired=new_set(len(faults.detector_hashes)),
        path=new_list(depths.full),
        last_edges=np.empty(depths.full, np.int64),
        covered=np.empty(NEIGHBOUR_WORDS, np.uint64),
        answer=new_list(depths.full),
        depths=depths,
        lightest=int(faults.weights.min(initial=_NO_BOUND)),
    )


@part_of_caller
def find_lighter(index: FaultIndex, work: Exhaustive, syndrome: Words, answer: Ints) -> bool:
    """Returns whether `work.answer` is now an explanation that is lighter than `answer`."""
    table, weight, in_first, in_second = index.faults, i64(0), i64(0), i64(0)
    for fault in answer:
        weight += table.weights[fault]
        in_first += index.sectors[fault] & 1
        in_second += index.sectors[fault] >> 1
    most = _affordable(work, work.depths.full, weight)
    depth = min(most, work.depths.routine)
    for sector, components in ((i64(0), in_first), (i64(1), in_second)):
        if components > 1 and depth < most:
            _load(table, work, syndrome, sector, i64(_NO_BOUND))
            if _search(index, index.components, work, min(components - 1, most)):
                depth = most
    if depth == 0:
        return False
    _load(table, work, syndrome, i64(_BOTH), weight)
    return _search(index, table, work, depth)


@inlined
def _affordable(work: Exhaustive, most: int, weight: int) -> int:
    """How many faults, up to `most`, can together be lighter than this."""
    while most > 0 and most * work.lightest >= weight:
        most -= 1
    return most


@subroutine
def _load(table: Table, work: Exhaustive, syndrome: Words, sector: int, bound: int) -> None:
    clear(work.fired)
    work.key, work.bound = np.uint64(0), bound
    for w in range(len(syndrome)):
        word = syndrome[w] & work.masks[sector, w]
        while word:
            detector, word = 64 * w + lowest_bit(word), word & (word - np.uint64(1))
            toggle(work.fired, detector)
            work.key ^= table.detector_hashes[detector]


@subroutine
def _search(index: FaultIndex, table: Table, work: Exhaustive, depth: int) -> bool:
    """Find the lightest explanation by up to `depth` of the table. Returns whether there is one."""
    path, bound = work.path, work.bound
    while True:
        edge, end = _visit(index, table, work, depth - path.size)
        while edge == end:
            if not path.size:
                return work.bound < bound
            path.size -= 1
            edge, end = path.items[path.size] + 1, work.last_edges[path.size]
            _flip(table, work, edge - 1, i64(-1))
        work.last_edges[path.size] = end
        append(path, edge)
        _flip(table, work, edge, i64(1))


@inlined
def _flip(table: Table, work: Exhaustive, edge: int, sign: int) -> None:
    fault = i64(table.edge_faults[edge])
    work.key ^= table.hashes[fault]
    work.weight += sign * table.weights[fault]
    for entry in entries_of(table, fault):
        toggle(work.fired, i64(table.detectors[entry]))


@part_of_caller
def _visit(index: FaultIndex, table: Table, work: Exhaustive, levels: int) -> tuple[Any, Any]:
    """Try to end the path with one or two faults. Returns the edges to go on by, as a range."""
    room = _affordable(work, levels, work.bound - work.weight)
    if room == 1 and find(table, work.key) >= 0:
        _offer(table, work, find(table, work.key), i64(NONE))
    detector = _branch(index, table, work, room) if room > 1 else NONE
    if detector == NONE:
        return i64(0), i64(0)
    for edge in edges_of(table, detector):
        first, second = pair_at(table, edge, work.key)
        if second != ABSENT:
            _offer(table, work, first, second)
    start = i64(table.edge_starts[detector])
    return start, i64(table.edge_starts[detector + 1]) if room > _LOOKED_UP else start


@part_of_caller
def _branch(index: FaultIndex, table: Table, work: Exhaustive, room: int) -> Any:
    """The packed detector with the fewest faults, or NONE if more than `room` faults are needed."""
    covered, neighbours, branch, fewest = work.covered, index.neighbours, i64(NONE), _NO_BOUND
    in_first = in_second = 0  # the packing's sizes
    for w in range(NEIGHBOUR_WORDS):
        covered[w] = 0
    for place in range(work.fired.members.size):
        detector = work.fired.members.items[place]
        if not has_bit(covered, detector % (64 * NEIGHBOUR_WORDS)):
            in_second += index.in_second[detector]
            in_first += not index.in_second[detector]
            if max(in_first, in_second) > room:
                return i64(NONE)
            for w in range(NEIGHBOUR_WORDS):
                covered[w] |= neighbours[detector, w]
            degree = i64(table.edge_starts[detector + 1] - table.edge_starts[detector])
            if degree < fewest:
                branch, fewest = detector, degree
    return branch


@subroutine
def _offer(table: Table, work: Exhaustive, first: int, second: int) -> None:
    """The path with these two, of which the second may be NONE, is an explanation."""
    weight = work.weight + table.weights[first] + (0 if second == NONE else table.weights[second])
    if weight < work.bound:
        work.bound, work.answer.size = weight, 0
        for level in range(work.path.size):
            append(work.answer, i64(table.edge_faults[work.path.items[level]]))
        append(work.answer, first)
        if second != NONE:
            append(work.answer, second)
