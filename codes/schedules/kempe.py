"""The one move of the local searches over rounds, and the running totals that judge it.

A round is an edge colouring of the Tanner graph, with moments for colours. A move gives an orbit
another moment, and exchanges the two moments along the path of orbits that it would collide with
(a Kempe chain). So no wire is ever used twice at once. Other rules may break: that a wire's gates
fit in the period, and that of `crossings`. After each move, `Timing` lists exactly the broken
rules, and holds the risk of the round's hook errors and idling.
"""

from typing import Any, NamedTuple

import numpy as np

from codes.kernels import Floats, Ints, kernel, part_of_caller, subroutine
from codes.schedules.hook_errors import NO_TABLE, HookErrorEstimate
from codes.schedules.symmetry import Orbits

_NONE = -1
# An idle moment doubles the chance of a hook error. The bound takes its root, and √2 − 1 ≈ 1/2.
_IDLE_SHARE = 0.5
_TOTALS = np.dtype([("broken", np.int64), ("risk", np.float64)])


class Rules(NamedTuple):
    """What no move changes. Rule w is that wire w keeps to its span; the crossings follow."""

    ends: Ints  # per orbit, its two wires
    spans: Ints  # per wire, how many moments its gates may spread over
    member_starts: Ints  # per rule, where its `members` start
    members: Ints  # of a wire, its orbits; of a crossing, its pairs of orbits
    rule_starts: Ints  # per orbit, where its `orbit_rules` start
    orbit_rules: Ints
    bits: Ints  # per orbit, its bit in its checks' table of risks
    offsets: Ints  # per class of checks, where its table starts in `risks`
    risks: Floats
    idle_risks: Floats  # per class of checks, the risk of one idle moment on all its ancillas


class Timing(NamedTuple):
    moments: Ints  # per orbit
    occupant: Ints  # [wire, moment]: the orbit there, if any
    risks: Floats  # per class of checks
    broken: Ints  # the first `totals.broken` entries are the broken rules
    places: Ints  # per rule, its place in `broken`, if any
    chain: Ints  # room for one move's orbits
    totals: Any  # a record of _TOTALS


def prepare(
    orbits: Orbits, moments: Ints, layers: int, period: int, estimate: HookErrorEstimate
) -> tuple[Rules, Timing]:
    """`moments` count from 0 and use no wire twice at once, but they may break other rules."""
    offsets, risks = estimate.tables(orbits)
    crossed = ([orbit for pair in pairs for orbit in pair] for pairs in orbits.crossings)
    by_rule = [*orbits.wires, *crossed]
    sizes = [len(part) for part in by_rule]
    members = np.array([orbit for part in by_rule for orbit in part])
    order = np.argsort(members, kind="stable")
    rules = Rules(
        ends=orbits.ends,
        spans=orbits.spans(period),
        member_starts=np.cumsum([0, *sizes]),
        members=members,
        rule_starts=np.searchsorted(members[order], np.arange(len(orbits) + 1)),
        orbit_rules=np.repeat(np.arange(len(by_rule)), sizes)[order],
        bits=orbits.bits,
        offsets=offsets,
        risks=risks,
        idle_risks=np.multiply(estimate.idle_risk, np.bincount(orbits.check_classes)),
    )
    timing = Timing(
        moments=moments.copy(),
        occupant=np.full((len(orbits.wires), layers), _NONE),
        risks=np.zeros(len(offsets)),
        broken=np.zeros(len(by_rule), np.int64),
        places=np.full(len(by_rule), _NONE),
        chain=np.empty_like(moments),
        totals=np.zeros(1, _TOTALS).view(np.recarray)[0],
    )
    timing.occupant[orbits.ends.T, moments] = np.arange(len(orbits))
    _update_all(rules, timing)
    return rules, timing


