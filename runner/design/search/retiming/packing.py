"""Pack round 1 into as few moments as can be found.

The first slot in use is emptied, again and again, and a local search repairs what that breaks. It
takes one broken constraint at a time, and adds weight to those that it cannot repair for free.
"""

import numpy as np

from codes.kernels import Ints, kernel
from runner.design.search.random_stream import RandomStream, random_below
from runner.design.search.retiming.constraints import Constraints, Rule
from runner.design.search.retiming.events import DROPPED, Events
from runner.design.search.retiming.rules import guard_rules, soft_rules
from runner.design.search.retiming.timing import Timing, best_repair, place

_FAILED = -1
_MOST_EXTRA_MOMENTS = 2  # to add for the sake of soft constraints
_MOMENTS_PER_SOFT = 2  # a broken soft constraint is as bad as so many more moments
_MOST_SOFT_WEIGHT = 4  # so that hard constraints win in the end
_TICKS_PER_EVENT = 4  # between two decays of the weights
_TICK_WORK = 2
_GUARD_WORK = 4  # in units of that for one depth


def _guard(
    events: Events, rules: list[Rule], work: int, rng: np.random.Generator
) -> tuple[Ints, list[Rule]]:
    """A valid timing that guards as many exposed qubits as it can, and the guards that it meets.

    It may take every slot. Once the round is packed, there is no room to find many guards.
    """
    slots, guards = events.thinned_slots, guard_rules(events)
    timing = Timing.of(Constraints.of(events, rules, guards), slots, 0)
    _repair(timing, slots, work, RandomStream.seeded_by(rng))
    return slots, [rule for rule in guards if any(slots[gate] == DROPPED for gate, _ in rule.pairs)]


def pack(
    events: Events, rules: list[Rule], work: int, rng: np.random.Generator, guards_first: bool
) -> tuple[Ints, int]:
    """The slots of a valid timing, and the first that it may use. Each depth gets `work`."""
    slots, first = events.thinned_slots, int(events.plain_slots.min())
    if guards_first:
        slots, guards = _guard(events, rules, _GUARD_WORK * work, rng)
        rules, first = rules + guards, int(slots[slots != DROPPED].min(initial=first))
    hard, with_soft = (Constraints.of(events, rules, soft) for soft in ([], soft_rules(events)))
    random = RandomStream.seeded_by(rng)
    while first < hard.deadlines.min():
        scattered = np.where(slots == first, rng.integers(first + 1, hard.deadlines + 1), slots)
        if _repair(Timing.of(hard, scattered, first + 1), slots, work, random) == _FAILED:
            break
        first += 1

    options = []
    for extra in range(min(_MOST_EXTRA_MOMENTS, first) + 1):
        slots = slots.copy()
        broken = _repair(Timing.of(with_soft, slots, first - extra), slots, work, random)
        options.append((_MOMENTS_PER_SOFT * broken + extra, slots, first - extra))
        if not broken:
            break
    return min(options, key=lambda option: option[0])[1:]


@kernel
def _repair(timing: Timing, best: Ints, work: int, random: RandomStream) -> int:
    """The fewest soft constraints that a valid timing broke. Its slots are written to `best`.

    If no timing was valid, `best` is left as it is.
    """
    tally, weights, fewest, tick = timing.tally, timing.weights, _FAILED, 0
    work += tally.work
    while True:
        if tally.broken == tally.soft_broken and (fewest == _FAILED or tally.broken < fewest):
            fewest = tally.broken
            for event in range(len(best)):
                best[event] = timing.slots[event]
        if tally.broken == 0 or tally.work >= work:
            return fewest
        tick += 1
        tally.work += _TICK_WORK
        constraint = timing.broken[random_below(random, tally.broken)]
        event, slot, change = best_repair(timing, constraint, tick, random)
        soft = timing.constraints.hard_rules <= constraint < len(timing.constraints.kinds)
        if change >= 0 and not (soft and weights[constraint] >= _MOST_SOFT_WEIGHT):
            weights[constraint] += 1
        if change <= 0:
            place(timing, event, slot)
            timing.tabu_until[event] = tick + 1
        if tick % (_TICKS_PER_EVENT * len(best)) == 0:  # old weights hide the present difficulty
            for other in range(len(weights)):
                weights[other] -= (weights[other] + 6) >> 3  # an eighth, but never below 1
