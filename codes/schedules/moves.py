"""A round that is being rearranged, with a running account of its broken rules and its risk.

A move swaps two moments along a chain of gates (a Kempe chain), so that no wire is ever used twice
at once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.kernels import kernel, part_of_caller, subroutine
from codes.schedules.hazards import Hazards
from codes.schedules.orbits import Ints, Orbits


class Problem(NamedTuple):
    """Rules are numbered after the wires, each of which has the rule that it keeps to its span."""

    ends: Ints
    spans: Ints  # per wire, how many moments its gates may spread over
    rule_starts: Ints
    members: Ints  # of a wire, its orbits; of a rule, its pairs of orbits
    orbit_starts: Ints
    orbit_rules: Ints
    bits: Ints  # per orbit, its bit in its checks' table
    offsets: Ints
    risks: NDArray[np.float64]
    per_idle: NDArray[np.floating]


class State(NamedTuple):
    moments: Ints
    slots: Ints  # the orbit on each wire in each moment, or −1
    costs: NDArray[np.float64]  # per class of checks, and last their sum
    broken: Ints  # the broken rules, and last how many they are
    places: Ints  # of each rule in `broken`, or −1
    chain: Ints


def begin(
    orbits: Orbits, moments: Ints, layers: int, period: int, hazards: Hazards
) -> tuple[Problem, State]:
    """`moments` count from 0 and use no wire twice at once, but they may break other rules."""
    offsets, risks = hazards.tables(orbits)
    lists = [*orbits.wires, *([orbit for pair in rule for orbit in pair] for rule in orbits.rules)]
    sizes = [len(part) for part in lists]
    members = np.array([orbit for part in lists for orbit in part])
    order = np.argsort(members, kind="stable")
    problem = Problem(
        orbits.ends,
        orbits.spans(period),
        np.cumsum([0, *sizes]),
        members,
        np.searchsorted(members[order], np.arange(len(orbits) + 1)),
        np.repeat(np.arange(len(lists)), sizes)[order],
        orbits.bits,
        offsets,
        risks,
        hazards.per_idle * np.bincount(orbits.check_classes),
    )
    slots = np.full((len(orbits.wires), layers), -1)
    slots[orbits.ends.T, moments] = np.arange(len(orbits))
    broken, places = np.zeros(len(lists) + 1, np.int64), np.full(len(lists), -1)
    state = State(moments.copy(), slots, np.zeros(len(offsets) + 1), broken, places, moments.copy())
    _fill(problem, state)
    return problem, state


@kernel
def _fill(problem: Problem, state: State) -> None:
    for orbit in range(len(state.moments)):
        swap(problem, state, orbit, state.moments[orbit])  # moves nothing, and reviews its rules


@part_of_caller
def culprit(problem: Problem, state: State, rng: np.random.Generator) -> int:
    """A random orbit of a random broken rule."""
    rule = state.broken[int(rng.random() * state.broken[-1])]
    start, stop = problem.rule_starts[rule], problem.rule_starts[rule + 1]
    return problem.members[start + int(rng.random() * (stop - start))]


@part_of_caller
def elsewhere(state: State, orbit: int, rng: np.random.Generator) -> int:
    """A random moment other than the orbit's own."""
    layers = state.slots.shape[1]
    return (state.moments[orbit] + 1 + int(rng.random() * (layers - 1))) % layers


@subroutine
def swap(problem: Problem, state: State, orbit: int, moment: int) -> int:
    """Move `orbit` to `moment`, with the chain that it displaces. Returns the chain's length."""
    moments, slots, chain, ends = state.moments, state.slots, state.chain, problem.ends
    both = moments[orbit] + moment
    chain[0], length = orbit, 1
    for side in range(2):
        link, end = orbit, side
        while True:
            link = slots[ends[link, end], both - moments[link]]
            if link < 0 or link == orbit:
                break
            chain[length], length, end = link, length + 1, 1 - end
        if link == orbit:
            break
    for i in range(length):
        link = chain[i]
        slots[ends[link, 0], moments[link]] = slots[ends[link, 1], moments[link]] = -1
    for i in range(length):
        link = chain[i]
        moments[link] = both - moments[link]
        slots[ends[link, 0], moments[link]] = slots[ends[link, 1], moments[link]] = link
    for i in range(length):
        for j in range(problem.orbit_starts[chain[i]], problem.orbit_starts[chain[i] + 1]):
            _review(problem, state, problem.orbit_rules[j])
    return length


@part_of_caller
def _review(problem: Problem, state: State, rule: int) -> None:
    """Bring up to date whether `rule` is broken and, for a class of checks, its cost."""
    moments, members, broken, places = state.moments, problem.members, state.broken, state.places
    start, stop = problem.rule_starts[rule], problem.rule_starts[rule + 1]
    wrong = False
    if rule >= len(problem.spans):
        for i in range(start, stop, 2):
            wrong ^= moments[members[i]] < moments[members[i + 1]]
    else:
        first = last = moments[members[start]]
        for i in range(start + 1, stop):
            first, last = min(first, moments[members[i]]), max(last, moments[members[i]])
        wrong = last - first >= problem.spans[rule]
        if rule < len(problem.offsets):
            offset, mask = problem.offsets[rule], 0
            cost = problem.per_idle[rule] * (last - first + 1 - (stop - start))
            for moment in range(first, last if offset >= 0 else first):
                orbit = state.slots[rule, moment]
                mask += problem.bits[orbit] if orbit >= 0 else 0
                # An idle moment doubles the chance of the hook error, of which the root counts.
                cost += problem.risks[offset + mask] * (1.0 if orbit >= 0 else 0.5)
            state.costs[-1] += cost - state.costs[rule]
            state.costs[rule] = cost
    if wrong and places[rule] < 0:
        places[rule], broken[broken[-1]] = broken[-1], rule
        broken[-1] += 1
    elif not wrong and places[rule] >= 0:
        broken[-1] -= 1
        moved = broken[broken[-1]]
        broken[places[rule]], places[moved] = moved, places[rule]
        places[rule] = -1
