"""Put the events of round 1 into time slots, by local search over the rules that they break.

An event holds two wires, an ancilla and a data qubit, and no two events may share a wire and a
slot. The search fixes one broken constraint at a time, and weights those that it cannot fix.
"""

from typing import NamedTuple

import numpy as np

from runner.design.search.compiled import Ints, below, inlined, kernel, lowest, routine

DROPPED = -1  # sorts before every slot, which is where a trivial gate would have been

# A rule lists pairs of events. It holds if:
EVEN = 0  # an even number of them happen in the listed order
NEVER = 1  # none does, unless its first is dropped
SOME = 2  # one does, and its first is not dropped
ADJACENT = 3  # one takes neighbouring slots, in that order
ABSENT = 4  # the first event of one is dropped

_WINDOW = 62  # the slots that one move considers: a bit each, and one for DROPPED
_WISH_WEIGHT = 4  # the most that a wish may come to weigh


class Layout(NamedTuple):
    wires: Ints  # per event: its ancilla's and its data qubit's
    droppable: Ints
    deadline: Ints  # per event, its last slot
    wire_starts: Ints
    wire_events: Ints
    kinds: Ints  # per rule
    rule_starts: Ints
    pairs: Ints
    event_starts: Ints
    event_rules: Ints
    binding: int  # the rules after so many are wishes, which a valid round may break


class Timing(NamedTuple):
    """Constraints are the rules, and then a cell per wire and slot."""

    slots: Ints
    load: Ints  # [wire, slot]: how many events
    holder: Ints  # [wire, slot]: the XOR of their numbers
    weights: Ints  # per constraint
    places: Ints  # per constraint: its place in `broken`, or −1
    broken: Ints
    counts: Ints  # broken constraints, the wishes among them, and the work done
    costs: Ints  # scratch
    frozen: Ints  # per event: the tick until which it stays put

    @classmethod
    def of(cls, layout: Layout, slots: Ints) -> "Timing":
        shape = len(layout.wire_starts) - 1, int(layout.deadline.max()) + 1
        constraints = len(layout.kinds) + shape[0] * shape[1]
        timing = cls(
            np.full(len(slots), DROPPED),
            np.zeros(shape, np.int64),
            np.zeros(shape, np.int64),
            np.ones(constraints, np.int64),
            np.full(constraints, -1),
            np.zeros(constraints, np.int64),
            np.zeros(3, np.int64),
            np.zeros(_WINDOW + 1, np.int64),
            np.full(len(slots), -1),
        )
        _place_all(layout, timing, slots)
        return timing


@inlined
def _breaks(layout: Layout, slots: Ints, rule: int, event: int, start: int) -> int:
    """Where `event` would break the rule: bit 0 if dropped, and bit j in slot start + j − 1."""
    kind, pairs, found = layout.kinds[rule], layout.pairs, 0
    for pair in range(layout.rule_starts[rule], layout.rule_starts[rule + 1]):
        early, late = slots[pairs[pair, 0]], slots[pairs[pair, 1]]
        if pairs[pair, 0] == event:
            mask = (1 << min(max(late - start + 1, 1), 63)) - 1
            if kind == EVEN:
                mask -= late == DROPPED
            elif kind == ADJACENT:
                mask = 1 << (late - start) if 0 < late - start < 63 else 0
            else:
                mask = 1 if kind == ABSENT else mask - 1
        elif pairs[pair, 1] == event:
            mask = -(1 << min(max(early - start + 2, 1), 63))
            mask &= -mask if kind == ADJACENT else -1
            if (kind != EVEN and early == DROPPED) or (kind == ADJACENT and early < start - 1):
                mask = 0
        elif kind == ABSENT:
            mask = -int(early == DROPPED)
        else:
            ordered = late == early + 1 if kind == ADJACENT else early < late
            mask = -int(ordered and (kind == EVEN or early != DROPPED))
        found = found ^ mask if kind == EVEN else found | mask
    return found if kind <= NEVER else ~found


@inlined
def _mark(layout: Layout, timing: Timing, constraint: int, broken: bool) -> None:
    places, counts = timing.places, timing.counts
    if broken == (places[constraint] >= 0):
        return
    if broken:
        places[constraint], timing.broken[counts[0]] = counts[0], constraint
    else:
        last = timing.broken[counts[0] - 1]
        timing.broken[places[constraint]], places[last] = last, places[constraint]
        places[constraint] = -1
    counts[0] += 2 * broken - 1
    counts[1] += (2 * broken - 1) * (layout.binding <= constraint < len(layout.kinds))


