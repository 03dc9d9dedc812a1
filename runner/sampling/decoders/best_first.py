"""A bounded best-first search for a light set of parts with a given syndrome.

It removes one part at a time, starting from the surest. Like arXiv:2503.10988 it estimates the
weight still to come as a cost per fired detector, here that of the best-fitting part that fires it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Words
from runner.sampling.decoders.compiled import I32, ITEM_BITS, i64, inlined, kernel, pop, push
from runner.sampling.decoders.table import NAT, Table, find

# Tuned on simulated shots, in the units of the weights. A part scores a reward for each of its
# detectors that has fired, less a fine for each other and less its weight.
REWARD, _FINE = 3 * NAT, 2 * NAT
FLOOR = 3 * NAT // 2  # no part counts for less, lest two that share a mate look free
_FRESH = 5 * NAT // 2  # the guessed cost of a detector that a part leaves fired
_MARGIN = 8 * NAT  # how far behind the best score a child may be
_SLACK = NAT // 3  # how far behind the next node one may fall and still be expanded

_OVERLAP_BITS = 10  # a score's lowest bits count the part's fired detectors
_NODES, _SEEN = 1 << 14, 1 << 12


class Tree(NamedTuple):
    """The search's working memory."""

    scores: I32  # per part
    places: I32  # each detector's place in `fired`, or −1
    fired: I32
    change: I32  # in the estimate, when a detector flips
    nodes: I32  # a row per node: parent, part, depth, weight so far
    heap: NDArray[np.int64]
    seen: Words  # a row per slot: a node's hash, and its weight


def new_tree(parts: Table) -> Tree:
    count, detectors = len(parts.weights), len(parts.detector_hashes)
    fines = _FINE * np.diff(parts.starts).astype(np.int32) + np.maximum(parts.weights, FLOOR)
    return Tree(
        -fines << _OVERLAP_BITS,
        np.full(detectors, -1, np.int32),
        np.empty(detectors, np.int32),
        np.full(detectors, _FRESH, np.int32),
        np.zeros((_NODES, 4), np.int32),
        np.empty(max(_NODES, count) + 1, np.int64),
        np.zeros((_SEEN + 1, 2), np.uint64),
    )


@inlined
def reweigh(tree: Tree, part: int, before: int, after: int) -> None:
    tree.scores[part] += max(before, FLOOR) - max(after, FLOOR) << _OVERLAP_BITS


@inlined
def toggle(places: I32, fired: I32, count: int, detector: int) -> int:
    """Add a detector to a list of `count`, or take it out. Returns the new count."""
    if places[detector] < 0:
        places[detector], fired[count] = count, detector
        return count + 1
    last = fired[count - 1]
    fired[places[detector]], places[last] = last, places[detector]
    places[detector] = -1
    return count - 1


@inlined
def _flip(parts: Table, tree: Tree, count: int, detector: int) -> int:
    step = toggle(tree.places, tree.fired, count, detector) - count
    amount = np.int32(step * ((REWARD + _FINE << _OVERLAP_BITS) + 1))
    for entry in range(parts.entries[detector], parts.entries[detector + 1]):
        tree.scores[parts.members[entry]] += amount
    return count + step


@kernel
def best_first(
    parts: Table,
    tree: Tree,
    weights: I32,
    syndrome: I32,
    length: int,
    limit: int,
    steps: int,
    answer: I32,
) -> int:
    """Explain the detectors below `limit`, guided by all. Returns the answer's size, or −1."""
    scores, _, fired, change, nodes, heap, seen = tree
    starts, members = parts.entries, parts.members
    count, key = i64(0), np.uint64(0)
    for i in range(length):
        count = _flip(parts, tree, count, i64(syndrome[i]))
        key ^= parts.detector_hashes[syndrome[i]]
    seen[_SEEN, 0] += np.uint64(0x9E3779B97F4A7C15)
    salt = seen[_SEEN, 0]  # spares clearing the table
    made, here, best, size = i64(1), i64(0), i64(1 << 30), i64(-1)
    waiting = push(heap, here, here, here)
    while waiting and steps and heap[0] >> ITEM_BITS < best:
        node, waiting = pop(heap, waiting), waiting - 1
        a, b = here, node
        while a != b:
            if nodes[a, 2] < nodes[b, 2]:
                a, b = b, a
            part, a = nodes[a, 1], i64(nodes[a, 0])
            key ^= parts.hashes[part]
            for entry in range(parts.starts[part], parts.starts[part + 1]):
                count = _flip(parts, tree, count, i64(parts.detectors[entry]))
        here, spent, slot = node, i64(nodes[node, 3]), key & np.uint64(_SEEN - 1)
        if seen[slot, 0] == key ^ salt and i64(seen[slot, 1]) <= spent:
            continue
        steps -= 1

        estimate, branch, surest = i64(0), i64(-1), i64(-1 << 31)
        for i in range(count):
            detector, top = np.uint32(fired[i]), np.int32(-1 << 31)
            for entry in range(starts[detector], starts[detector + 1]):
                top = max(top, scores[members[entry]])
            overlap = np.float32((top & ((1 << _OVERLAP_BITS) - 1)) or 1)
            cost = REWARD - i64(np.float32(top >> _OVERLAP_BITS) / overlap)
            change[detector], estimate = -cost, estimate + cost
            if top > surest and detector < limit:
                branch, surest = i64(detector), i64(top)
        priority = spent + estimate
        goal = first = second = i64(-1)
        if priority >= best:
            pass
        elif branch < 0:
            best, goal = priority, node
        elif waiting and priority > (heap[0] >> ITEM_BITS) + _SLACK:
            waiting = push(heap, waiting, priority, node)
        elif nodes[node, 2] + 2 < len(answer):
            seen[slot, 0], seen[slot, 1] = key ^ salt, spent
            for entry in range(starts[branch], starts[branch + 1]):
                part, rest = members[entry], key ^ parts.member_hashes[entry]
                weight, last = spent + max(weights[part], FLOOR), find(parts, rest)
                if last >= 0 or not rest:
                    total = weight + (max(weights[last], FLOOR) if rest else 0)
                    if total < best:
                        best, goal, first, second = total, node, i64(part), last
                elif scores[part] > surest - (_MARGIN << _OVERLAP_BITS) and made < _NODES:
                    shift = i64(0)
                    for other in range(parts.starts[part], parts.starts[part + 1]):
                        shift += change[parts.detectors[other]]
                    guess = weight + estimate + shift
                    if guess < best:
                        nodes[made, 0], nodes[made, 1] = node, part
                        nodes[made, 2], nodes[made, 3] = nodes[node, 2] + 1, weight
                        waiting, made = push(heap, waiting, guess, made), made + 1
        if goal >= 0:
            answer[0], answer[1], size = first, second, (first >= 0) + i64(second >= 0)
            while goal:
                answer[size], goal, size = nodes[goal, 1], i64(nodes[goal, 0]), size + 1
        for i in range(count):
            change[fired[i]] = _FRESH
    while count:
        count = _flip(parts, tree, count, i64(fired[count - 1]))
    return size
