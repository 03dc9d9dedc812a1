"""The compiled search behind `decoder=cluster`: a light set of faults with a given syndrome.

The X and Z halves are solved in turn, each priced by the other's answer. Their parts are then
joined into faults, and the exposed ones checked against the table of whole faults.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Words
from runner.sampling.decoders.best_first import Tree, new_tree, reweigh
from runner.sampling.decoders.compiled import I32, entry_point, i64, inlined, pasted
from runner.sampling.decoders.exact import Prices, new_prices, settle
from runner.sampling.decoders.guess import guess, next_fired
from runner.sampling.decoders.index import FaultIndex, Joins
from runner.sampling.decoders.patch import Patch, new_patch
from runner.sampling.decoders.replace import Work, new_work
from runner.sampling.decoders.table import Table, ends
from runner.sampling.decoders.windows import search_windows

ITERATIONS = 10
_MOST_TURNS = 5
_LONG = 12  # in a shot of more parts than this, those that are beyond doubt are set aside


def explain(
    index: FaultIndex,
    syndromes: Words,
    budget: int,
    iterations: int = ITERATIONS,
    *,
    rough: bool = False,
) -> tuple[I32, I32, NDArray[np.bool_]]:
    """For each shot, `faults[starts[shot] : starts[shot + 1]]`, and whether it was solved.

    A `rough` answer is as valid, but rare lighter ones are not looked for.
    """
    parts, room = index.parts, 2 * len(index.exposed) + 8
    if syndromes.shape[1] != index.joins.sides.shape[1]:
        raise ValueError(f"The shots are not those of a model with {len(index.exposed)} detectors.")
    tables = (index.faults, parts, index.joins, 2 * int(parts.weights.min(initial=1 << 20)))
    prices = (new_prices(index.faults, 2 * room), new_prices(parts, room))
    memory = (new_tree(parts), new_patch(parts), new_work(parts, room, budget, iterations))
    starts, solved = np.zeros(len(syndromes) + 1, np.int32), np.ones(len(syndromes), np.bool_)
    faults, done = np.empty(3 * len(syndromes) + 4 * room, np.int32), 0
    while done < len(syndromes):
        faults = np.concatenate([faults, faults])
        done = _explain(*tables, *prices, *memory, rough, syndromes, done, starts, faults, solved)
    return starts, index.order[faults[: starts[-1]]], solved


def add_effects(effects: Words, starts: I32, faults: I32) -> Words:
    """The observables that each shot's answer flips."""
    running = np.zeros((len(faults) + 1, effects.shape[1]), np.uint64)
    np.bitwise_xor.accumulate(effects[faults], out=running[1:])
    return running[starts[1:]] ^ running[starts[:-1]]


@entry_point
def _explain(
    whole: Table,
    parts: Table,
    joins: Joins,
    lightest_pair: int,
    plain: Prices,
    prices: Prices,
    tree: Tree,
    patch: Patch,
    work: Work,
    rough: bool,
    syndromes: Words,
    done: int,
    starts: I32,
    faults: I32,
    solved: NDArray[np.bool_],
) -> int:
    """Go on from shot `done` while `faults` has room, and return the next shot."""
    residuals, answers, sizes = work.residuals, work.answers, work.sizes
    for shot in range(done, len(syndromes)):
        filled, balance = i64(starts[shot]), i64(0)
        if filled + 4 * answers.shape[1] > len(faults):
            return shot
        for side in range(2):
            fired = size = left = i64(0)
            for w in range(residuals.shape[1]):
                residuals[side, w] = syndromes[shot, w] & joins.sides[side, w]
                fired |= residuals[side, w] != 0
            if fired:
                size, left = guess(parts, residuals[side], answers[side], tree.heap, work.old)
            sizes[side], work.searched[side], balance = size, 0, size + left - balance
        if sizes[0] + sizes[1] > _LONG:
            filled = _set_aside(parts, joins, work, faults, filled)

        # The easier half goes first, as the other will lean on it.
        side, joined, prices.contested[0] = i64(balance < 0), filled, 0
        for turn in range(_MOST_TURNS):
            if turn:
                _lean(parts, joins, prices, tree, work, side, np.bool_(True))
            changed = False
            if (work.searched[side] and not rough) or next_fired(residuals[side], i64(0)) >= 0:
                changed = search_windows(parts, prices, tree, patch, work, side)
                solved[shot] &= next_fired(residuals[side], i64(0)) < 0
            if sizes[side] and (turn or (changed and not rough)):
                leaning = turn and sizes[1 - side] and not rough
                cheap = lightest_pair >> 1 if leaning else lightest_pair
                sizes[side] = settle(parts, prices, answers[side], i64(sizes[side]), cheap)
            last = turn > 0 and not (sizes[1 - side] and solved[shot])
            last |= (turn > 1 and not changed) or turn == _MOST_TURNS - 1
            if last:
                joined = _join(joins, prices, work, side, faults, filled)
            if turn:
                _lean(parts, joins, prices, tree, work, side, np.bool_(False))
            if last:
                break
            side = 1 - side

        if prices.contested[0] and not rough:
            joined = _settle_whole(whole, plain, joins, faults, filled, joined, lightest_pair)
        starts[shot + 1] = joined
    return len(syndromes)


