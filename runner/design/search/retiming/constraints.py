"""Rules on the order of events, as arrays, and the test of whether one holds.

To weigh all of an event's moves at once, a set of *choices* is one word: bit 0 stands for dropping
it, and bit j for the slot `start + j − 1`. The bits are thus in order of time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from codes.kernels import Ints, inlined
from runner.design.search.kernel_data import Lists
from runner.design.search.retiming.events import DROPPED, Events

# A rule lists pairs of events, a first and a second. By its kind, it holds if:
EVEN = 0  # in an even number of pairs the first comes earlier, or is dropped and the second is not
NEVER = 1  # in no pair does the first happen, and earlier
SOME = 2  # in some pair it does
ADJACENT = 3  # in some pair it happens in the slot just before the second's
ABSENT = 4  # in some pair it is dropped

CHOICES = 63  # the bits of a word, but for its sign
DROP = 1  # as a set of choices


class Rule(NamedTuple):
    kind: int
    pairs: list[tuple[int, int]]


class Constraints(NamedTuple):
    wires: Ints  # [event, ANCILLA or DATA]
    droppable: Ints  # per event: 0 or 1
    deadlines: Ints  # per event
    events_on_wire: Lists
    kinds: Ints  # per rule
    pairs: Lists  # per rule: rows (first, second)
    rules_of_event: Lists
    hard_rules: int  # how many; the soft ones follow

    @classmethod
    def of(cls, events: Events, hard: list[Rule], soft: Sequence[Rule] = ()) -> "Constraints":
        rules, wires = [*hard, *soft], events.wires
        pairs = np.array([pair for rule in rules for pair in rule.pairs], np.int64).reshape(-1, 2)
        rule_of_pair = np.repeat(np.arange(len(rules)), [len(rule.pairs) for rule in rules])
        # An event may be in several pairs of a rule, which is listed for it only once.
        mentions = np.unique(pairs * len(rules) + rule_of_pair[:, None])
        event, rule = np.divmod(mentions, max(len(rules), 1))
        twice_each = np.arange(len(wires)).repeat(2)
        return cls(
            wires=wires,
            droppable=events.droppable.astype(np.int64),
            deadlines=events.deadlines,
            events_on_wire=Lists.by_key(wires.ravel(), twice_each, len(events.round_two)),
            kinds=np.array([rule.kind for rule in rules], np.int64),
            pairs=Lists.by_key(rule_of_pair, pairs, len(rules)),
            rules_of_event=Lists.by_key(event, rule, len(wires)),
            hard_rules=len(hard),
        )


@inlined
def breaking_choices(
    kinds: Ints, pairs: Lists, slots: Ints, rule: int, event: int, start: int
) -> int:
    """The choices for `event` that would break a rule, with every other event left in its slot.

    For an event that the rule does not mention, that is all of them or none.
    """
    kind, found = kinds[rule], 0
    for pair in range(pairs.starts[rule], pairs.starts[rule + 1]):
        first, second = pairs.items[pair, 0], pairs.items[pair, 1]
        early, late = slots[first], slots[second]
        # `counted` are the choices under which this pair is as its kind describes.
        if first == event:
            counted = (1 << min(max(late - start + 1, 1), CHOICES)) - 1  # dropped, or before `late`
            if kind == EVEN:
                counted -= late == DROPPED
            elif kind == ADJACENT:
                counted = 1 << (late - start) if 0 < late - start < CHOICES else 0
            else:
                counted = DROP if kind == ABSENT else counted - DROP
        elif second == event:
            counted = -(1 << min(max(early - start + 2, 1), CHOICES))  # after `early`
            counted &= -counted if kind == ADJACENT else -1  # the first of those
            if (kind != EVEN and early == DROPPED) or (kind == ADJACENT and early < start - 1):
                counted = 0
        elif kind == ABSENT:
            counted = -int(early == DROPPED)
        else:
            ordered = late == early + 1 if kind == ADJACENT else early < late
            counted = -int(ordered and (kind == EVEN or early != DROPPED))
        found = found ^ counted if kind == EVEN else found | counted
    return found if kind == EVEN or kind == NEVER else ~found
