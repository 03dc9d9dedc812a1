"""Search one half afresh wherever its first answer leaves detectors unexplained.

Detectors are numbered in the order of time, so a window of numbers is a few rounds. No search is
larger than a window, and a long circuit costs in proportion to its rounds.
"""

from typing import Any, NamedTuple

import numpy as np

from codes.gf2 import Words
from runner.sampling.decoders.best_first import Tree, best_first, toggle
from runner.sampling.decoders.compiled import I32, i64, pasted
from runner.sampling.decoders.exact import Prices, settle, weigh
from runner.sampling.decoders.guess import apply, next_fired, run_from
from runner.sampling.decoders.patch import Patch
from runner.sampling.decoders.rescue import rescue
from runner.sampling.decoders.table import Table, ends

_GAP = 4  # reaches between leftover detectors that are taken to be unrelated
_STEPS_PER_DETECTOR = 4


class Work(NamedTuple):
    """A shot being solved. The first five have a row per half."""

    residuals: Words
    answers: I32
    sizes: I32
    windows: I32  # the first and last detector of each that was searched
    searched: I32  # how many those are
    syndrome: I32  # of the window at hand
    old: I32  # the parts that it had
    new: I32
    wary: Words  # detectors near which no part is set aside
    budget: int
    iterations: int


def new_work(parts: Table, room: int, budget: int, iterations: int) -> Work:
    detectors = len(parts.detector_hashes)
    shapes = [(2, room), 2, (2, detectors, 2), 2, detectors, room, room]
    lists: Any = [np.zeros(shape, np.int32) for shape in shapes]
    bits = np.zeros((3, max(1, detectors + 63 >> 6)), np.uint64)
    return Work._make([bits[:2], *lists, bits[2], budget, iterations])


@pasted
def search_windows(
    parts: Table, prices: Prices, tree: Tree, patch: Patch, work: Work, side: int
) -> bool:
    """Clear the residual, or try its windows again at the present prices. Did the answer change?"""
    residual, windows, reach = work.residuals[side], work.windows[side], parts.reach
    changed, window, limit = False, 0, len(parts.detector_hashes)
    first = next_fired(residual, i64(0))
    while first >= 0 or window < work.searched[side]:
        if first >= 0:
            last, count, _, ahead = run_from(parts, residual, first, _GAP * reach)
            # A lone detector is the end of a chain, whose other end may be further off.
            margin = reach if count > 2 else 2 * reach
            windows[window, 0], windows[window, 1] = first - margin, last + margin
            limit = min(last + _GAP * reach + 1, ahead if ahead >= 0 else 1 << 40)
            work.searched[side] = window + 1
        low, high = i64(windows[window, 0]), i64(windows[window, 1])
        improved = _search(parts, prices, tree, patch, work, side, low, high, limit)
        if first >= 0 and not improved:
            break
        first = next_fired(residual, first + 1) if first >= 0 else first
        window, changed = window + 1, changed | improved
    return changed


@pasted
def _search(
    parts: Table,
    prices: Prices,
    tree: Tree,
    patch: Patch,
    work: Work,
    side: int,
    low: int,
    high: int,
    limit: int,
) -> bool:
    """Replace every part that reaches into a window. Detectors from `limit` on may stay fired."""
    residual, answer = work.residuals[side], work.answers[side]
    syndrome, old, new = work.syndrome, work.old, work.new
    kept = freed = length = i64(0)
    detector = next_fired(residual, low)
    while 0 <= detector <= high:
        length = toggle(tree.places, syndrome, length, detector)
        detector = next_fired(residual, detector + 1)
    again = length == 0
    for place in range(work.sizes[side]):
        part = i64(answer[place])
        first, last = ends(parts, part)
        if last < low or first > high:
            answer[kept], kept = part, kept + 1
            continue
        old[freed], freed = part, freed + 1
        for entry in range(parts.starts[part], parts.starts[part + 1]):
            length = toggle(tree.places, syndrome, length, i64(parts.detectors[entry]))
    for i in range(length):
        tree.places[syndrome[i]] = -1

    weights, steps = prices.weights, work.budget + _STEPS_PER_DETECTOR * length
    size = best_first(parts, tree, weights, syndrome, length, limit, steps, new)
    if size < 0:
        size = rescue(parts, patch, weights, syndrome, length, limit, work.iterations, new)
    if size >= 0 and again:
        size = settle(parts, prices, new, size, i64(0))
        if weigh(parts, prices, new, size) >= weigh(parts, prices, old, freed):
            size = -1
    if size < 0 or kept + size > len(answer):
        for place in range(freed):
            answer[kept + place] = old[place]
        return False
    for place in range(freed):
        apply(parts, residual, i64(old[place]))
    for place in range(size):
        apply(parts, residual, i64(new[place]))
        answer[kept + place] = new[place]
    work.sizes[side] = kept + size
    return True
