"""Take some parts out of one half's answer, and search afresh for what they leave."""

from typing import Any, NamedTuple

import numpy as np

from codes.gf2 import Words
from runner.sampling.decoders.best_first import Tree, best_first, toggle
from runner.sampling.decoders.compiled import I32, i64, pasted
from runner.sampling.decoders.exact import Prices, settle, weigh
from runner.sampling.decoders.guess import apply, next_fired
from runner.sampling.decoders.patch import Patch
from runner.sampling.decoders.rescue import rescue
from runner.sampling.decoders.table import Table, ends

MANY = 16  # parts: more than one search handles well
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
    queue: I32  # the detectors that have a radius
    radii: I32  # per detector: how far the surroundings at hand go on from it, plus 1; or 0
    wary: Words  # detectors near which no part is set aside
    budget: int
    iterations: int


def new_work(parts: Table, room: int, budget: int, iterations: int) -> Work:
    detectors = len(parts.detector_hashes)
    shapes = [(2, room), 2, (2, detectors, 2), 2, detectors, room, room, 3 * detectors, detectors]
    lists: Any = [np.zeros(shape, np.int32) for shape in shapes]
    bits = np.zeros((3, max(1, detectors + 63 >> 6)), np.uint64)
    return Work._make([bits[:2], *lists, bits[2], budget, iterations])


@pasted
def replace(
    parts: Table,
    prices: Prices,
    tree: Tree,
    patch: Patch,
    work: Work,
    side: int,
    window: tuple[int, int, int],
    local: bool,
) -> bool:
    """Replace each part that reaches into a window, and explain the window's leftover detectors.

    The window is its first detector, its last, and that from which others may stay fired. If
    `local`, only those with a radius count, and any doubt about the outcome leaves all as it was.
    """
    residual, answer, (low, high, limit) = work.residuals[side], work.answers[side], window
    syndrome, old, new = work.syndrome, work.old, work.new
    kept = freed = length = i64(0)
    detector = next_fired(residual, low)
    while 0 <= detector <= high:
        if not local or work.radii[detector]:
            length = toggle(tree.places, syndrome, length, detector)
        detector = next_fired(residual, detector + 1)
    leftover = length
    for place in range(work.sizes[side]):
        part = i64(answer[place])
        first, last = ends(parts, part)
        reached = not local and last >= low and first <= high
        for entry in range(parts.starts[part], parts.starts[part + 1]):
            reached |= local and work.radii[parts.detectors[entry]] > 0
        if not reached:
            answer[kept], kept = part, kept + 1
            continue
        old[freed], freed = part, freed + 1
        for entry in range(parts.starts[part], parts.starts[part + 1]):
            length = toggle(tree.places, syndrome, length, i64(parts.detectors[entry]))
    for i in range(length):
        tree.places[syndrome[i]] = -1

    weights, steps = prices.weights, _STEPS_PER_DETECTOR * length + (0 if local else work.budget)
    size = i64(-1)
    if not local or freed <= MANY:
        size = best_first(parts, tree, weights, syndrome, length, limit, steps, new)
    if local:
        size = size if size <= freed + leftover // 2 + 1 else -1
    elif size < 0:
        size = rescue(parts, patch, weights, syndrome, length, limit, work.iterations, new)
    if size >= 0 and not leftover:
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
