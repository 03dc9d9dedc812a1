"""Annealing of a valid round's order of gates against hook errors, at a fixed depth and period.

A move swaps two moments along a chain of gates (a Kempe chain), so that no wire is ever used twice
at once. Further such moves then mend the rules that it broke, or else all of them are undone.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from codes.schedules.hazards import Hazards
from codes.schedules.orbits import Draft, Ints, Orbits

_REPAIRS, _MOST_BROKEN = 24, 12  # a move is given up after so many repairs, or with so much to mend
_ENOUGH = 30_000  # moves per orbit
_HOT, _COLD = 0.3, 0.01  # in units of the mean risk of a class of checks
_UPHILL = 0.7  # a repair may break this many rules more than it mends, on average


class _Problem(NamedTuple):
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


class _State(NamedTuple):
    moments: Ints
    slots: Ints  # the orbit on each wire in each moment, or −1
    costs: NDArray[np.float64]  # per class of checks, and last their sum
    broken: Ints  # the broken rules, and last how many they are
    places: Ints  # of each rule in `broken`, or −1
    chain: Ints


def polish(
    draft: Draft, hazards: Hazards, work: int, rng: np.random.Generator
) -> tuple[Draft, float]:
    """The best round found in `work` moves of one orbit, and the risk of its hook errors."""
    orbits = draft.orbits
    problem = _problem(orbits, hazards, draft.round.period)
    moments, rules = draft.moments - draft.moments.min(), len(problem.rule_starts) - 1
    slots = np.full((len(problem.spans), draft.layers), -1)
    slots[orbits.ends.T, moments] = np.arange(len(orbits))
    costs = np.zeros(len(problem.offsets) + 1)
    state = _State(
        moments, slots, costs, np.zeros(rules + 1, np.int64), np.full(rules, -1), moments.copy()
    )
    work = min(work, _ENOUGH * len(orbits))
    moments, hooks = _anneal(problem, state, hazards.plain, work, rng)
    return Draft(orbits, moments), hooks


def _problem(orbits: Orbits, hazards: Hazards, period: int) -> _Problem:
    offsets, risks = hazards.tables(orbits)
    lists = [*orbits.wires, *([orbit for pair in rule for orbit in pair] for rule in orbits.rules)]
    sizes, members = [len(part) for part in lists], np.concatenate(lists).astype(np.int64)
    starts, order = np.cumsum([0, *sizes]), np.argsort(members, kind="stable")
    return _Problem(
        orbits.ends,
        orbits.spans(period),
        starts,
        members,
        np.searchsorted(members[order], np.arange(len(orbits) + 1)),
        np.repeat(np.arange(len(lists)), sizes)[order],
        orbits.bits,
        offsets,
        risks,
        hazards.per_idle * np.bincount(orbits.check_classes),
    )


@numba.njit(cache=True, nogil=True)
def _anneal(
    problem: _Problem, state: _State, plain: float, work: int, rng: np.random.Generator
) -> tuple[Ints, float]:
    moments, costs, broken = state.moments, state.costs, state.broken
    layers, classes = state.slots.shape[1], len(costs) - 1
    for orbit in range(len(moments)):
        _swap(problem, state, orbit, moments[orbit])  # moves nothing, and fills in the costs
    best, least = moments.copy(), costs[-1]
    undo = np.empty((_REPAIRS, 2), np.int64)
    done = 0
    while done < work and layers > 1:
        before, steps = costs[-1], 0
        orbit = int(rng.random() * len(moments))
        for attempt in range(_REPAIRS):
            was, count = moments[orbit], broken[-1]
            moment = (was + 1 + int(rng.random() * (layers - 1))) % layers
            done += _swap(problem, state, orbit, moment)
            if attempt and broken[-1] - count > _UPHILL * rng.standard_exponential():
                _swap(problem, state, orbit, was)
            else:
                undo[steps, 0], undo[steps, 1] = orbit, was
                steps += 1
            if not 0 < broken[-1] <= _MOST_BROKEN:
                break
            rule = broken[int(rng.random() * broken[-1])]
            start, stop = problem.rule_starts[rule], problem.rule_starts[rule + 1]
            orbit = problem.members[start + int(rng.random() * (stop - start))]
        heat = _HOT * (_COLD / _HOT) ** (done / work) * (before + 0.01 * plain) / classes
        if broken[-1] or costs[-1] - before > heat * rng.standard_exponential():
            for step in range(steps - 1, -1, -1):
                _swap(problem, state, undo[step, 0], undo[step, 1])
        elif costs[-1] < least:
            best, least = moments.copy(), costs[-1]
    return best, least


# Counting the references to each array would take most of the time.
@numba.njit(cache=True, _nrt=False)  # type: ignore[call-overload]
def _swap(problem: _Problem, state: _State, orbit: int, moment: int) -> int:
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


@numba.njit(inline="always")
def _review(problem: _Problem, state: _State, rule: int) -> None:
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
