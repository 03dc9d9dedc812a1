"""Anneal a valid round 1: move one event, mend what that breaks, and weigh the faults."""

import numpy as np

from runner.design.search.compiled import Floats, Ints, below, exponential, kernel, routine, weight
from runner.design.search.ledger import LOG, UNIT, Frame, Ledger, queue, settle, update
from runner.design.search.packing import DROPPED, Layout, Timing, best_fix, place

MOST_MOVES = 12  # the first, and those that mend it
_MOST_BROKEN = 4


@routine
def _cost(ledger: Ledger, prices: Floats) -> float:
    cost = 0.0
    for name in range(len(prices)):
        cost += prices[name] * ledger.totals[0, name]
    return cost


@routine
def _mend(layout: Layout, timing: Timing, first: int, moves: Ints, tick: int, state: Ints) -> int:
    """Make the move in `moves[0]`, then others. Each row is left as (event, the slot it left)."""
    event, slot = moves[0, 0], moves[0, 1]
    for made in range(1, MOST_MOVES + 1):
        moves[made - 1, 0], moves[made - 1, 1] = event, timing.slots[event]
        place(layout, timing, event, slot)
        timing.frozen[event] = tick
        if not 0 < timing.counts[0] <= min(_MOST_BROKEN, MOST_MOVES - made):
            break
        constraint = timing.broken[below(state, timing.counts[0])]
        event, slot, _ = best_fix(layout, timing, constraint, first, tick, state)
        if event < 0:
            break
    return made


@kernel
def polish(
    layout: Layout,
    timing: Timing,
    frame: Frame,
    ledger: Ledger,
    checks: int,
    first: int,
    prices: Floats,
    temperature: float,
    work: int,
    moves: Ints,
    state: Ints,
) -> None:
    """Metropolis steps at one temperature, in the slots from `first` on."""
    slots = timing.slots
    for wire in range(len(ledger.queued)):
        queue(ledger, wire)
    update(layout, timing, frame, ledger, checks)
    settle(ledger, np.bool_(True))
    cost = _cost(ledger, prices)
    work += timing.counts[2] + ledger.used[3]
    while timing.counts[2] + ledger.used[3] < work:
        timing.counts[2] += 1
        event = below(state, len(slots))
        earliest = first - layout.droppable[event]
        slot = earliest + below(state, layout.deadline[event] + 1 - earliest)
        moves[0, 0], moves[0, 1] = event, DROPPED if slot < first else slot
        if moves[0, 1] == slots[event]:
            continue
        made = _mend(layout, timing, first, moves, timing.counts[2], state)
        if timing.counts[0] == 0:
            for move in range(made):
                queue(ledger, layout.wires[moves[move, 0], 0])
                queue(ledger, layout.wires[moves[move, 0], 1])
            update(layout, timing, frame, ledger, checks)
            proposed = _cost(ledger, prices)
            accept = proposed < cost + temperature * exponential(state) or ledger.used[0] == LOG
            settle(ledger, accept)
            if accept:
                cost = proposed
                continue
        for move in range(made - 1, -1, -1):
            place(layout, timing, moves[move, 0], moves[move, 1])


@kernel
def hidden_pairs(table: Ints, faults: Ints, stride: int, price: float) -> float:
    """What soft post-selection loses to pairs of faults that pass for every `stride`th one.

    It either discards that fault, at `price` times its intensity, or suffers the pairs.
    """
    last, loss = len(table) - 1, 0.0
    for seen in range(0, len(faults), stride):
        wrong = 0.0
        for one in range(len(faults)):
            syndrome, spoiled = faults[seen, 0] ^ faults[one, 0], faults[seen, 1] ^ faults[one, 1]
            slot = syndrome & last
            while table[slot, 2]:
                if table[slot, 0] == syndrome:
                    wrong += (
                        float(faults[one, 2]) * table[slot, 2] * weight(spoiled ^ table[slot, 1])
                    )
                slot = (slot + 1) & last
        loss += min(wrong * UNIT / 2, price * faults[seen, 2]) * UNIT
    return loss
