"""Round 1 as events, a gate or a hook's rotation each, and the rules that their order must obey."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codes import Round
from codes.schedules.round import gate_span
from runner.design.model import Design, prepared_in
from runner.design.search.compiled import Ints, grouped
from runner.design.search.packing import ABSENT, ADJACENT, DROPPED, EVEN, NEVER, SOME, Layout

_Rule = tuple[int, list[tuple[int, int]]]
_ROOM = 3  # spare moments before the plain round's first


@dataclass(frozen=True, eq=False)
class Events:
    """The schedule's gates, then the rotations. A z rotation has a qubit index of its own."""

    design: Design

    @cached_property
    def table(self) -> Ints:
        """A row (moment, check, qubit) per event: the schedule, with the hooks folded in.

        A hook's check runs each event as late as it can while still ahead of every X check on its
        qubit. Hooks thereby share layers.
        """
        design, code = self.design, self.design.code
        rotations = [
            (0, hook.check, hook.b if design.rotation == "zz" else code.n + index)
            for index, hook in enumerate(design.hooks)
        ]
        table = np.vstack([design.schedule.gates, np.array(rotations, np.int64).reshape(-1, 3)])
        hooked = np.isin(table[:, 1], [hook.check for hook in design.hooks])
        busy = set(map(tuple, table[~hooked][:, [0, 2]].tolist()))
        first_x = gate_span(table[table[:, 1] < len(code.hx)], 2, code.n + len(rotations))[0]
        for index in range(len(rotations)):
            a, b, rest = self._hook_gates(index)
            rest, pair = (
                sorted(part, key=lambda e: -first_x[table[e, 2]]) for part in (rest, [a, b])
            )
            rotation = self.gates + index
            backward = (
                [b, *rest, rotation, a] if design.rotation == "zz" else [*rest, rotation, *pair]
            )
            moment = table[[a, b, *rest], 0].max() + 1
            for event in backward:
                moment = min(moment, first_x[table[event, 2]]) - 1
                while (moment, table[event, 2]) in busy:
                    moment -= 1
                table[event, 0] = moment
                busy.add((moment, table[event, 2]))
        return table

    @property
    def gates(self) -> int:
        return len(self.design.schedule.gates)

    @property
    def in_x(self) -> NDArray[np.bool_]:
        return self.table[:, 1] < len(self.design.code.hx)

    @cached_property
    def origin(self) -> int:
        """The moment of slot 0."""
        return int(self.table[:, 0].min()) - _ROOM

    @property
    def plain(self) -> Ints:
        return self.table[:, 0] - self.origin

    @cached_property
    def droppable(self) -> NDArray[np.bool_]:
        """Gates that do nothing while their qubit is still in the state of their check's basis."""
        qubit = self.design.schedule.gates[:, 2]
        plus, zero = (prepared_in(self.design.bases, letter)[qubit] for letter in "XZ")
        own_basis = np.where(self.in_x[: self.gates], plus, zero)
        return np.pad(own_basis, (0, len(self.design.hooks)))

    @property
    def trivial(self) -> NDArray[np.bool_]:
        """The droppable gates that the plain round has no need of."""
        size, (moment, check, qubit) = self.table[:, 2].max() + 1, self.table.T
        first_x, first_z = (
            gate_span(self.table[side], 2, size)[0] for side in (self.in_x, ~self.in_x)
        )
        leading = moment < np.where(self.in_x, first_z[qubit], first_x[qubit])
        return self.droppable & (leading | self.design.determined_checks[check])

    @cached_property
    def round_two(self) -> Ints:
        """The slot of the first gate of round 2 on each wire."""
        design, schedule = self.design, self.design.schedule
        by_check = gate_span(schedule.gates, 1, len(design.code.checks))[0]
        by_qubit = gate_span(schedule.gates, 2, design.code.n + len(design.hooks))[0]
        if schedule.lockstep:
            by_check[:] = 1
        first = np.minimum(np.concatenate([by_check, by_qubit]), schedule.gates[:, 0].max())
        return schedule.period + first - self.origin

    def layout(self, *, wishes: bool) -> Layout:
        binding = self._binding_rules
        rules = binding + self._wishes() if wishes else binding
        wires = self.table[:, 1:] + np.array([0, len(self.design.code.checks)])
        # An ancilla must be measured and reset before its first gate of round 2.
        deadline = (self.round_two[wires] - [3, 1]).min(axis=1)
        wire_starts, by_wire = grouped(wires.ravel(), len(self.round_two))
        pairs = np.array([pair for _, rule in rules for pair in rule], np.int64).reshape(-1, 2)
        sizes = np.array([len(rule) for _, rule in rules], np.int64)
        mentions = np.unique(pairs * len(rules) + np.repeat(np.arange(len(rules)), sizes)[:, None])
        event, rule = np.divmod(mentions, max(len(rules), 1))
        return Layout(
            wires,
            self.droppable.astype(np.int64),
            np.minimum(deadline, self.plain.max()),
            wire_starts,
            by_wire // 2,
            np.array([kind for kind, _ in rules], np.int64),
            np.concatenate([[0], np.cumsum(sizes)]),
            pairs,
            grouped(event, len(wires))[0],
            rule,
            len(binding),
        )

    def timed(self, slots: Ints) -> Design:
        table = np.column_stack([slots + self.origin, self.table[:, 1:]])
        gates = table[: self.gates][slots[: self.gates] != DROPPED]
        hooks = tuple(
            hook._replace(moment=int(moment))
            for hook, moment in zip(self.design.hooks, table[self.gates :, 0], strict=True)
        )
        opening = Round(gates[np.lexsort(gates.T[::-1])], self.design.schedule.period)
        return replace(self.design, hooks=hooks, opening=(opening,))

    def before_rotation(self, index: int) -> list[int]:
        a, b, _ = self._hook_gates(index)
        return [a] if self.design.rotation == "zz" else [a, b]

    def _hook_gates(self, index: int) -> tuple[int, int, list[int]]:
        hook, gates = self.design.hooks[index], self.design.schedule.gates
        own = {int(gates[g, 2]): int(g) for g in np.flatnonzero(gates[:, 1] == hook.check)}
        return own.pop(hook.a), own.pop(hook.b), list(own.values())

    @cached_property
    def _users(self) -> dict[tuple[int, bool], list[tuple[int, int]]]:
        """For a qubit and whether they are X checks: each check on it, with its gate."""
        users = defaultdict(list)
        for gate, (_, check, qubit) in enumerate(self.design.schedule.gates.tolist()):
            users[qubit, check < len(self.design.code.hx)].append((check, gate))
        return users

    @cached_property
    def _binding_rules(self) -> list[_Rule]:
        """An X check and a Z product commute as circuits if X leads on an even number of qubits."""
        design, crossings, rules = self.design, defaultdict(list), []
        for qubit in range(design.code.n):
            for x_check, x_gate in self._users[qubit, True]:
                for z_check, z_gate in self._users[qubit, False]:
                    crossings[x_check, z_check].append((x_gate, z_gate))
        for index, hook in enumerate(design.hooks):
            (a, b, rest), rotation = self._hook_gates(index), self.gates + index
            early = self.before_rotation(index)
            for qubit, event in ((hook.a, a), (hook.b, b if b in early else rotation)):
                for x_check, x_gate in self._users[qubit, True]:
                    crossings[x_check, -1 - index].append((x_gate, event))
            rules += [(NEVER, [(rotation, gate)]) for gate in early]
            rules += [(NEVER, [(gate, rotation)]) for gate in [b, *rest] if gate not in early]
        return rules + [(EVEN, pairs) for pairs in crossings.values()]

    def _wishes(self) -> list[_Rule]:
        """Each of these, if broken, leaves a single fault unseen."""
        design, plus, wishes = self.design, prepared_in(self.design.bases, "X"), []
        for index, hook in enumerate(design.hooks):
            (a, b, rest), rotation = self._hook_gates(index), self.gates + index
            watched = [gate for gate in rest if plus[self.table[gate, 2]]] or rest
            if design.rotation == "zz":
                others = [gate for check, gate in self._users[hook.b, False] if check != hook.check]
                wishes.append((SOME, [(gate, b) for gate in watched]))
                wishes.append((SOME, [(gate, rotation) for gate in others]))
            else:
                wishes.append((ADJACENT, [(a, rotation), (b, rotation)]))
                wishes.append((ADJACENT, [(rotation, gate) for gate in watched]))
        # Round 2 catches the preparation fault of a qubit whose trivial gate is dropped.
        for qubit in np.flatnonzero(design.exposed).tolist():
            own = [gate for _, gate in self._users[qubit, bool(plus[qubit])]]
            wishes.append((ABSENT, [(gate, gate) for gate in own]))
        return [wish for wish in wishes if wish[1]]
