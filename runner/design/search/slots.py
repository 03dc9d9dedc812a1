"""The compiled annealer behind retiming: it moves the events of round 1 between time slots."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from runner.circuit.operations import CX, IDLE, MEASURE_X, MEASURE_Z, RESET_X, RESET_Z, ROTATE, WAIT
from runner.design.search.propagation import list_faults, weigh_faults
from runner.design.task import CORRELATION_PENALTY
from runner.noise import REFERENCE_P

_Ints = NDArray[np.int64]
_U64 = NDArray[np.uint64]

DROPPED = -1  # sorts before every slot, which is where a trivial gate would have been

# In units of REFERENCE_P.
_HOT, _COLD = 4e-3, 1e-4
_DOUBT_PRICE = 1.0  # per ambiguous fault: soft post-selection must discard them all
_NOISE_PRICE = 3.0  # per fault of any kind: they raise the discard rate and the higher orders
_REPAIRS = 8
_CHAIN = 12  # the most events that one move may displace


class Layout(NamedTuple):
    """Events are gates, then rotations. A rotation has a qubit index of its own, from n on."""

    check: _Ints
    qubit: _Ints
    droppable: NDArray[np.bool_]
    deadline: _Ints  # the last slot of each check
    rule_starts: _Ints
    rule_pairs: _Ints
    lenient: NDArray[np.bool_]  # per rule: a dropped event does not count as coming first
    event_starts: _Ints
    event_rules: _Ints


class Frame(NamedTuple):
    """What `list_faults` needs besides the timing."""

    resets: _Ints
    x_checks: int
    records: _U64
    x_flips: _U64
    z_flips: _U64
    noise: NDArray[np.float64]
    singles: _U64


@numba.njit(cache=True, nogil=True)
def _cost(layout: Layout, frame: Frame, slots: _Ints, horizon: int) -> float:
    checks, qubits, resets, n = layout.check, layout.qubit, frame.resets, len(frame.resets)
    first, last = np.full(n + len(frame.records), horizon), np.full(n + len(frame.records), -1)
    ops, size = np.empty((len(slots) + 2 * len(first), 4), np.int64), 0
    for event in range(len(slots)):
        slot, ancilla, qubit = slots[event], n + checks[event], qubits[event]
        if slot == DROPPED:
            continue
        first[ancilla], last[ancilla] = min(first[ancilla], slot), max(last[ancilla], slot)
        if qubit >= n:
            ops[size] = (slot, ROTATE, ancilla, 0)
        else:
            first[qubit] = min(first[qubit], slot)
            is_x = checks[event] < frame.x_checks
            ops[size] = (slot, CX, ancilla, qubit) if is_x else (slot, CX, qubit, ancilla)
        size += 1
    for qubit in range(len(first)):
        if qubit < n:
            ops[size] = (first[qubit] - 1, resets[qubit], qubit, 0)
            size += 1
        elif last[qubit] >= 0:
            is_x = qubit - n < frame.x_checks
            ops[size] = (first[qubit] - 1, RESET_X if is_x else RESET_Z, qubit, 0)
            ops[size + 1] = (last[qubit] + 1, MEASURE_X if is_x else MEASURE_Z, qubit, qubit - n)
            size += 2
    places, timed = np.zeros(horizon + 3, np.int64), np.empty((size, 4), np.int64)
    for op in range(size):
        places[ops[op, 0] + 2] += 1
    places = np.cumsum(places)
    for op in range(size):
        for column in range(4):
            timed[places[ops[op, 0] + 1], column] = ops[op, column]
        places[ops[op, 0] + 1] += 1

    after = frame.noise[timed[:, 1]]
    idle, wait = frame.noise[np.full(len(first), IDLE)], frame.noise[np.full(len(first), WAIT)]
    found, weight = list_faults(
        timed, frame.records, frame.x_flips, frame.z_flips, n, after, idle, wait, False
    )
    total, correlated, second, doubt = weigh_faults(found, weight, frame.singles)
    return (
        total
        + CORRELATION_PENALTY * correlated
        + second
        + REFERENCE_P * (_DOUBT_PRICE * doubt + _NOISE_PRICE * weight.sum())
    )


@numba.njit(cache=True, nogil=True, inline="always")
def _broken(
    rule: int, starts: _Ints, pairs: _Ints, lenient: NDArray[np.bool_], slots: _Ints
) -> bool:
    odd = False
    for pair in range(starts[rule], starts[rule + 1]):
        early, late = slots[pairs[pair, 0]], slots[pairs[pair, 1]]
        odd ^= early < late and not (lenient[rule] and early == DROPPED)
    return odd


@numba.njit(cache=True, nogil=True)
def anneal_slots(
    layout: Layout, frame: Frame, start: _Ints, steps: int, rng: np.random.Generator
) -> _Ints:
    """The cheapest valid timing met in `steps` evaluations, from the valid timing `start`."""
    checks, qubits, droppable, deadline, rule_starts, pairs, lenient, event_starts, event_rules = (
        layout
    )
    slots, horizon, events = start.copy(), deadline.max() + 1, len(start)
    wires = np.column_stack((checks, len(deadline) + qubits))  # an event holds two of these
    holder = np.full((wires.max() + 1, horizon), -1)
    for event in range(events):
        if slots[event] != DROPPED:
            holder[wires[event, 0], slots[event]] = holder[wires[event, 1], slots[event]] = event
    log = np.empty(((_REPAIRS + 1) * (_CHAIN + 2), 2), np.int64)  # (event, the slot that it left)

    def put(event: int, slot: int) -> None:
        for wire in (wires[event, 0], wires[event, 1]):
            if slots[event] != DROPPED and holder[wire, slots[event]] == event:
                holder[wire, slots[event]] = -1
            if slot != DROPPED:
                holder[wire, slot] = event
        slots[event] = slot

    def pick(low: int, high: int) -> int:
        return low + int(rng.random() * (high - low))

    def move(event: int, slot: int, logged: int) -> tuple[int, bool]:
        """Whatever is in the way swaps slots with the event, and so on down the chain."""
        was, head, size = slots[event], logged, logged + 1
        if (
            slot == was
            or slot > deadline[checks[event]]
            or (slot == DROPPED and not droppable[event])
        ):
            return logged, False
        log[logged] = (event, was)
        while head < size and slot != DROPPED:
            member, target = log[head, 0], was + slot - log[head, 1]
            for wire in (wires[member, 0], wires[member, 1]):
                other = holder[wire, target]
                for seen in range(logged, size):
                    other = -1 if log[seen, 0] == other else other
                if other >= 0:
                    if (
                        was == DROPPED
                        or log[head, 1] > deadline[checks[other]]
                        or size - logged > _CHAIN
                    ):
                        return logged, False
                    log[size] = (other, target)
                    size += 1
            head += 1
        for entry in range(logged, size):
            put(log[entry, 0], was + slot - log[entry, 1])
        return size, True

    cost = lowest = _cost(layout, frame, slots, horizon)
    best, step = slots.copy(), 0
    for _ in range(200 * steps):
        event = pick(0, events)
        logged, valid = move(event, pick(DROPPED, horizon), 0)
        for attempt in range(_REPAIRS + 1 if valid else 0):
            rule = -1
            for entry in range(logged):
                for index in range(event_starts[log[entry, 0]], event_starts[log[entry, 0] + 1]):
                    if rule < 0 and _broken(event_rules[index], rule_starts, pairs, lenient, slots):
                        rule = event_rules[index]
            valid = rule < 0
            if valid or attempt == _REPAIRS:
                break
            # Take one event of the broken rule to the other side of its partner.
            pair, side = pick(rule_starts[rule], rule_starts[rule + 1]), pick(0, 2)
            mover, partner = pairs[pair, side], slots[pairs[pair, 1 - side]]
            if slots[mover] < partner:
                logged = move(mover, min(partner + pick(0, 3), horizon - 1), logged)[0]
            else:
                logged = move(mover, max(partner - pick(0, 3), DROPPED), logged)[0]
        if valid:
            step += 1
            proposed = _cost(layout, frame, slots, horizon)
            temperature = REFERENCE_P * _HOT * (_COLD / _HOT) ** (step / steps)
            valid = proposed < cost + temperature * rng.standard_exponential()
            cost = proposed if valid else cost
            if cost < lowest:
                lowest, best = cost, slots.copy()
        if not valid:
            for entry in range(logged - 1, -1, -1):
                put(log[entry, 0], log[entry, 1])
        if step == steps:
            break
    return best
