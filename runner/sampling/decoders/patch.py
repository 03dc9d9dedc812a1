"""A cluster's surroundings, and belief propagation on them."""

from typing import NamedTuple

import numpy as np

from codes.gf2 import Words
from runner.sampling.decoders.compiled import F32, I32, U32, i64, inlined, pasted
from runner.sampling.decoders.table import Table

_RANKS = 2048  # the leading bits of a positive float32
_SURE = np.float32(1e-4)  # how near to certain a message may be
_MOST_WORDS = 1 << 24  # a patch of 32,000 detectors


class Patch(NamedTuple):
    """The cluster's surroundings as a matrix, with a row per detector and a column per part."""

    rows: I32  # per detector, its row or −1
    detectors: U32  # per row; the fired ones come first
    columns: U32  # per column, its part
    ranked: U32  # likewise, likeliest first
    odds: F32  # per part, that it happened; 0 outside the patch
    starts: U32  # per row, of its edges
    edges: U32  # per edge, its part
    messages: F32
    beliefs: F32  # the part's odds without that message
    biases: F32  # 1 − 2p of those odds
    tally: I32
    images: Words  # flat: each row's unit vector in terms of the pivots, then three more vectors
    pivots: I32


def new_patch(parts: Table) -> Patch:
    count, detectors, edges = len(parts.weights), len(parts.detector_hashes), len(parts.members)
    return Patch(
        np.full(detectors, -1, np.int32),
        np.empty(detectors, np.uint32),
        np.empty(count, np.uint32),
        np.empty(count, np.uint32),
        np.zeros(count, np.float32),
        np.zeros(detectors + 1, np.uint32),
        np.empty(edges + 1, np.uint32),
        np.empty(edges + 1, np.float32),
        np.empty(edges, np.float32),
        np.empty(edges, np.float32),
        np.empty(_RANKS + 1, np.int32),
        np.empty(min((detectors + 3) * (detectors + 63 >> 6), _MOST_WORDS), np.uint64),
        np.empty(detectors, np.int32),
    )


@pasted
def propagate(parts: Table, patch: Patch, height: int, fired: int, iterations: int) -> None:
    """Sum-product, a row at a time. In terms of odds it needs no logarithm."""
    odds, starts, edges, messages = patch.odds, patch.starts, patch.edges, patch.messages
    beliefs, one = patch.beliefs, np.float32(1)
    count, biases = np.uint32(0), patch.biases
    for row in range(height):
        detector = patch.detectors[row]
        for entry in range(parts.entries[detector], parts.entries[detector + 1]):
            edges[count], messages[count] = parts.members[entry], one
            count = np.uint32(count + (odds[parts.members[entry]] > 0))
        starts[row + 1] = count
    for _ in range(iterations):
        moved = False
        for row in range(height):
            low, high = starts[row], starts[row + 1]
            for edge in range(low, high):
                beliefs[edge] = odds[edges[edge]]
            product = -one if row < fired else one
            for edge in range(low, high):
                own = beliefs[edge] / messages[edge]
                bias = (one - own) / (one + own)
                beliefs[edge], biases[edge] = own, bias + np.float32(1e-12)
                product *= biases[edge]
            for edge in range(low, high):
                rest = min(max(product / biases[edge], _SURE - one), one - _SURE)
                message = (one - rest) / (one + rest)
                messages[edge] = np.sqrt(message * messages[edge])  # undamped, short cycles diverge
                belief = beliefs[edge] * messages[edge]
                beliefs[edge] = min(max(belief, np.float32(1e-25)), np.float32(1e25))
            parity = row < fired
            for edge in range(low, high):
                parity ^= odds[edges[edge]] > one
                odds[edges[edge]] = beliefs[edge]
            moved |= parity
        if not moved:
            break


@inlined
def _rank(odds: float) -> int:
    return _RANKS - 1 - i64(np.float32(odds).view(np.int32) >> 20)


@pasted
def rank_columns(patch: Patch, width: int) -> None:
    """A counting sort by the odds, which it then clears."""
    tally, columns, odds = patch.tally, patch.columns, patch.odds
    for rank in range(_RANKS + 1):
        tally[rank] = 0
    for column in range(width):
        tally[_rank(odds[columns[column]]) + 1] += 1
    for rank in range(_RANKS):
        tally[rank + 1] += tally[rank]
    for column in range(width):
        part = columns[column]
        rank = _rank(odds[part])
        patch.ranked[tally[rank]], odds[part] = part, 0
        tally[rank] += 1