@routine
def place(layout: Layout, timing: Timing, event: int, slot: int) -> None:
    slots, load = timing.slots, timing.load
    for change, at in ((-1, slots[event]), (1, slot)):
        for side in range(2 if at != DROPPED else 0):
            wire = layout.wires[event, side]
            load[wire, at] += change
            timing.holder[wire, at] ^= event
            _mark(layout, timing, len(layout.kinds) + wire * load.shape[1] + at, load[wire, at] > 1)
    slots[event] = slot
    for entry in range(layout.event_starts[event], layout.event_starts[event + 1]):
        rule = layout.event_rules[entry]
        _mark(layout, timing, rule, _breaks(layout, slots, rule, len(slots), slot) != 0)
    timing.counts[2] += 2 + layout.event_starts[event + 1] - layout.event_starts[event]


@kernel
def _place_all(layout: Layout, timing: Timing, slots: Ints) -> None:
    for event in range(len(slots)):
        place(layout, timing, event, slots[event])


@routine
def best_fix(
    layout: Layout, timing: Timing, constraint: int, first: int, tick: int, state: Ints
) -> tuple[int, int, int]:
    """The event of a constraint and the slot, from `first` on, that break least; and the change."""
    slots, load, costs, weights = timing.slots, timing.load, timing.costs, timing.weights
    rules, horizon = len(layout.kinds), load.shape[1]
    wire, crowded = divmod(constraint - rules, horizon)
    if constraint < rules:
        low, high = 2 * layout.rule_starts[constraint], 2 * layout.rule_starts[constraint + 1]
    else:
        low, high = layout.wire_starts[wire], layout.wire_starts[wire + 1]
    chosen, target, least, ties = -1, DROPPED, 1 << 60, 0
    for index in range(low, high):
        if constraint < rules:
            event = layout.pairs[index >> 1, index & 1]
        else:
            event = layout.wire_events[index]
        now = slots[event]
        if timing.frozen[event] >= tick or (constraint >= rules and now != crowded):
            continue
        start = max(first, min(now - _WINDOW // 2, layout.deadline[event] + 1 - _WINDOW))
        size = min(_WINDOW, layout.deadline[event] + 1 - start) + 1
        one, other = layout.wires[event, 0], layout.wires[event, 1]
        costs[0] = 0
        for j in range(1, size):
            slot = start + j - 1
            costs[j] = (load[one, slot] > (slot == now)) * weights[rules + one * horizon + slot]
            costs[j] += (load[other, slot] > (slot == now)) * weights[
                rules + other * horizon + slot
            ]
        fixes = -1
        for entry in range(layout.event_starts[event], layout.event_starts[event + 1]):
            rule = layout.event_rules[entry]
            mask = _breaks(layout, slots, rule, event, start)
            fixes = ~mask if rule == constraint else fixes
            for j in range(size):
                costs[j] += weights[rule] * (mask >> j & 1)
        timing.counts[2] += 6 + 2 * (layout.event_starts[event + 1] - layout.event_starts[event])
        here = 0 if now == DROPPED else now - start + 1
        fixes &= ~(1 << here) & ((1 << size) - 1) & (-2 + layout.droppable[event])
        while fixes:
            j = lowest(fixes)
            fixes &= fixes - 1
            if costs[j] - costs[here] < least:
                least, ties = costs[j] - costs[here], 0
            if costs[j] - costs[here] == least:
                ties += 1
                if ties == 1 or below(state, ties) == 0:
                    chosen, target = event, start + j - 1 if j else DROPPED
    return chosen, target, least


@kernel
def pack(layout: Layout, timing: Timing, first: int, work: int, best: Ints, state: Ints) -> int:
    """The fewest wishes broken by a valid timing met, which is left in `best`; or −1."""
    counts, weights, fewest, tick = timing.counts, timing.weights, -1, 0
    work += counts[2]
    while True:
        if counts[0] == counts[1] and (fewest < 0 or counts[1] < fewest):
            fewest = counts[1]
            for event in range(len(best)):
                best[event] = timing.slots[event]
        if counts[0] == 0 or counts[2] >= work:
            return fewest
        tick += 1
        counts[2] += 2
        constraint = timing.broken[below(state, counts[0])]
        event, slot, change = best_fix(layout, timing, constraint, first, tick, state)
        wish = layout.binding <= constraint < len(layout.kinds)
        if change >= 0 and not (wish and weights[constraint] >= _WISH_WEIGHT):
            weights[constraint] += 1
        if change <= 0:
            place(layout, timing, event, slot)
            timing.frozen[event] = tick + 1
        if tick % (4 * len(best)) == 0:  # old weights hide the present difficulty
            for other in range(len(weights)):
                weights[other] -= (weights[other] + 6) >> 3