@pasted
def _settle_whole(
    whole: Table, plain: Prices, joins: Joins, faults: I32, first: int, end: int, cheap: int
) -> int:
    """Both halves may have to change at once, which only the table of whole faults can show."""
    for place in range(first, end):
        fault, exposed = faults[place], np.uint64(0)
        for entry in range(whole.starts[fault], whole.starts[fault + 1]):
            detector = whole.detectors[entry]
            exposed |= joins.exposed[detector >> 6] >> np.uint64(detector & 63) & np.uint64(1)
        if not exposed:
            faults[place], faults[first], first = faults[first], fault, first + 1
    return first + settle(whole, plain, faults[first:], end - first, cheap)


@pasted
def _set_aside(parts: Table, joins: Joins, work: Work, faults: I32, filled: int) -> int:
    """Hand over, as they are, the parts that are far from any leftover or exposed detector."""
    wary = work.wary
    for w in range(len(wary)):
        wary[w] = joins.exposed[w] | work.residuals[0, w] | work.residuals[1, w]
    for side in range(2):
        kept = 0
        for place in range(work.sizes[side]):
            part = i64(work.answers[side, place])
            first, last = ends(parts, part)
            if 0 <= next_fired(wary, first - parts.reach) <= last + parts.reach:
                work.answers[side, kept], kept = part, kept + 1
            else:
                faults[filled], filled = joins.alone[part], filled + 1
        work.sizes[side] = kept
    return filled


@inlined
def _lean(
    parts: Table, joins: Joins, prices: Prices, tree: Tree, work: Work, side: int, on: np.bool_
) -> None:
    """Cheapen the parts that make a fault with one of the other half's answer, or undo that."""
    weights, mates = prices.weights, prices.mates
    prices.holders[0] = work.sizes[1 - side]
    for place in range(work.sizes[1 - side]):
        given = work.answers[1 - side, place]
        prices.holders[place + 1] = -1
        for entry in range(joins.starts[given], joins.starts[given + 1]):
            part = joins.mates[entry]
            weight = joins.weights[entry] if on else parts.weights[part]
            if weight < weights[part] or not on:
                reweigh(tree, part, weights[part], weight)
                weights[part], mates[part] = weight, (place + 1) * on


@pasted
def _join(joins: Joins, prices: Prices, work: Work, side: int, faults: I32, filled: int) -> Any:
    """Write both halves as faults: each mate with the part that holds it, and the rest alone."""
    answer = work.answers[side]
    for place in range(work.sizes[side]):
        mate = prices.mates[answer[place]]
        faults[filled] = joins.alone[answer[place]]
        filled += not mate or prices.holders[mate] != place
    for place in range(work.sizes[1 - side]):
        given, holder = work.answers[1 - side, place], prices.holders[place + 1]
        entry = i64(joins.starts[given])
        while holder >= 0 and joins.mates[entry] != answer[holder]:
            entry += 1
        faults[filled] = joins.faults[entry] if holder >= 0 else joins.alone[given]
        filled += 1
    return filled
