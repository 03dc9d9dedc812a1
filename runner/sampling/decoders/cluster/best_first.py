"""A bounded best-first search for a light set of components with a given syndrome.

A node of the tree is a set of components, and its children add each that fires one more of the
detectors left. Like Tesseract (arXiv:2503.10988) it estimates the weight still to come as a cost
per detector. Here that is the cost of the best-scoring component that fires it, which is no lower
bound: the search is quick, and may miss the lightest set.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes.kernels import i64, inlined, part_of_caller, subroutine
from codes.structs import struct

from .containers import (
    I32,
    NONE,
    IntList,
    IntSet,
    append,
    least_priority,
    listed,
    new_list,
    new_set,
    pop,
    push,
    toggle,
)
from .table import ABSENT, NAT, Table, edges_of, entries_of, pair_at

# Tuned on simulated shots, in the units of the weights. A component scores a reward for each of its
# detectors that has fired, less a penalty for each other and less its weight.
REWARD, _PENALTY = 3 * NAT, 2 * NAT
_LEAST_WEIGHT = 3 * NAT // 2  # none counts for less, lest two that share a partner look free
_NEW_DETECTOR = 5 * NAT // 2  # the estimated cost of a detector that a child leaves fired
_BEAM = 8 * NAT  # how far behind the best score a child may be
_SLACK = NAT // 3  # how far behind the next node one may fall and still be expanded

_OVERLAP_BITS = 10  # a score's lowest bits count the component's fired detectors
_MOST_NODES, _VISITED_SLOTS = 1 << 14, 1 << 12  # small enough to stay in cache
_NO_ANSWER, _NO_SCORE = 1 << 30, -1 << 31  # beyond every weight, and every score
_SALT_STEP = np.uint64(0x9E3779B97F4A7C15)  # any odd number whose bits look random
_NODE = np.dtype([(field, np.int32) for field in ("parent", "component", "depth", "weight")])
_VISIT = np.dtype([("key", np.uint64), ("weight", np.int64)])


@struct
class Problem:
    """A syndrome to explain, by this search or by BP+OSD."""

    syndrome: IntSet
    weights: I32  # per component
    answer: IntList
    limit: int = 0  # detectors from this one on guide the search, but may stay fired


@struct
class Tree:
    nodes: NDArray  # the root, which is the empty set, comes first
    heap: IntList  # the nodes to visit, by their weight plus the estimate
    visited: NDArray  # a hash table of the syndromes that have been expanded
    # The next five describe the node `here`.
    fired: IntSet  # the detectors that it leaves
    scores: I32  # per component
    change: I32  # per detector, in the estimate if it flips
    key: np.uint64 = np.uint64(0)  # the hash of `fired`
    here: int = 0
    salt: np.uint64 = np.uint64(0)  # new for each search, which spares clearing `visited`
    size: int = 0  # the number of nodes
    best: int = 0  # the weight of the problem's answer


def new_tree(components: Table) -> Tree:
    detectors, sizes = len(components.detector_hashes), np.diff(components.starts).astype(np.int32)
    scores = -_PENALTY * sizes - np.maximum(components.weights, _LEAST_WEIGHT)
    return Tree(
        nodes=np.zeros(_MOST_NODES, _NODE),
        heap=new_list(_MOST_NODES + 1),
        visited=np.zeros(_VISITED_SLOTS, _VISIT),
        fired=new_set(detectors),
        scores=scores << _OVERLAP_BITS,
        change=np.full(detectors, _NEW_DETECTOR, np.int32),
    )


@inlined
def search_weight(problem: Problem, component: int) -> Any:
    return max(problem.weights[np.uint64(component)], _LEAST_WEIGHT)


@inlined
def rescore(tree: Tree, component: Any, before: Any, after: Any) -> None:
    """Take note that the component's weight has changed."""
    lighter = max(before, _LEAST_WEIGHT) - max(after, _LEAST_WEIGHT)
    tree.scores[component] += lighter << _OVERLAP_BITS


