"""A timing with the constraints that it breaks, and the best move to repair one.

The constraints are numbered: first the rules, and then a *cell* for each wire and slot, which may
hold only one event. `place` is the only way to move an event, and keeps the broken ones listed.
As in tabu search, an event that has just moved may not move again for a few *ticks*.
"""

from typing import NamedTuple

import numpy as np

from codes.bits import lowest_bit
from codes.kernels import Ints, i64, inlined, kernel, subroutine
from runner.design.search.kernel_data import Record
from runner.design.search.random_stream import RandomStream, random_below
from runner.design.search.retiming.constraints import CHOICES, DROP, Constraints, breaking_choices
from runner.design.search.retiming.events import ANCILLA, DATA, DROPPED

NO_EVENT = -1
_HOLDS = -1  # in `places`
_WINDOW = CHOICES - 1  # the slots that one move considers
# The work of placing an event and of weighing its choices, beside that of its rules.
_PLACE_WORK, _WEIGH_WORK = 2, 6


class _Tally(Record):
    broken: int
    soft_broken: int  # of those
    work: int


class Timing(NamedTuple):
    constraints: Constraints
    first_slot: int  # no move goes to an earlier one
    slots: Ints  # per event
    load: Ints  # [wire, slot]: how many events
    occupant: Ints  # [wire, slot]: the XOR of their numbers
    broken: Ints  # the broken constraints, in no order
    places: Ints  # per constraint: its place in `broken`
    weights: Ints  # per constraint: what breaking it counts in the choice of a repair
    tabu_until: Ints  # per event: the last tick at which it may not be moved for a repair
    choice_costs: Ints  # scratch
    tally: _Tally

    @classmethod
    def of(cls, constraints: Constraints, slots: Ints, first_slot: int) -> "Timing":
        cells = len(constraints.events_on_wire.starts) - 1, int(constraints.deadlines.max()) + 1
        count = len(constraints.kinds) + cells[0] * cells[1]
        timing = cls(
            constraints=constraints,
            first_slot=first_slot,
            slots=np.full(len(slots), DROPPED),
            load=np.zeros(cells, np.int64),
            occupant=np.zeros(cells, np.int64),
            broken=np.zeros(count, np.int64),
            places=np.full(count, _HOLDS),
            weights=np.ones(count, np.int64),
            tabu_until=np.full(len(slots), -1),
            choice_costs=np.zeros(CHOICES, np.int64),
            tally=_Tally.new(),
        )
        _place_all(timing, slots)
        return timing


@kernel
def _place_all(timing: Timing, slots: Ints) -> None:
    for event in range(len(slots)):
        place(timing, event, slots[event])


@subroutine
def place(timing: Timing, event: int, slot: int) -> None:
    constraints, slots, load = timing.constraints, timing.slots, timing.load
    kinds, rules = constraints.kinds, constraints.rules_of_event
    for change, at in ((-1, slots[event]), (1, slot)):
        for side in range(2 if at != DROPPED else 0):
            wire = constraints.wires[event, side]
            load[wire, at] += change
            timing.occupant[wire, at] ^= event
            _set_broken(timing, len(kinds) + wire * load.shape[1] + at, load[wire, at] > 1)
    slots[event] = slot
    for index in range(rules.starts[event], rules.starts[event + 1]):
        rule = rules.items[index]
        broken = breaking_choices(kinds, constraints.pairs, slots, rule, i64(NO_EVENT), slot) != 0
        _set_broken(timing, rule, broken)
    timing.tally.work += _PLACE_WORK + rules.starts[event + 1] - rules.starts[event]


@inlined
def _set_broken(timing: Timing, constraint: int, broken: bool) -> None:
    places, tally = timing.places, timing.tally
    if broken == (places[constraint] != _HOLDS):
        return
    if broken:
        places[constraint], timing.broken[tally.broken] = tally.broken, constraint
    else:  # the last one fills the gap
        last = timing.broken[tally.broken - 1]
        timing.broken[places[constraint]], places[last] = last, places[constraint]
        places[constraint] = _HOLDS
    change = 2 * broken - 1
    tally.broken += change
    tally.soft_broken += change * (
        timing.constraints.hard_rules <= constraint < len(timing.constraints.kinds)
    )


@subroutine
def best_repair(
    timing: Timing, constraint: int, tick: int, random: RandomStream
) -> tuple[int, int, int]:
    """Of the moves that repair a constraint, the one that leaves the least weight broken.

    Returns its event or NO_EVENT, its slot, and the change in that weight. Ties fall at random.
    """
    constraints, slots, load = timing.constraints, timing.slots, timing.load
    weights, costs, on_wire = timing.weights, timing.choice_costs, constraints.events_on_wire
    kinds, pairs, rules = constraints.kinds, constraints.pairs, constraints.rules_of_event
    is_rule = constraint < len(kinds)
    wire, crowded = divmod(constraint - len(kinds), load.shape[1])
    if is_rule:
        low, high = 2 * pairs.starts[constraint], 2 * pairs.starts[constraint + 1]
    else:
        low, high = on_wire.starts[wire], on_wire.starts[wire + 1]
    chosen, target, least, ties = NO_EVENT, DROPPED, 1 << 60, i64(0)
    for index in range(low, high):
        event = pairs.items[index >> 1, index & 1] if is_rule else on_wire.items[index]
        now, end = slots[event], constraints.deadlines[event] + 1
        if timing.tabu_until[event] >= tick or (not is_rule and now != crowded):
            continue
        start = max(timing.first_slot, min(now - _WINDOW // 2, end - _WINDOW))
        choices = min(_WINDOW, end - start) + 1

        # The weight that each choice would break: of the cells that it crowds, then of its rules.
        ancilla, qubit = constraints.wires[event, ANCILLA], constraints.wires[event, DATA]
        ancilla_cells = len(kinds) + ancilla * load.shape[1]
        qubit_cells = len(kinds) + qubit * load.shape[1]
        costs[0] = 0
        for choice in range(1, choices):
            slot = start + choice - 1
            costs[choice] = (load[ancilla, slot] > (slot == now)) * weights[ancilla_cells + slot]
            costs[choice] += (load[qubit, slot] > (slot == now)) * weights[qubit_cells + slot]
        repairs = -1  # any move repairs a cell
        for place_of_rule in range(rules.starts[event], rules.starts[event + 1]):
            rule = rules.items[place_of_rule]
            breaking = breaking_choices(kinds, pairs, slots, rule, event, start)
            repairs = ~breaking if rule == constraint else repairs
            for choice in range(choices):
                costs[choice] += weights[rule] * (breaking >> choice & 1)
        timing.tally.work += _WEIGH_WORK + 2 * (rules.starts[event + 1] - rules.starts[event])

        present = 0 if now == DROPPED else now - start + 1
        repairs &= ~(1 << present) & ((1 << choices) - 1) & (~DROP | constraints.droppable[event])
        while repairs:
            choice = lowest_bit(repairs)
            repairs &= repairs - 1
            change = costs[choice] - costs[present]
            if change < least:
                least, ties = change, 0
            if change == least:
                ties += 1
                if ties == 1 or random_below(random, ties) == 0:
                    chosen, target = event, start + choice - 1 if choice else DROPPED
    return chosen, target, least
