"""For a cluster that defeats the search: BP and ordered statistics on its own surroundings.

This always finds an answer if there is one, in a time set by the cluster and not by the model.
"""

import numpy as np

from codes.bits import lowest_bit
from runner.sampling.decoders.best_first import FLOOR
from runner.sampling.decoders.compiled import I32, i64, kernel, pasted
from runner.sampling.decoders.patch import Patch, propagate, rank_columns
from runner.sampling.decoders.table import NAT, Table

_SPARE = 12  # columns per row that are tried once there is an answer


@kernel
def rescue(
    parts: Table,
    patch: Patch,
    weights: I32,
    syndrome: I32,
    length: int,
    limit: int,
    iterations: int,
    answer: I32,
) -> int:
    """Explain the detectors below `limit`. The answer's size, or −1 if there is none."""
    rows, detectors, columns, odds = patch.rows, patch.detectors, patch.columns, patch.odds
    height, grown, size = i64(0), i64(0), i64(-1)
    for i in range(length):
        if syndrome[i] < limit:
            rows[syndrome[i]], detectors[height], height = height, syndrome[i], height + 1
    fired = height
    while size < 0 and grown < height:
        # Take in every detector that shares a part with one of the patch.
        outer = height
        for row in range(grown, outer):
            for entry in range(parts.entries[detectors[row]], parts.entries[detectors[row] + 1]):
                part = parts.members[entry]
                for other in range(parts.starts[part], parts.starts[part + 1]):
                    detector = parts.detectors[other]
                    if rows[detector] < 0 and detector < limit:
                        rows[detector], detectors[height], height = height, detector, height + 1
        grown, width = outer, i64(0)
        if (height + 3) * (height + 63 >> 6) > len(patch.images):
            break
        for row in range(height):
            for part in range(parts.leading[detectors[row]], parts.leading[detectors[row] + 1]):
                inside = True
                for other in range(parts.starts[part], parts.starts[part + 1]):
                    detector = parts.detectors[other]
                    inside &= (rows[detector] >= 0) | (detector >= limit)
                if inside:
                    columns[width], width = part, width + 1
                    odds[part] = np.exp(np.float32(max(weights[part], FLOOR) / -NAT))
        propagate(parts, patch, height, fired, iterations)
        rank_columns(patch, width)
        size = _eliminate(parts, patch, weights, height, width, fired, answer)
    for row in range(height):
        rows[detectors[row]] = -1
    return size


@pasted
def _eliminate(
    parts: Table, patch: Patch, weights: I32, height: int, width: int, fired: int, answer: I32
) -> int:
    """Pivot on the likeliest columns, and then on any other that makes the answer lighter."""
    images, pivots, words = patch.images, patch.pivots, np.uint64(height + 63 >> 6)
    one = np.uint64(1)
    target = np.uint64(height) * words
    image, free = target + words, target + words + words
    for cell in range(free + words):
        images[cell] = 0
    for row in range(height):
        at, bit = np.uint64(row >> 6), one << np.uint64(row & 63)
        images[np.uint64(row) * words + at] = bit
        images[free + at] |= bit
        images[target + at] |= bit if row < fired else np.uint64(0)
    solved, spare = False, _SPARE * height
    for column in range(width):
        part, pivot = patch.ranked[column], i64(-1)
        for word in range(words):
            images[image + word] = 0
        for entry in range(parts.starts[part], parts.starts[part + 1]):
            row = patch.rows[parts.detectors[entry]]
            if row >= 0:
                for word in range(words):
                    images[image + word] ^= images[np.uint64(row) * words + word]
        for word in range(words):
            if images[image + word] & images[free + word]:
                pivot = 64 * i64(word) + lowest_bit(images[image + word] & images[free + word])
        if solved:
            spare -= 1
            if spare < 0:
                break
        if solved and pivot < 0:
            gain = i64(-max(weights[part], FLOOR))
            for word in range(words):
                bits = images[image + word]
                while bits:
                    row, bits = 64 * i64(word) + lowest_bit(bits), bits & (bits - one)
                    used = images[target + word] >> np.uint64(row & 63) & one
                    weight = max(weights[pivots[row]], FLOOR)
                    gain, pivot = (gain + weight, row) if used else (gain - weight, pivot)
            pivot = pivot if gain > 0 else -1
        if pivot < 0:
            continue
        at, bit = np.uint64(pivot >> 6), one << np.uint64(pivot & 63)
        pivots[pivot] = part
        images[free + at] &= ~bit
        images[image + at] ^= bit
        for start in range(np.uint64(0), image, words):
            if images[start + at] & bit:
                for word in range(words):
                    images[start + word] ^= images[image + word]
        solved = True
        for word in range(words):
            solved &= not images[target + word] & images[free + word]
    size = i64(0)
    for row in range(height):
        if images[target + np.uint64(row >> 6)] >> np.uint64(row & 63) & one:
            answer[size], size = pivots[row], size + 1
    return size if solved else -1
