"""Optimise round 1: when each gate happens, and which gates that act trivially are left out.

A gate is trivial while its data qubit is still in the state that its check's basis prepares.
Leaving it out removes its noise, and lets round 2 catch that qubit's preparation fault, which
the gate would have copied into round 1's outcome.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from codes import Round
from codes.schedules.round import gate_span
from runner.circuit.operations import RESET_X, RESET_Z, WAIT
from runner.design.model import Design, prepared_in
from runner.design.search import propagation
from runner.design.search.slots import DROPPED, Frame, Layout, anneal_slots
from runner.noise import Device, Rates

_Ints = NDArray[np.int64]


def plain_opening(design: Design) -> Design:
    """Round 1 as scheduled, with each hook's check moved ahead of the X checks."""
    events = _fold_hooks(design)
    return _apply(design, events, np.ones(len(events), bool))


def retime(design: Design, rates: Rates, steps: int, rng: np.random.Generator) -> Design:
    """Anneal round 1 within the moments that `plain_opening` takes."""
    code, events = design.code, _fold_hooks(design)
    moment, check, qubit = events.T
    origin, gates = int(moment.min()), len(design.schedule.gates)
    is_x = check < len(code.hx)

    droppable = np.zeros(len(events), bool)
    own_basis = np.where(is_x[:gates], *(prepared_in(design.bases, b)[qubit[:gates]] for b in "XZ"))
    # A fixed stabilizer keeps its gates: measuring it in round 1 is its whole purpose.
    droppable[:gates] = own_basis & ~design.determined_checks[check[:gates]]
    first_x, first_z = (
        gate_span(events[side], 2, code.n + len(design.hooks))[0] for side in (is_x, ~is_x)
    )
    trivial = droppable & (moment < np.where(is_x, first_z[qubit], first_x[qubit]))

    # An ancilla must be measured and reset before its first gate of round 2.
    first = gate_span(design.schedule.gates, 1, len(code.checks))[0]
    deadline = np.minimum(moment.max(), design.schedule.period + first - 3)
    layout = Layout(
        np.ascontiguousarray(check),
        np.ascontiguousarray(qubit),
        droppable,
        deadline - origin,
        *_rules(design, events),
    )
    slots = np.where(trivial, DROPPED, moment - origin)
    slots = anneal_slots(layout, _frame(design, rates), slots, steps, rng)
    events[:, 0] = slots + origin
    return _apply(design, events, slots != DROPPED)


def _fold_hooks(design: Design) -> _Ints:
    """A row (moment, check, qubit) per gate, then per rotation on a qubit index of its own.

    A hook's check runs a, b, the rotation and the rest, each gate as late as it can while
    still ahead of every X check on its qubit. Hooks are thereby packed into shared layers.
    """
    gates, n = design.schedule.gates.copy(), design.code.n
    hooked = np.isin(gates[:, 1], [hook.check for hook in design.hooks])
    busy = set(map(tuple, gates[~hooked][:, [0, 2]].tolist()))
    first_x = gate_span(gates[gates[:, 1] < len(design.code.hx)], 2, n)[0]
    rotations: list[tuple[int, int, int]] = []
    for index, hook in enumerate(design.hooks):
        own = np.flatnonzero(gates[:, 1] == hook.check)
        pair = np.isin(gates[own, 2], (hook.a, hook.b))
        moment = gates[own, 0].max() + 1
        for part in (own[~pair], own[pair]):
            for gate in part[np.argsort(-first_x[gates[part, 2]], kind="stable")]:
                moment = min(moment, first_x[gates[gate, 2]]) - 1
                while (moment, gates[gate, 2]) in busy:
                    moment -= 1
                gates[gate, 0] = moment
                busy.add((moment, gates[gate, 2]))
            if len(rotations) == index:
                moment -= 1
                rotations.append((moment, hook.check, n + index))
    return np.vstack([gates, np.array(rotations, np.int64).reshape(-1, 3)])


def _apply(design: Design, events: _Ints, kept: NDArray[np.bool_]) -> Design:
    count = len(design.schedule.gates)
    gates = events[:count][kept[:count]]
    hooks = tuple(
        hook._replace(moment=int(t))
        for hook, t in zip(design.hooks, events[count:, 0], strict=True)
    )
    opening = Round(gates[np.lexsort(gates.T[::-1])], design.schedule.period)
    return replace(design, hooks=hooks, opening=(opening,))


def _rules(design: Design, events: _Ints) -> tuple[_Ints, _Ints, NDArray[np.bool_], _Ints, _Ints]:
    """Each rule lists pairs of events, of which an even number may happen in the listed order."""
    count, x_checks = len(design.schedule.gates), len(design.code.hx)
    on_qubit = defaultdict(list)
    on_check: dict[int, dict[int, int]] = defaultdict(dict)
    for gate, (_, check, qubit) in enumerate(events[:count].tolist()):
        on_qubit[qubit].append((check, gate))
        on_check[check][qubit] = gate
    # An X check and a Z check commute as circuits if the X gate leads on an even number of qubits.
    crossings = defaultdict(list)
    for users in on_qubit.values():
        for x_check, x_gate in users:
            for z_check, z_gate in users:
                if x_check < x_checks <= z_check:
                    crossings[x_check, z_check].append((x_gate, z_gate))
    rules = list(crossings.values())
    lenient = []
    for rotation, hook in enumerate(design.hooks, start=count):
        pair = [on_check[hook.check][qubit] for qubit in (hook.a, hook.b)]
        # The same holds between each X check and the Z_a·Z_b that is rotated.
        leads = (
            [p for p in crossings.get((x, hook.check), []) if p[1] in pair] for x in range(x_checks)
        )
        rules += [rule for rule in leads if rule] + [[(rotation, gate)] for gate in pair]
        lenient += [
            [(gate, rotation)] for gate in on_check[hook.check].values() if gate not in pair
        ]
    rules += lenient
    pairs = np.array([pair for rule in rules for pair in rule], np.int64).reshape(-1, 2)
    starts = np.cumsum([0, *map(len, rules)])
    owners = np.repeat(np.arange(len(rules)), 2 * np.diff(starts))
    order = np.argsort(pairs.ravel(), kind="stable")
    event_starts = np.searchsorted(pairs.ravel()[order], np.arange(len(events) + 1))
    return (
        starts,
        pairs,
        np.arange(len(rules)) >= len(rules) - len(lenient),
        event_starts,
        owners[order],
    )


def _frame(design: Design, rates: Rates) -> Frame:
    """Round 1 followed by a perfect round 2, which is where the design's weak spots all lie."""
    code, count = design.code, len(design.code.checks)
    parities, fixed = propagation.random_hashes(2 * count, stream=0).reshape(2, count)
    records = np.zeros((count, 3), np.uint64)
    records[:, 0] = parities ^ fixed * design.determined_checks
    readout = np.zeros((count, 2), np.uint64)
    readout[:, 0] = parities
    resets = np.where(prepared_in(design.bases, "Z"), RESET_Z, RESET_X)
    return Frame(
        resets,
        len(code.hx),
        records,
        *propagation.final_flips(design, readout),
        propagation.noise_of(Device(rates), np.outer(np.arange(WAIT + 1), [0, 1, 0, 0]), 0)[0],
        propagation.state_signatures(design.states),
    )
