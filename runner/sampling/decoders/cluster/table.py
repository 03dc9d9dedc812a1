"""Faults tabulated by detector, and by a hash of their whole syndrome.

A syndrome's hash is the XOR of its detectors' hashes, so hashes add as syndromes do. That makes it
cheap to list all explanations by one or two faults: one of them fires any given detector of the
syndrome, and the other is looked up. Equal hashes, of 64 bits, are taken for equal syndromes.
"""

from typing import Any

import numpy as np
import scipy.sparse

from codes.gf2 import Words
from codes.kernels import i64, inlined
from codes.structs import struct
from runner.analysis.faults import detector_hashes, syndrome_keys

from .containers import I32, NONE, U32

NAT = 64  # weights are log((1 − p)/p) in whole numbers, with this many to the unit
ABSENT = -2  # no fault has the syndrome, whereas NONE has the empty one
_SLOT_SHIFT = np.uint64(20)  # a hash's slot comes from other bits than its place in the filter


@struct
class Table:
    """Faults with distinct, non-empty syndromes, in the order of their first detectors."""

    weights: I32
    starts: U32  # per fault, where its detectors begin
    detectors: U32
    folded: Words  # per fault, its detectors modulo 64 as bits, for quick tests of overlap
    hashes: Words  # per fault
    detector_hashes: Words
    first_fault: U32  # per detector, the first fault that begins there or later
    edge_starts: U32  # per detector, where its edges in the Tanner graph begin
    edge_faults: U32
    edge_hashes: Words  # `hashes[edge_faults]`, to be read in sequence
    bloom: Words  # a Bloom filter of the hashes, small enough to stay in cache
    slots: I32  # an open-addressed hash table of the faults
    span: int  # no fault's detectors are further apart in number


def tabulate(rows: scipy.sparse.csr_array, weights: I32) -> Table:
    starts, detectors = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
    first, last = detectors[starts[:-1]], detectors[starts[1:] - 1]
    hashes, by_detector = syndrome_keys(rows), rows.tocsc()
    size = 4 << len(hashes).bit_length()
    bloom, slots = np.zeros(max(1, size // 16), np.uint64), np.full(size, ABSENT, np.int32)
    held = np.append(hashes, np.uint64(0))
    np.bitwise_or.at(bloom, held & np.uint64(len(bloom) - 1), _bloom_bits.py_func(held))
    waiting, places = np.arange(len(hashes)), (hashes >> _SLOT_SHIFT).astype(np.int64)
    while len(waiting):
        places %= size
        free = slots[places] == ABSENT
        slots[places[free]] = waiting[free]
        lost = slots[places] != waiting
        waiting, places = waiting[lost], places[lost] + 1
    return Table(
        weights=weights,
        starts=starts,
        detectors=detectors,
        folded=np.bitwise_or.reduceat(np.uint64(1) << (detectors & 63), starts[:-1]),
        hashes=hashes,
        detector_hashes=detector_hashes(rows.shape[1]),
        first_fault=np.searchsorted(first, np.arange(rows.shape[1] + 1)).astype(np.uint32),
        edge_starts=by_detector.indptr.astype(np.uint32),
        edge_faults=by_detector.indices.astype(np.uint32),
        edge_hashes=hashes[by_detector.indices],
        bloom=bloom,
        slots=slots,
        span=int((last - first).max(initial=1)),
    )


@inlined
def _bloom_bits(key: Any) -> Any:
    """Two bits of a word, chosen by the hash's top twelve."""
    one = np.uint64(1)
    return one << (key >> np.uint64(58)) | one << (key >> np.uint64(52) & np.uint64(63))


@inlined
def find(table: Table, key: np.uint64) -> Any:
    """The fault whose syndrome has this hash: NONE for the empty syndrome, or else ABSENT."""
    bits = _bloom_bits(key)
    if table.bloom[key & np.uint64(len(table.bloom) - 1)] & bits != bits:
        return ABSENT
    slots, mask = table.slots, np.uint64(len(table.slots) - 1)
    slot = key >> _SLOT_SHIFT & mask
    while slots[slot] != ABSENT and table.hashes[np.uint32(slots[slot])] != key:
        slot = (slot + np.uint64(1)) & mask
    return i64(slots[slot]) if key else NONE


@inlined
def edges_of(table: Table, detector: Any) -> range:
    return range(table.edge_starts[np.uint64(detector)], table.edge_starts[np.uint64(detector + 1)])


@inlined
def pair_at(table: Table, edge: Any, key: np.uint64) -> tuple[Any, Any]:
    """The edge's fault, and what `find` says of the rest of the syndrome with this hash."""
    return i64(table.edge_faults[edge]), find(table, key ^ table.edge_hashes[edge])


@inlined
def faults_from(table: Table, detector: Any) -> range:
    """Those whose first detector this is."""
    return range(i64(table.first_fault[detector]), i64(table.first_fault[detector + 1]))


@inlined
def entries_of(table: Table, fault: int) -> range:
    """Where its detectors are in `table.detectors`."""
    return range(table.starts[np.uint64(fault)], table.starts[np.uint64(fault + 1)])


@inlined
def ends(table: Table, fault: int) -> tuple[Any, Any]:
    """A fault's first detector and its last."""
    low, high = table.starts[fault], table.starts[fault + 1]
    return i64(table.detectors[low]), i64(table.detectors[high - np.uint32(1)])


@inlined
def first_fired(table: Table, a: int, b: int, c: int) -> Any:
    """The first detector in the syndrome of three faults, of which b and c may be NONE."""
    starts, detectors, never = table.starts, table.detectors, 1 << 40
    i, j, k = i64(starts[a]), i64(starts[max(b, 0)]), i64(starts[max(c, 0)])
    while True:
        x = i64(detectors[i]) if i < starts[a + 1] else never
        y = i64(detectors[j]) if j < starts[b + 1] else never
        z = i64(detectors[k]) if k < starts[c + 1] else never
        least = min(x, min(y, z))
        if least == never:
            return NONE
        if (x == least) ^ (y == least) ^ (z == least):
            return least
        i, j, k = i + (x == least), j + (y == least), k + (z == least)
