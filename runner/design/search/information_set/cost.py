"""What the annealer minimises: an estimate of the error that a choice of injection points gives.

It adds the price of each point, the weights of the operators, and the qubits that must be exposed.
A check is *fixable* if no operator or point needs one of its qubits in another basis.
"""

from typing import NamedTuple

import numpy as np

from codes import CssCode, gf2
from codes.bits import count_bits, flip_bit, has_bit, lowest_bit
from codes.gf2 import Bits, Words
from codes.kernels import Floats, Ints, inlined, subroutine
from codes.structs import struct
from runner.design.search.information_set.reduction import list_bits
from runner.design.search.kernel_data import Lists

NO_POINT = NO_CHECK = -1


class Prices(NamedTuple):
    missing: float  # a state without an injection point
    z_qubit: float  # each qubit of a Z̄
    x_qubit: float
    shared: float  # a qubit of two points, which then hide each other's faults
    exposed: float
    one_guard: float  # more, if only one of its gates may be dropped
    no_guard: float  # more, if none may


@struct
class Points:
    """The injection points on offer."""

    qubits: Ints  # [point, 2]: a hook's a and b, or a site and n
    checks: Ints  # per point: the Z check of a hook, or NO_CHECK
    prices: Floats
    kept_gates: Lists  # per point: rows (qubit, bit), for the X checks' gates that must follow it


@struct
class Choice:
    points: Ints  # per state: its injection point, or NO_POINT
    z_bars: Words  # [state, word]: zero without a point
    x_bars: Words


@struct
class _Incidence:
    """The checks of one type. Words come first, so that a union gathers in a register."""

    checks: Words  # [word, qubit]
    qubits: Words  # [word, check]
    every: Words  # a bit per check
    fixable: Words  # scratch, likewise
    degrees: Ints  # per qubit


@struct
class Cost:
    prices: Prices
    points: Points
    n: int
    goal: int  # how many states
    completed: bool  # whether the encoder will supply those that have no point
    x_checks: _Incidence
    z_checks: _Incidence
    # `base_cost` leaves these for `exposure_cost`. Each has a bit per qubit.
    plus: Words
    zero: Words
    rotated: Words
    sites: Words
    hooked: Words  # a bit per Z check
    blocking: Words  # scratch
    listed: Ints
    kept: Ints  # per qubit: the bits of `Points.kept_gates`


def cost_of(code: CssCode, points: Points, prices: Prices, goal: int, completed: bool) -> Cost:
    def incidence(checks: Bits) -> _Incidence:
        by_qubit, by_check = (np.ascontiguousarray(gf2.pack(m).T) for m in (checks.T, checks))
        every = gf2.pack(np.ones(len(checks), bool))
        return _Incidence(
            by_qubit, by_check, every, every.copy(), checks.sum(axis=0, dtype=np.int64)
        )

    plus, zero, rotated, sites, blocking = np.zeros((5, gf2.word_count(code.n)), np.uint64)
    hooked = np.zeros(gf2.word_count(len(code.hz)), np.uint64)
    listed = np.zeros(code.n + len(code.checks), np.int64)
    checks = incidence(code.hx), incidence(code.hz)
    return Cost(
        prices, points, code.n, goal, completed, *checks, plus, zero, rotated, sites, hooked,
        blocking, listed, np.zeros(code.n, np.int64),
    )  # fmt: skip


@subroutine
def base_cost(cost: Cost, choice: Choice) -> float:
    """All but the exposed qubits. It is infinite if the points cannot be had together."""
    prices, points, states = cost.prices, cost.points, len(choice.points)
    cost.rotated[:], cost.sites[:], cost.hooked[:] = 0, 0, 0
    total, own = prices.missing * cost.goal, 0
    for state in range(states):
        point = choice.points[state]
        if point == NO_POINT:
            continue
        total += points.prices[point] - prices.missing
        check = points.checks[point]
        if check == NO_CHECK:
            flip_bit(cost.sites, points.qubits[point, 0])
        elif has_bit(cost.hooked, check):
            return np.inf
        else:
            flip_bit(cost.hooked, check)
        for place in range(2):
            qubit = points.qubits[point, place]
            if qubit < cost.n:
                if not has_bit(choice.z_bars[state], qubit):
                    return np.inf
                total += prices.shared * has_bit(cost.rotated, qubit)
                own += 1
                cost.rotated[qubit >> 6] |= np.uint64(1) << np.uint64(qubit & 63)

    # A Z̄ may hold no rotated qubit but its own, since its others start in |0⟩.
    z_weight = x_weight = held = 0
    for word in range(len(cost.plus)):
        on_z = on_x = np.uint64(0)
        for state in range(states):
            z, x = choice.z_bars[state, word], choice.x_bars[state, word]
            filled, needed = choice.points[state] != NO_POINT, cost.goal == states
            z_weight += count_bits(z)
            held += count_bits(z & cost.rotated[word])
            x_weight += count_bits(x) * (filled | needed)
            on_z |= z
            on_x |= x * np.uint64(filled | (needed & cost.completed))
        cost.zero[word] = on_z & ~cost.rotated[word]
        cost.plus[word] = (on_x | cost.rotated[word]) & ~cost.sites[word]
    if held > own:
        return np.inf
    return total + prices.z_qubit * (z_weight - own) + prices.x_qubit * x_weight


@subroutine
def exposure_cost(cost: Cost, choice: Choice) -> float:
    """Of the choice that `base_cost` saw last: its qubits under no fixable check."""
    total, prices, kept_gates = 0.0, cost.prices, cost.points.kept_gates
    cost.kept[:] = 0
    for state in range(len(choice.points)):
        point = choice.points[state]
        if point != NO_POINT:
            for index in range(kept_gates.starts[point], kept_gates.starts[point + 1]):
                cost.kept[kept_gates.items[index, 0]] |= kept_gates.items[index, 1]
    for own, other, checks, in_plus in (
        (cost.plus, cost.zero, cost.x_checks, 1),
        (cost.zero, cost.plus, cost.z_checks, 0),
    ):
        for word in range(len(own)):
            cost.blocking[word] = other[word] | cost.sites[word]
        count = list_bits(cost.blocking, cost.listed)
        for word in range(len(checks.every)):
            blocked = _union(checks.checks[word], cost.listed, count)
            checks.fixable[word] = checks.every[word] & ~blocked
        count = list_bits(checks.fixable, cost.listed)
        for word in range(len(own)):
            exposed = own[word] & ~_union(checks.qubits[word], cost.listed, count)
            while exposed:
                qubit = np.uint64(64 * word + lowest_bit(exposed))
                exposed &= exposed - np.uint64(1)
                guards = checks.degrees[qubit] - in_plus * count_bits(cost.kept[qubit])
                total += prices.exposed + prices.one_guard * (guards == 1)
                total += prices.no_guard * (guards == 0)
    return total


@inlined
def _union(words: Words, listed: Ints, count: int) -> np.uint64:
    union = np.uint64(0)
    for index in range(count):
        union |= words[np.uint64(listed[index])]
    return union
