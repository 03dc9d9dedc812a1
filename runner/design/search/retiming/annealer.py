"""Anneal a valid timing: move one event, repair what that breaks, and price the faults."""

from typing import NamedTuple

import numpy as np

from codes.kernels import kernel, subroutine
from runner.design.search.kernel_data import Record, Records
from runner.design.search.random_stream import RandomStream, random_below, random_exponential
from runner.design.search.retiming.events import ANCILLA, DATA, DROPPED
from runner.design.search.retiming.fault_costs import (
    FaultCosts,
    keep_or_undo,
    queue_wire,
    update_queued,
)
from runner.design.search.retiming.fault_table import LOG_SIZE, NOW, Totals
from runner.design.search.retiming.signatures import UNIT
from runner.design.search.retiming.timing import NO_EVENT, Timing, best_repair, place
from runner.design.task import CORRELATION_PENALTY
from runner.noise import REFERENCE_P

# Tuned by trial, in wrong states per fault.
AMBIGUITY_PRICE = 1.5 * REFERENCE_P  # soft post-selection must discard every ambiguous fault
_NOISE_PRICE = 1.5 * REFERENCE_P  # any fault raises the discard rate and the higher orders
# The first temperature is below one unseen Pauli term, p/15, and the last is one term's price.
_HOT, _COLD, _STAGES = 1e-2, 1e-4, 40  # the first two in units of REFERENCE_P
# A step is given up beyond so many moves, or once so many constraints are broken.
_MOST_MOVES, _MOST_BROKEN = 12, 4


class _Move(Record):
    event: int
    old_slot: int


class _Annealer(NamedTuple):
    timing: Timing
    costs: FaultCosts
    moves: Records  # of _Move: those of the present step
    random: RandomStream


def anneal(timing: Timing, costs: FaultCosts, work: int, rng: np.random.Generator) -> None:
    """Leaves the last timing in `timing`, and its faults in `costs`."""
    annealer = _Annealer(timing, costs, _Move.array(_MOST_MOVES), RandomStream.seeded_by(rng))
    for temperature in REFERENCE_P * np.geomspace(_HOT, _COLD, _STAGES):
        _anneal_at(annealer, temperature, work // _STAGES)


@kernel
def priced(totals: Totals, parts: int) -> tuple[float, ...]:
    """The terms of the cost: the expected wrong states, and then the penalties.

    With several `parts` to a state there is more error for the same discards, which weigh more.
    """
    error = totals.silent + (CORRELATION_PENALTY - 1) * totals.correlated + totals.second_order
    return (
        UNIT * error,
        UNIT * AMBIGUITY_PRICE * totals.ambiguous,
        UNIT * _NOISE_PRICE * parts**2 * totals.noise,
    )


@kernel
def _anneal_at(annealer: _Annealer, temperature: float, work: int) -> None:
    """Take Metropolis steps at one temperature until `work` is done."""
    timing, costs, moves, random = annealer
    constraints, totals = timing.constraints, costs.table.totals[NOW]
    for wire in range(len(costs.queue)):
        queue_wire(costs, wire)
    update_queued(costs, timing)
    keep_or_undo(costs, np.bool_(True))
    cost = sum(priced(totals, costs.table.harm.parts))
    work += timing.tally.work + costs.tally.work
    while timing.tally.work + costs.tally.work < work:
        timing.tally.work += 1
        event = random_below(random, len(timing.slots))
        earliest = timing.first_slot - constraints.droppable[event]  # one before stands for DROPPED
        slot = earliest + random_below(random, constraints.deadlines[event] + 1 - earliest)
        slot = DROPPED if slot < timing.first_slot else slot
        if slot == timing.slots[event]:
            continue
        made = _move_and_repair(timing, moves, event, slot, random)
        if timing.tally.broken == 0:
            for move in range(made):
                queue_wire(costs, constraints.wires[moves[move].event, ANCILLA])
                queue_wire(costs, constraints.wires[moves[move].event, DATA])
            update_queued(costs, timing)
            proposed = sum(priced(totals, costs.table.harm.parts))
            accept = proposed < cost + temperature * random_exponential(random)
            accept |= costs.table.tally.writes == LOG_SIZE  # too many to take back
            keep_or_undo(costs, accept)
            if accept:
                cost = proposed
                continue
        for move in range(made - 1, -1, -1):
            place(timing, moves[move].event, moves[move].old_slot)


@subroutine
def _move_and_repair(
    timing: Timing, moves: Records, event: int, slot: int, random: RandomStream
) -> int:
    """Make a move, and then others to repair what it breaks. Returns how many are in `moves`."""
    tally = timing.tally
    tick = tally.work  # it only grows, so this step's tabus end with it
    for made in range(1, _MOST_MOVES + 1):
        moves[made - 1].event, moves[made - 1].old_slot = event, timing.slots[event]
        place(timing, event, slot)
        timing.tabu_until[event] = tick
        if not 0 < tally.broken <= min(_MOST_BROKEN, _MOST_MOVES - made):
            break
        constraint = timing.broken[random_below(random, tally.broken)]
        event, slot, _ = best_repair(timing, constraint, tick, random)
        if event == NO_EVENT:
            break
    return made
