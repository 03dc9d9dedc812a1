"""Faults tabulated for compiled search: by detector, and by a hash of the whole syndrome."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from codes.gf2 import Words
from runner.analysis.faults import detector_hashes, syndrome_keys
from runner.sampling.decoders.compiled import I32, U32, i64, inlined

NAT = 64  # weights are log((1 − p)/p) in whole numbers, with this many to the unit


class Table(NamedTuple):
    """Faults with distinct, non-empty syndromes, in the order of their first detectors."""

    weights: I32
    starts: U32  # of each fault's detectors
    detectors: U32
    signatures: Words  # the detectors modulo 64, as bits
    hashes: Words  # the XOR of the detectors' hashes
    detector_hashes: Words
    leading: U32  # per detector, the first fault that begins there or later
    entries: U32  # per detector, where its members begin
    members: U32  # the faults that fire it
    member_hashes: Words  # `hashes[members]`, to be read in sequence
    sieve: Words  # a Bloom filter, small enough to stay in cache
    slots: I32  # an open-addressed table of faults
    reach: int  # no fault's detectors are further apart in number


def tabulate(rows: scipy.sparse.csr_array, weights: I32) -> Table:
    starts, detectors = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
    first, last = detectors[starts[:-1]], detectors[starts[1:] - 1]
    hashes, by_detector = syndrome_keys(rows), rows.tocsc()
    size = 4 << len(hashes).bit_length()
    sieve, slots = np.zeros(max(1, size // 16), np.uint64), np.full(size, -1, np.int32)
    np.bitwise_or.at(sieve, hashes & np.uint64(len(sieve) - 1), _sieve_bits.py_func(hashes))
    waiting, places = np.arange(len(hashes)), (hashes >> np.uint64(20)).astype(np.int64)
    while len(waiting):
        places %= size
        free = slots[places] < 0
        slots[places[free]] = waiting[free]
        lost = slots[places] != waiting
        waiting, places = waiting[lost], places[lost] + 1
    return Table(
        weights,
        starts,
        detectors,
        np.bitwise_or.reduceat(np.uint64(1) << (detectors & 63), starts[:-1]),
        hashes,
        detector_hashes(rows.shape[1]),
        np.searchsorted(first, np.arange(rows.shape[1] + 1)).astype(np.uint32),
        by_detector.indptr.astype(np.uint32),
        by_detector.indices.astype(np.uint32),
        hashes[by_detector.indices],
        sieve,
        slots,
        int((last - first).max(initial=1)),
    )


@inlined
def _sieve_bits(key: Any) -> Any:
    one = np.uint64(1)
    return one << (key >> np.uint64(58)) | one << (key >> np.uint64(52) & np.uint64(63))


@inlined
def may_hold(table: Table, key: np.uint64) -> bool:
    bits = _sieve_bits(key)
    return table.sieve[key & np.uint64(len(table.sieve) - 1)] & bits == bits


@inlined
def find(table: Table, key: np.uint64) -> Any:
    """The fault whose syndrome has this hash, or −1."""
    if not may_hold(table, key):
        return -1
    slots, mask = table.slots, np.uint64(len(table.slots) - 1)
    slot = key >> np.uint64(20) & mask
    while slots[slot] >= 0 and table.hashes[np.uint32(slots[slot])] != key:
        slot = (slot + np.uint64(1)) & mask
    return i64(slots[slot])


@inlined
def ends(table: Table, fault: int) -> tuple[Any, Any]:
    """A fault's first detector and its last."""
    low, high = table.starts[fault], table.starts[fault + 1]
    return i64(table.detectors[low]), i64(table.detectors[high - np.uint32(1)])


@inlined
def odd_detector(table: Table, a: int, b: int, c: int) -> Any:
    """The first detector that a, b and c (−1 for none) fire between them, or −1."""
    starts, detectors, never = table.starts, table.detectors, 1 << 40
    i, j, k = i64(starts[a]), i64(starts[max(b, 0)]), i64(starts[max(c, 0)])
    while True:
        x = i64(detectors[i]) if i < starts[a + 1] else never
        y = i64(detectors[j]) if j < starts[b + 1] else never
        z = i64(detectors[k]) if k < starts[c + 1] else never
        least = min(x, min(y, z))
        if least == never:
            return -1
        if (x == least) ^ (y == least) ^ (z == least):
            return least
        i, j, k = i + (x == least), j + (y == least), k + (z == least)
