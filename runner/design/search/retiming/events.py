"""Round 1 as events, and their slots in the plain round."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import Round, gf2
from codes.kernels import Ints
from codes.schedules.round import gate_span
from runner.design.model import Design, prepared_in

DROPPED = -1  # as a slot. It sorts before every other, which is where a trivial gate would be.
ANCILLA, DATA = 0, 1  # an event's two wires

_MOMENT, _CHECK, _QUBIT = range(3)  # the columns of a round's gates
_SPARE_SLOTS = 3  # before the plain round's first
# From a wire's last event to its first gate of round 2. An ancilla is measured and reset between.
_ANCILLA_GAP, _DATA_GAP = 3, 1


class HookEvents(NamedTuple):
    """The events of a hook's check."""

    b: int
    others: list[int]  # its gates on the other qubits
    rotation: int
    before: list[int]  # the gates that the rotation needs: the hook's, but not b for a zz rotation


@dataclass(frozen=True, eq=False)
class Events:
    """The schedule's gates, and then the hooks' rotations.

    The wires are the ancillas, and then the data qubits. A z rotation touches no data qubit, so it
    gets a noiseless one of its own, numbered after the code's.
    """

    design: Design

    @property
    def gate_count(self) -> int:
        return len(self.design.schedule.gates)

    @cached_property
    def hooks(self) -> list[HookEvents]:
        gates, hooks = self.design.schedule.gates, []
        for rotation, hook in enumerate(self.design.hooks, start=self.gate_count):
            own = np.flatnonzero(gates[:, _CHECK] == hook.check)
            on_qubit = dict(zip(gates[own, _QUBIT].tolist(), own.tolist(), strict=True))
            *before, b = map(on_qubit.pop, hook.qubits)
            before += [b] * (self.design.rotation != "zz")
            hooks.append(HookEvents(b, list(on_qubit.values()), rotation, before))
        return hooks

    @property
    def checks(self) -> Ints:
        return self._plain[:, _CHECK]

    @property
    def qubits(self) -> Ints:
        return self._plain[:, _QUBIT]

    @property
    def in_x_check(self) -> NDArray[np.bool_]:
        return self.checks < len(self.design.code.hx)

    @property
    def wires(self) -> Ints:
        """[event, ANCILLA or DATA]"""
        return np.column_stack([self.checks, len(self.design.code.checks) + self.qubits])

    @cached_property
    def origin(self) -> int:
        """The moment of slot 0."""
        return int(self._plain[:, _MOMENT].min()) - _SPARE_SLOTS

    @property
    def plain_slots(self) -> Ints:
        return self._plain[:, _MOMENT] - self.origin

    @property
    def thinned_slots(self) -> Ints:
        """The plain round without its trivial gates."""
        return np.where(self.trivial, DROPPED, self.plain_slots)

    @cached_property
    def droppable(self) -> NDArray[np.bool_]:
        """The gates that are trivial if they come early enough: none on the encoder's qubits."""
        qubits, in_x = self.qubits[: self.gate_count], self.in_x_check[: self.gate_count]
        plus, zero = (prepared_in(self.design.bases, letter)[qubits] for letter in "XZ")
        trivial = np.where(in_x, plus, zero) & ~self.design.encoded[qubits]
        return np.pad(trivial, (0, len(self.hooks)))

    @property
    def trivial(self) -> NDArray[np.bool_]:
        """The droppable gates that the plain round has no need of."""
        qubits, in_x = self.qubits, self.in_x_check
        first_x, first_z = (
            gate_span(self._plain[side], _QUBIT, qubits.max() + 1)[0] for side in (in_x, ~in_x)
        )
        leading = self._plain[:, _MOMENT] < np.where(in_x, first_z[qubits], first_x[qubits])
        # A fixed check needs none of its gates, unless it is there to see a rotation fire.
        code, needless = self.design.code, self.design.determined_checks.copy()
        parts = gf2.from_supports(self.design.parts, code.n)
        needless[: len(code.hx)] &= ~gf2.overlaps(code.hx, parts).any(axis=1)
        return self.droppable & (leading | needless[self.checks])

    @cached_property
    def round_two(self) -> Ints:
        """Per wire: the slot of its first gate of round 2."""
        code, schedule = self.design.code, self.design.schedule
        by_check = gate_span(schedule.gates, _CHECK, len(code.checks))[0]
        by_qubit = gate_span(schedule.gates, _QUBIT, code.n + len(self.hooks))[0]
        if schedule.lockstep:
            by_check[:] = 1
        first = np.minimum(np.concatenate([by_check, by_qubit]), schedule.gates[:, _MOMENT].max())
        return schedule.period + first - self.origin

    @property
    def deadlines(self) -> Ints:
        """Per event: the last slot that leaves round 2 as it is, and round 1 ending no later."""
        latest = self.round_two[self.wires] - [_ANCILLA_GAP, _DATA_GAP]
        return np.minimum(latest.min(axis=1), self.plain_slots.max())

    def timed(self, slots: Ints) -> Design:
        moments = slots + self.origin
        rows = np.column_stack([moments, self.checks, self.qubits])
        gates = rows[: self.gate_count][slots[: self.gate_count] != DROPPED]
        hooks = tuple(
            hook._replace(moment=int(moments[events.rotation]))
            for hook, events in zip(self.design.hooks, self.hooks, strict=True)
        )
        round_one = Round(gates[np.lexsort(gates.T[::-1])], self.design.schedule.period)
        return replace(self.design, hooks=hooks, opening=(round_one,))

    @cached_property
    def _plain(self) -> Ints:
        """A row (moment, check, qubit) per event.

        A hook's check runs each event as late as it can while still ahead of every X check on its
        qubit. Hooks thereby share layers.
        """
        design, code, zz = self.design, self.design.code, self.design.rotation == "zz"
        rotations = [(0, h.check, h.b if zz else code.n + i) for i, h in enumerate(design.hooks)]
        rows = np.vstack([design.schedule.gates, np.array(rotations, np.int64).reshape(-1, 3)])
        moments, checks, qubits = rows.T
        staying = ~np.isin(checks, [hook.check for hook in design.hooks])
        busy = set(zip(moments[staying].tolist(), qubits[staying].tolist(), strict=True))
        first_x = gate_span(rows[checks < len(code.hx)], _QUBIT, code.n + len(rotations))[0]
        for b, others, rotation, before in self.hooks:
            others, before = (
                sorted(gates, key=lambda gate: -first_x[qubits[gate]]) for gates in (others, before)
            )
            after = [b, *others] if zz else others
            moment = moments[[b, *before, *others]].max() + 1
            for event in [*after, rotation, *before]:  # from the last to the first
                moment = min(moment, first_x[qubits[event]]) - 1
                while (moment, qubits[event]) in busy:
                    moment -= 1
                moments[event] = moment
                busy.add((moment, qubits[event]))
        return rows