@subroutine(fast_math=True)
def best_first(table: Table, tree: Tree, problem: Problem, steps: int) -> bool:
    """Returns whether it has found an answer within this many steps."""
    for detector in listed(problem.syndrome.members):
        _flip(table, tree, detector)
    tree.salt += _SALT_STEP
    tree.here, tree.size, tree.best, tree.heap.size = 0, 1, _NO_ANSWER, 0
    push(tree.heap, i64(0), i64(0))
    while steps and tree.heap.size and least_priority(tree.heap) < tree.best:
        _move_to(table, tree, pop(tree.heap))
        node, visit = tree.nodes[tree.here], tree.visited[tree.key & np.uint64(_VISITED_SLOTS - 1)]
        if visit.key == tree.key ^ tree.salt and visit.weight <= node.weight:
            continue
        steps -= 1
        estimate, detector, score = _estimate(table, tree, problem.limit)
        priority = node.weight + estimate
        if priority >= tree.best:
            pass
        elif detector == NONE:
            _record(tree, problem.answer, priority, (i64(NONE), i64(NONE)))
        elif tree.heap.size and priority > least_priority(tree.heap) + _SLACK:
            push(tree.heap, priority, tree.here)
        elif node.depth + 2 < len(problem.answer.items):
            visit.key, visit.weight = tree.key ^ tree.salt, node.weight
            _expand(table, tree, problem, detector, (estimate, score))
        for detector in listed(tree.fired.members):
            tree.change[detector] = _NEW_DETECTOR
    while tree.fired.members.size:
        _flip(table, tree, tree.fired.members.items[tree.fired.members.size - 1])
    return tree.best < _NO_ANSWER


@inlined
def _flip(table: Table, tree: Tree, detector: int) -> None:
    tree.key ^= table.detector_hashes[detector]
    amount = np.int32(toggle(tree.fired, detector) * ((REWARD + _PENALTY << _OVERLAP_BITS) + 1))
    scores, components = tree.scores, table.edge_faults
    for edge in edges_of(table, detector):
        scores[components[edge]] += amount


@part_of_caller
def _move_to(table: Table, tree: Tree, node: int) -> None:
    """Flip the components on the way up to the common ancestor, and down again."""
    nodes, a, b, tree.here = tree.nodes, tree.here, node, node
    while a != b:
        if nodes[a].depth < nodes[b].depth:
            a, b = b, a
        for entry in entries_of(table, i64(nodes[a].component)):
            _flip(table, tree, i64(table.detectors[entry]))
        a = i64(nodes[a].parent)


@part_of_caller
def _estimate(table: Table, tree: Tree, limit: int) -> tuple[Any, Any, Any]:
    """The weight still to come; and the detector to branch on, whose score is the best, with it."""
    scores, estimate, branch, best = tree.scores, i64(0), i64(NONE), i64(_NO_SCORE)
    for detector in listed(tree.fired.members):
        top = np.int32(_NO_SCORE)
        for edge in edges_of(table, detector):
            top = max(top, scores[table.edge_faults[edge]])
        overlap = np.float32((top & ((1 << _OVERLAP_BITS) - 1)) or 1)
        cost = REWARD - i64(np.float32(top >> _OVERLAP_BITS) / overlap)
        tree.change[detector], estimate = -cost, estimate + cost
        if top > best and detector < limit:
            branch, best = detector, i64(top)
    return estimate, branch, best


@part_of_caller
def _expand(
    table: Table, tree: Tree, problem: Problem, detector: int, outlook: tuple[int, int]
) -> None:
    """Try each component at the detector. It may end the search at once, or with one more."""
    (estimate, best_score), node, key = outlook, tree.nodes[tree.here], tree.key
    scores, least_score = tree.scores, best_score - (_BEAM << _OVERLAP_BITS)
    for edge in edges_of(table, detector):
        component, last = pair_at(table, edge, key)
        if last != ABSENT:
            total = node.weight + search_weight(problem, component)
            total += 0 if last == NONE else search_weight(problem, last)
            if total < tree.best:
                _record(tree, problem.answer, total, (component, last))
        elif scores[np.uint64(component)] > least_score:
            weight = node.weight + search_weight(problem, component)
            priority = weight + estimate
            for entry in entries_of(table, component):
                priority += tree.change[table.detectors[entry]]
            if priority < tree.best and tree.size < _MOST_NODES:
                child = tree.nodes[tree.size]
                child.parent, child.component = tree.here, component
                child.depth, child.weight = node.depth + 1, weight
                push(tree.heap, priority, tree.size)
                tree.size += 1


@subroutine
def _record(tree: Tree, answer: IntList, weight: int, more: tuple[int, int]) -> None:
    """The node here, with up to two more components, is the best answer so far."""
    tree.best, answer.size, node = weight, 0, tree.here
    for component in more:
        if component != NONE:
            append(answer, component)
    while node:
        append(answer, i64(tree.nodes[node].component))
        node = i64(tree.nodes[node].parent)
