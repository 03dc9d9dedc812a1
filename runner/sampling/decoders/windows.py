"""Search one half afresh wherever its first answer leaves detectors unexplained.

Detectors are numbered in the order of time, so a window of numbers is a few rounds. No search is
larger than a window, and a long circuit costs in proportion to its rounds. On a large code even a
window holds many unrelated faults, so the surroundings of each leftover detector are tried first.
"""

from typing import Any

import numpy as np

from codes.gf2 import Words
from runner.sampling.decoders.best_first import Tree
from runner.sampling.decoders.compiled import i64, pasted
from runner.sampling.decoders.exact import Prices
from runner.sampling.decoders.guess import next_fired, run_from
from runner.sampling.decoders.patch import Patch
from runner.sampling.decoders.replace import MANY, Work, replace
from runner.sampling.decoders.table import Table

_GAP = 4  # reaches between leftover detectors that are taken to be unrelated
_WINDOWS = 3  # the stage that follows the surroundings of radius 1 and 2
_MOST_LEFTOVER = 24  # in one detector's surroundings


@pasted
def search_windows(
    parts: Table, prices: Prices, tree: Tree, patch: Patch, work: Work, side: int
) -> bool:
    """Clear the residual, or try its windows again at the present prices. Did the answer change?"""
    residual, windows, reach = work.residuals[side], work.windows[side], parts.reach
    changed, again, every = False, work.searched[side], len(parts.detector_hashes)
    for stage in range(1 if work.sizes[side] > MANY else _WINDOWS, _WINDOWS + 1):
        first, local = next_fired(residual, i64(0)), stage < _WINDOWS
        while first >= 0 or (again and not local):
            low, high, limit, marked = i64(0), every, every, i64(0)
            if local:
                marked, crowded = _surround(parts, work, residual, first, stage)
                high = -1 if crowded else high
            elif first >= 0:
                last, count, _, ahead = run_from(parts, residual, first, _GAP * reach)
                # A lone detector is the end of a chain, whose other end may be further off.
                margin = reach if count > 2 else 2 * reach
                low, high = first - margin, last + margin
                limit = min(last + _GAP * reach + 1, ahead if ahead >= 0 else every)
                windows[work.searched[side], 0], windows[work.searched[side], 1] = low, high
                work.searched[side] += 1
            else:
                again -= 1
                low, high = i64(windows[again, 0]), i64(windows[again, 1])
            done = False
            if high >= 0:
                done = replace(parts, prices, tree, patch, work, side, (low, high, limit), local)
            for i in range(marked):
                work.radii[work.queue[i]] = 0
            changed |= done
            if first >= 0 and not done and (not local or high < 0):
                break
            first = next_fired(residual, first + 1) if first >= 0 else first
    return changed


@pasted
def _surround(parts: Table, work: Work, residual: Words, seed: int, radius: int) -> tuple[Any, Any]:
    """Mark all within `radius` parts of the seed, and of any leftover detector that this meets.

    Returns the length of the queue, and whether the leftover detectors were too many to go on.
    """
    queue, radii, head, tail, leftover = work.queue, work.radii, 0, i64(1), 1
    queue[0], radii[seed] = seed, radius + 1
    while head < tail and leftover <= _MOST_LEFTOVER:
        here, head = queue[head], head + 1
        left = radii[here] - 1
        for entry in range(parts.entries[here], parts.entries[here + 1] if left else 0):
            part = parts.members[entry]
            for other in range(parts.starts[part], parts.starts[part + 1]):
                there = parts.detectors[other]
                if radii[there] < left:
                    fired = i64(residual[there >> 6] >> np.uint64(there & 63) & np.uint64(1))
                    radii[there], leftover = radius + 1 if fired else left, leftover + fired
                    queue[tail], tail = there, tail + 1
    return tail, leftover > _MOST_LEFTOVER
