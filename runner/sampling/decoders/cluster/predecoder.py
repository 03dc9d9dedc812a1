"""The predecoder: a first answer for one sector, in linear time.

It takes the components whose detectors have all fired, and repairs small remainders from the table.
Throughout, the syndrome of a sector's answer and its residual add up to the shot's.
"""

import numpy as np

from codes.bits import flip_bit, has_bit, next_bit
from codes.gf2 import Words
from codes.kernels import i64, inlined, part_of_caller, subroutine
from codes.structs import struct

from .best_first import REWARD
from .containers import NONE, IntList, append, new_list, pop, push
from .table import ABSENT, NAT, Table, edges_of, ends, entries_of, faults_from, pair_at

# Tuned on simulated shots.
_LONG_RUN = 24  # a run of more detectors than this is cut, once it covers two spans
_MOST_NEAR = 5  # components of the answer around a repair
_MOST_PER_DETECTOR = 14 * NAT // 3  # a dearer repair may hide a lighter answer, and is searched


@struct
class Sector:
    """One sector of the shot at hand."""

    detectors: Words  # those of the sector, as bits
    residual: Words
    answer: IntList
    windows: IntList  # the first and the last detector of each that regions.py has searched


@struct
class Run:
    """Detectors of the residual that follow each other closely in number."""

    first: int = 0
    last: int = 0
    count: int = 0
    key: np.uint64 = np.uint64(0)  # their hash
    following: int = 0  # the next detector of the residual, or NONE


@struct
class Predecoder:
    heap: IntList
    near: IntList  # NONE, and then the places in the answer of the components near the run
    run: Run


def new_predecoder(components: Table, capacity: int) -> Predecoder:
    return Predecoder(new_list(len(components.weights)), new_list(capacity + 1), Run())


@inlined
def flip_residual(table: Table, sector: Sector, component: int) -> None:
    for entry in entries_of(table, component):
        flip_bit(sector.residual, table.detectors[entry])


@inlined
def take(table: Table, sector: Sector, component: int) -> None:
    flip_residual(table, sector, component)
    append(sector.answer, component)


@inlined
def read_run(table: Table, residual: Words, run: Run, gap: int) -> None:
    """Move on to the next run, whose detectors are at most `gap` apart."""
    first = ahead = last = run.following
    count, key, end = 0, np.uint64(0), len(table.detector_hashes) - table.span
    while 0 <= ahead <= last + gap:
        if count >= _LONG_RUN and first + 2 * table.span < ahead < end:
            break
        last, count, key = ahead, count + 1, key ^ table.detector_hashes[ahead]
        ahead = next_bit(residual, ahead + 1)
    run.first, run.last, run.count, run.key, run.following = first, last, count, key, ahead


@subroutine
def predecode(table: Table, work: Predecoder, sector: Sector) -> int:
    """Returns how many detectors are left in the residual."""
    _take_fired(table, work.heap, sector)
    run, left = work.run, 0
    run.following = next_bit(sector.residual, i64(0))
    while run.following != NONE:
        read_run(table, sector.residual, run, table.span)
        work.near.size = 0
        append(work.near, i64(NONE))
        for place in range(sector.answer.size):
            low, high = ends(table, sector.answer.items[place])
            if max(high, run.last) - min(low, run.first) <= 2 * table.span:
                append(work.near, place)
        if work.near.size > _MOST_NEAR + 1 or not _repair(table, work, sector):
            left += run.count
    return left


@inlined
def _all_fired(table: Table, residual: Words, component: int) -> bool:
    fired = True
    for entry in entries_of(table, component):
        fired &= has_bit(residual, table.detectors[entry])
    return fired


@part_of_caller
def _take_fired(table: Table, heap: IntList, sector: Sector) -> None:
    """Take the components whose detectors have all fired, best first."""
    residual, folded, heap.size = sector.residual, table.folded, 0
    detector = next_bit(residual, i64(0))
    while detector != NONE:
        nearby = np.uint64(0)
        for w in range(detector >> 6, min((detector + table.span >> 6) + 1, len(residual))):
            nearby |= residual[w]
        for component in faults_from(table, detector):
            if not folded[np.uint64(component)] & ~nearby:
                size = i64(table.starts[component + 1] - table.starts[component])
                # A component of one detector fits anywhere, and would hide a residual.
                if size > 1 and _all_fired(table, residual, component):
                    push(heap, table.weights[component] - REWARD * size, component)
        detector = next_bit(residual, detector + 1)
    while heap.size:
        best = pop(heap)
        if _all_fired(table, residual, best):
            take(table, sector, best)


@part_of_caller
def _repair(table: Table, work: Predecoder, sector: Sector) -> bool:
    """Explain the run by one or two components, in place of at most two of those near it."""
    answer, near, weights = sector.answer, work.near.items, table.weights
    best = _MOST_PER_DETECTOR * work.run.count
    dropped = added = (i64(NONE), i64(NONE))
    for i in range(work.near.size):
        for j in range(max(i, 1)):
            key, saved = work.run.key, 0
            for place in (near[i], near[j]):
                if place != NONE:
                    key ^= table.hashes[answer.items[place]]
                    saved += weights[answer.items[place]]
            for edge in edges_of(table, work.run.first):
                a, b = pair_at(table, edge, key)
                if b != ABSENT:
                    cost = weights[a] + (0 if b == NONE else weights[b]) - saved
                    if cost < best:
                        best, added, dropped = cost, (a, b), (near[i], near[j])
    for place in dropped:
        if place != NONE:
            flip_residual(table, sector, answer.items[place])
            answer.size -= 1
            answer.items[place] = answer.items[answer.size]
    for component in added:
        if component != NONE:
            take(table, sector, component)
    return added[0] != NONE
