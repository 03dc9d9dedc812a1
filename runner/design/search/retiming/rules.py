"""Which orders of round 1's events are valid, and which would leave a single fault unseen."""

from collections.abc import Iterator

import numpy as np

from codes.schedules.crossings import by_qubit, crossings
from runner.design.model import prepared_in
from runner.design.search.retiming.constraints import ABSENT, ADJACENT, EVEN, NEVER, SOME, Rule
from runner.design.search.retiming.events import Events

_Gates = dict[int, list[tuple[int, int]]]  # per qubit: each (check, event) on it


def hard_rules(events: Events) -> list[Rule]:
    """The hard constraints, apart from the deadlines and one event to a wire and slot."""
    x_gates, z_gates = _gates_by_qubit(events)
    rules, crossed = [], list(crossings(x_gates, z_gates).values())
    for hook, own in zip(events.design.hooks, events.hooks, strict=True):
        after = [gate for gate in [own.b, *own.others] if gate not in own.before]
        rules += [Rule(NEVER, [(own.rotation, gate)]) for gate in own.before]
        rules += [Rule(NEVER, [(gate, own.rotation)]) for gate in after]
        # The rotated Z_a·Z_b must cross the X checks as a Z check does. zz meets b as it rotates.
        meeting = own.before + [own.rotation] * (own.b not in own.before)
        part = {q: [(hook.check, event)] for q, event in zip(hook.qubits, meeting, strict=True)}
        crossed += crossings(x_gates, part).values()
    return rules + [Rule(EVEN, pairs) for pairs in crossed]


def soft_rules(events: Events) -> list[Rule]:
    """The soft constraints: a valid round may break them, but each leaves a single fault unseen."""
    return [rule for rule in _hook_rules(events) if rule.pairs] + guard_rules(events)


def guard_rules(events: Events) -> list[Rule]:
    """Those of them that *guard* an exposed qubit: with a gate dropped, round 2 sees its reset."""
    gates: dict[int, list[tuple[int, int]]] = {}
    for gate in np.flatnonzero(events.droppable).tolist():
        gates.setdefault(events.qubits[gate], []).append((gate, gate))
    exposed = np.flatnonzero(events.design.exposed).tolist()
    return [Rule(ABSENT, gates[qubit]) for qubit in exposed if qubit in gates]


def _hook_rules(events: Events) -> Iterator[Rule]:
    design, plus = events.design, prepared_in(events.design.bases, "X")
    _, z_gates = _gates_by_qubit(events)
    for hook, own in zip(design.hooks, events.hooks, strict=True):
        # A Z on the ancilla goes unseen until it takes in a further qubit that an X check watches.
        watched = [gate for gate in own.others if plus[events.qubits[gate]]] or own.others
        if design.rotation == "zz":
            # It never holds Z_a·Z_b alone, and another Z check has met b before the rotation.
            on_b = [gate for check, gate in z_gates[hook.b] if check != hook.check]
            yield Rule(SOME, [(gate, own.b) for gate in watched])
            yield Rule(SOME, [(gate, own.rotation) for gate in on_b])
        else:
            # It never idles while it holds Z_a·Z_b.
            yield Rule(ADJACENT, [(gate, own.rotation) for gate in own.before])
            yield Rule(ADJACENT, [(own.rotation, gate) for gate in watched])


def _gates_by_qubit(events: Events) -> tuple[_Gates, _Gates]:
    """Those of the X checks, and those of the Z checks."""
    rows, x_checks = events.design.schedule.gates.tolist(), len(events.design.code.hx)
    gates = [(check, qubit, event) for event, (_, check, qubit) in enumerate(rows)]
    x_gates = by_qubit(gate for gate in gates if gate[0] < x_checks)
    return x_gates, by_qubit(gate for gate in gates if gate[0] >= x_checks)