@kernel
def _update_all(rules: Rules, timing: Timing) -> None:
    for orbit in range(len(timing.moments)):
        move(rules, timing, orbit, timing.moments[orbit])  # it stays, and its rules are updated


@part_of_caller
def orbit_of_broken_rule(rules: Rules, timing: Timing, rng: np.random.Generator) -> int:
    """A random orbit of a random broken rule."""
    rule = timing.broken[int(rng.random() * timing.totals.broken)]
    start, stop = rules.member_starts[rule], rules.member_starts[rule + 1]
    return rules.members[start + int(rng.random() * (stop - start))]


@part_of_caller
def other_moment(timing: Timing, orbit: int, rng: np.random.Generator) -> int:
    """A random moment other than the orbit's own."""
    layers = timing.occupant.shape[1]
    return (timing.moments[orbit] + 1 + int(rng.random() * (layers - 1))) % layers


@part_of_caller
def accepts(increase: float, temperature: float, rng: np.random.Generator) -> bool:
    """Metropolis's rule: true with the chance exp(−increase / temperature)."""
    return increase <= temperature * rng.standard_exponential()


@subroutine
def move(rules: Rules, timing: Timing, orbit: int, moment: int) -> int:
    """Move `orbit` to `moment`, with the chain that it displaces. Returns the chain's length."""
    moments, occupant, chain, ends = timing.moments, timing.occupant, timing.chain, rules.ends
    both = moments[orbit] + moment  # less either of the two moments, it gives the other
    chain[0], length = orbit, 1
    for side in range(2):
        link, end = orbit, side
        while True:
            link = occupant[ends[link, end], both - moments[link]]
            if link == _NONE or link == orbit:
                break
            chain[length], length, end = link, length + 1, 1 - end
        if link == orbit:  # the chain is a cycle
            break
    for i in range(length):
        link = chain[i]
        occupant[ends[link, 0], moments[link]] = occupant[ends[link, 1], moments[link]] = _NONE
    for i in range(length):
        link = chain[i]
        moments[link] = both - moments[link]
        occupant[ends[link, 0], moments[link]] = occupant[ends[link, 1], moments[link]] = link
    for i in range(length):
        for j in range(rules.rule_starts[chain[i]], rules.rule_starts[chain[i] + 1]):
            _update(rules, timing, rules.orbit_rules[j])
    return length


@part_of_caller
def _update(rules: Rules, timing: Timing, rule: int) -> None:
    """Bring up to date whether `rule` is broken and, for a class of checks, its risk."""
    moments, members = timing.moments, rules.members
    start, stop = rules.member_starts[rule], rules.member_starts[rule + 1]
    is_broken = False
    if rule >= len(rules.spans):
        for i in range(start, stop, 2):
            is_broken ^= moments[members[i]] < moments[members[i + 1]]
    else:
        first = last = moments[members[start]]
        for i in range(start + 1, stop):
            first, last = min(first, moments[members[i]]), max(last, moments[members[i]])
        is_broken = last - first >= rules.spans[rule]
        if rule < len(rules.offsets):
            offset, done = rules.offsets[rule], 0
            risk = rules.idle_risks[rule] * (last - first + 1 - (stop - start))
            for moment in range(first, first if offset == NO_TABLE else last):
                orbit = timing.occupant[rule, moment]
                done += 0 if orbit == _NONE else rules.bits[orbit]
                risk += rules.risks[offset + done] * (_IDLE_SHARE if orbit == _NONE else 1.0)
            timing.totals.risk += risk - timing.risks[rule]
            timing.risks[rule] = risk
    broken, places, totals = timing.broken, timing.places, timing.totals
    if is_broken and places[rule] == _NONE:
        places[rule], broken[totals.broken] = totals.broken, rule
        totals.broken += 1
    elif not is_broken and places[rule] != _NONE:
        totals.broken -= 1
        moved = broken[totals.broken]
        broken[places[rule]], places[moved] = moved, places[rule]
        places[rule] = _NONE
