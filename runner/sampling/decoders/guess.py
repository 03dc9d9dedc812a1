"""A first answer for one half, in linear time: the parts in plain sight, and small repairs.

The residual holds, as bits, the fired detectors that the answer does not explain.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes.bits import lowest_bit
from codes.gf2 import Words
from runner.sampling.decoders.best_first import REWARD
from runner.sampling.decoders.compiled import I32, i64, inlined, kernel, pasted, pop, push
from runner.sampling.decoders.table import NAT, Table, ends, find

_CROWD = 24  # a run of more leftover detectors than this is cut, where it is long enough
_MOST_NEAR = 5  # parts of the answer around a repair
_MOST_PER_DETECTOR = 14 * NAT // 3  # a dearer repair may hide a lighter answer, and is searched


@inlined
def apply(parts: Table, residual: Words, part: int) -> None:
    for entry in range(parts.starts[part], parts.starts[part + 1]):
        detector = np.uint64(parts.detectors[entry])
        residual[detector >> np.uint64(6)] ^= np.uint64(1) << (detector & np.uint64(63))


@inlined
def _holds(parts: Table, residual: Words, part: int) -> Any:
    held = np.uint64(1)
    for entry in range(parts.starts[part], parts.starts[part + 1]):
        detector = np.uint64(parts.detectors[entry])
        held &= residual[detector >> np.uint64(6)] >> (detector & np.uint64(63))
    return held


@inlined
def next_fired(residual: Words, start: int) -> Any:
    """The first fired detector from `start` on, or −1."""
    start = max(start, 0)
    skipped = np.uint64(start & 63)
    for w in range(start >> 6, len(residual)):
        if residual[w] >> skipped:
            return 64 * w + lowest_bit(residual[w] >> skipped << skipped)
        skipped = np.uint64(0)
    return -1


@inlined
def run_from(parts: Table, residual: Words, first: int, gap: int) -> tuple[Any, Any, Any, Any]:
    """Fired detectors no further apart than `gap`: the last, their count and hash, and the next."""
    last, count, key, ahead = first, i64(0), np.uint64(0), first
    end = len(parts.detector_hashes) - parts.reach
    while 0 <= ahead <= last + gap:
        if count >= _CROWD and first + 2 * parts.reach < ahead < end:
            break
        last, count, key = ahead, count + 1, key ^ parts.detector_hashes[ahead]
        ahead = next_fired(residual, ahead + 1)
    return last, count, key, ahead


@kernel
def guess(
    parts: Table, residual: Words, answer: I32, heap: NDArray[np.int64], near: I32
) -> tuple[Any, Any]:
    """Returns the size of the answer, and how many detectors are left in the residual."""
    size, left = _peel(parts, residual, answer, heap), i64(0)
    first = next_fired(residual, left)
    while first >= 0:
        last, count, key, ahead = run_from(parts, residual, first, parts.reach)
        nearby, near[0] = 1, -1
        for place in range(size):
            low, high = ends(parts, i64(answer[place]))
            if max(high, last) - min(low, first) <= 2 * parts.reach:
                near[nearby], nearby = place, nearby + 1

        # Explain the run by one or two parts, in place of at most two of those near it.
        best = _MOST_PER_DETECTOR * count
        x = y = drop = also = i64(-1)
        for i in range(nearby if nearby <= _MOST_NEAR + 1 else 0):
            for j in range(max(i, 1)):
                wanted, saved = key, 0
                for place in (near[i], near[j]):
                    if place >= 0:
                        wanted ^= parts.hashes[answer[place]]
                        saved += parts.weights[answer[place]]
                for entry in range(parts.entries[first], parts.entries[first + 1]):
                    rest = wanted ^ parts.member_hashes[entry]
                    other = find(parts, rest)
                    if other >= 0 or not rest:
                        part = i64(parts.members[entry])
                        cost = parts.weights[part] + (parts.weights[other] if rest else 0) - saved
                        if cost < best:
                            best, x, y = cost, part, other
                            drop, also = i64(near[i]), i64(near[j])
        for place in (drop, also):
            if place >= 0:
                apply(parts, residual, i64(answer[place]))
                answer[place], size = answer[size - 1], size - 1
        for part in (x, y):
            if part >= 0:
                apply(parts, residual, part)
                answer[size], size = part, size + 1
        first, left = ahead, left + count * (x < 0)
    return size, left


@pasted
def _peel(parts: Table, residual: Words, answer: I32, heap: NDArray[np.int64]) -> Any:
    """Take out the parts whose detectors have all fired, best first."""
    waiting = size = i64(0)
    for w in range(len(residual)):
        word, nearby = residual[w], np.uint64(0)
        for ahead in range(w, min(w + (parts.reach >> 6) + 2, len(residual)) if word else w):
            nearby |= residual[ahead]
        while word:
            detector, word = 64 * w + lowest_bit(word), word & (word - np.uint64(1))
            for part in range(parts.leading[detector], parts.leading[detector + 1]):
                if not parts.signatures[part] & ~nearby:
                    fired = i64(parts.starts[part + 1] - parts.starts[part])
                    # A part of one detector fits anywhere, and would hide a leftover one.
                    if fired > 1 and _holds(parts, residual, i64(part)):
                        misfit = parts.weights[part] - REWARD * fired
                        waiting = push(heap, waiting, misfit, i64(part))
    while waiting:
        best, waiting = pop(heap, waiting), waiting - 1
        if _holds(parts, residual, best):
            apply(parts, residual, best)
            answer[size], size = best, size + 1
    return size
