"""A fault model indexed for compiled search: by detector, and by a hash of the whole syndrome."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from codes.bits import random_hashes
from runner.analysis.faults import FaultModel

_U32 = NDArray[np.uint32]
_U64 = NDArray[np.uint64]
_F32 = NDArray[np.float32]


class FaultIndex(NamedTuple):
    """Faults have distinct, non-empty syndromes. Unsigned indices spare wraparound checks."""

    weights: _F32  # log((1 − p)/p)
    hashes: _U64  # the XOR of the fault's detectors' hashes
    fault_starts: _U32
    fault_detectors: _U32
    detector_hashes: _U64
    detector_starts: _U32
    detector_faults: _U32
    entry_hashes: _U64  # `hashes` in the order of `detector_faults`, to be read in sequence
    entry_gains: _F32  # likewise 1/weight
    cheapest: _F32  # per detector, the least weight per detector among its faults
    sieve: _U64  # a bit per hash prefix, small enough to stay in cache
    slots: NDArray[np.int32]  # an open-addressed table of faults


def index_faults(model: FaultModel) -> FaultIndex:
    p = np.minimum(model.probabilities, 0.49)
    weights = np.log((1 - p) / p).astype(np.float32)
    by_fault = model.incidence()
    by_detector = by_fault.tocsc()
    sizes = np.diff(by_fault.indptr)
    detector_hashes = random_hashes(model.num_detectors, stream=2)
    hashes = np.zeros(len(p), np.uint64)
    np.bitwise_xor.at(
        hashes, np.repeat(np.arange(len(p)), sizes), detector_hashes[by_fault.indices]
    )
    cheapest = np.full(model.num_detectors, np.inf, np.float32)
    np.minimum.at(cheapest, by_fault.indices, np.repeat(weights / sizes, sizes))
    return FaultIndex(
        weights,
        hashes,
        by_fault.indptr.astype(np.uint32),
        by_fault.indices.astype(np.uint32),
        detector_hashes,
        by_detector.indptr.astype(np.uint32),
        by_detector.indices.astype(np.uint32),
        hashes[by_detector.indices],
        1 / weights[by_detector.indices],
        cheapest,
        *_tabulate(hashes, 1 << len(p).bit_length()),
    )


@numba.njit(cache=True)
def _tabulate(hashes: _U64, size: int) -> tuple[_U64, NDArray[np.int32]]:
    sieve, slots = np.zeros(size, np.uint64), np.full(2 * size, -1, np.int32)
    for fault, key in enumerate(hashes):
        sieve[key & np.uint64(size - 1)] |= np.uint64(1) << (key >> np.uint64(58))
        slot = np.int64(key >> np.uint64(26)) & (2 * size - 1)
        while slots[slot] >= 0:
            slot = (slot + 1) & (2 * size - 1)
        slots[slot] = fault
    return sieve, slots


@numba.njit(cache=True, inline="always")
def may_hold(sieve: _U64, key: np.uint64) -> bool:
    return (sieve[key & np.uint64(len(sieve) - 1)] >> (key >> np.uint64(58))) & np.uint64(1) != 0


@numba.njit(cache=True, inline="always")
def find(slots: NDArray[np.int32], hashes: _U64, key: np.uint64) -> Any:
    """The fault whose syndrome has this hash, or −1."""
    slot = np.int64(key >> np.uint64(26)) & (len(slots) - 1)
    while slots[slot] >= 0 and hashes[slots[slot]] != key:
        slot = (slot + 1) & (len(slots) - 1)
    return np.int64(slots[slot])


@numba.njit(cache=True, inline="always")
def odd_detector(starts: _U32, detectors: _U32, a: Any, b: Any, c: Any) -> Any:
    """A detector that faults a, b and c (−1 for none) fire between them, or −1."""
    for fault in (a, b, c):
        if fault >= 0:
            for detector in detectors[starts[fault] : starts[fault + 1]]:
                count = 0
                for other in (a, b, c):
                    if other >= 0:
                        for entry in range(starts[other], starts[other + 1]):
                            count += detectors[entry] == detector
                if count & 1:
                    return np.int64(detector)
    return -1
