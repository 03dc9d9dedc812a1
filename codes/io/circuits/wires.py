"""A circuit as the two-qubit gates on each qubit, with the one-qubit Cliffords folded into them.

A gate such as CX or CZ commutes with one Pauli operator on each of its qubits, its *axis* there.
A measurement or a reset has an axis too. Every axis is carried back through the qubit's one-qubit
Cliffords to the start of the circuit, without its sign, so axes at any two times can be compared.
Time counts operations in the order of the text.
"""

from bisect import bisect
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import stim

from codes.errors import InputError
from codes.io.circuits.instructions import (
    NON_CLIFFORD,
    OPERATION_LIMIT,
    STAND_IN,
    TOO_LONG,
    Iteration,
    unrolled,
)

_PAULIS = "XZY"
X, Z, Y = range(3)

_CONTROLLED = {"CX": (Z, X), "CZ": (Z, Z), "XCZ": (X, Z), "XCX": (X, X)}  # their axes
_COLLAPSES = {"M": Z, "MR": Z, "R": Z, "MX": X, "MRX": X, "RX": X, "MY": Y, "MRY": Y, "RY": Y}


class GateEnd(NamedTuple):
    """A two-qubit gate, as seen from one of its qubits."""

    time: int
    text: str  # as written, for messages
    axis: int
    partner: int
    partner_axis: int
    iteration: Iteration


class Collapse(NamedTuple):
    """A measurement or a reset of one qubit."""

    time: int
    text: str
    axis: int
    measures: bool


class Foreign(NamedTuple):
    """An operation that has no place in a round."""

    time: int
    text: str
    qubits: tuple[int, ...]
    is_unitary: bool


class _Frame(NamedTuple):
    """A qubit's one-qubit Cliffords so far."""

    time: int
    text: str  # of the latest
    axes: tuple[int, ...]  # what X, Z and Y are, carried back to the start


@dataclass(eq=False)
class Segment:
    """The operations on a qubit from one collapse to the next."""

    qubit: int
    start: Collapse
    gates: list[GateEnd] = field(default_factory=list)
    foreign: list[Foreign] = field(default_factory=list)
    end: Collapse | None = None

    @property
    def support(self) -> frozenset[tuple[int, int]]:
        """Each partner with its axis: the Pauli product that an ancilla's segment measures."""
        return frozenset((gate.partner, gate.partner_axis) for gate in self.gates)


Histories = dict[int, list[Segment]]  # by qubit, in order of time


class Wires:
    def __init__(self, circuit: stim.Circuit) -> None:
        self.segments: Histories = {}
        self.written: dict[int, dict[int, int]] = {}  # by time, a CX's axes as they are written
        self.unknown: list[str] = []  # names of neither stim's gates nor non-Clifford ones
        self._frames: dict[int, list[_Frame]] = defaultdict(lambda: [_Frame(0, "", (X, Z, Y))])
        self._time = 0
        for instruction, iteration in unrolled(circuit):
            self._read(instruction, iteration)
            if self._time > OPERATION_LIMIT:
                raise InputError(TOO_LONG)

    def frame(self, qubit: int, time: int) -> tuple[int, ...]:
        """What the qubit's X, Z and Y at this time are, carried back to the start."""
        frames = self._frames[qubit]
        return frames[bisect(frames, time, key=lambda frame: frame.time) - 1].axes

    def stray_clifford(self, qubit: int, times: list[int]) -> str | None:
        """The gate by which the Cliffords between two of `times` first amount to no H or Pauli.

        Of the one-qubit Cliffords, just those take Y to ±Y.
        """
        y = self.frame(qubit, times[0])[Y]
        for time in times:
            if self.frame(qubit, time)[Y] != y:
                frames = [frame for frame in self._frames[qubit] if frame.time <= time]
                return frames[max(i for i, f in enumerate(frames) if f.axes[Y] == y) + 1].text
        return None

    def _read(self, instruction: stim.CircuitInstruction, iteration: Iteration) -> None:
        name, data = instruction.name, stim.gate_data(instruction.name)
        self._time += 1
        if instruction.tag.startswith(STAND_IN):
            self._read_stand_in(instruction)
            return
        noise = data.is_noisy_gate and (not data.produces_measurements or "HERALDED" in name)
        acts = data.is_unitary or data.is_reset or data.produces_measurements
        if noise or not acts or name in ("MPAD", "II"):
            return
        if name in ("S", "S_DAG") and instruction.tag == "T":  # a T gate, as some tools mark it
            name += "[T]"
        for group in instruction.target_groups():
            qubits = [target.qubit_value for target in group]
            if None in qubits:
                continue  # a Pauli gate, controlled by a bit
            self._time += 1
            letters = "*".join(f"{target.pauli_type}{target.value}" for target in group)
            text = f"{name} {letters if data.takes_pauli_targets else ' '.join(map(str, qubits))}"
            if name in _CONTROLLED:
                self._couple(text, dict(zip(qubits, _CONTROLLED[name], strict=True)), iteration)
            elif name in _COLLAPSES:
                self._collapse(text, qubits[0], _COLLAPSES[name], measures=name[0] == "M")
            elif name in _one_qubit_cliffords():
                frames = self._frames[qubits[0]]
                axes = tuple(frames[-1].axes[axis] for axis in _one_qubit_cliffords()[name])
                frames.append(_Frame(self._time, text, axes))
            else:
                self._add_foreign(text, qubits, is_unitary=data.is_unitary)

    def _read_stand_in(self, instruction: stim.CircuitInstruction) -> None:
        written = instruction.tag.removeprefix(STAND_IN)
        if (name := written.partition("(")[0]) not in NON_CLIFFORD:
            self.unknown.append(name)
        qubits = [target.value for target in instruction.targets_copy()]
        size = NON_CLIFFORD.get(name) or len(qubits)
        for start in range(0, len(qubits), size):
            self._time += 1
            group = qubits[start : start + size]
            self._add_foreign(f"{written} {' '.join(map(str, group))}", group, is_unitary=True)

    def _latest(self, qubit: int) -> Segment:
        if qubit not in self.segments:
            self.segments[qubit] = [Segment(qubit, Collapse(0, "the start", Z, measures=False))]
        return self.segments[qubit][-1]

    def _couple(self, text: str, written: dict[int, int], iteration: Iteration) -> None:
        if len(set(written.values())) > 1:
            self.written[self._time] = written
        ends = [(qubit, self._frames[qubit][-1].axes[axis]) for qubit, axis in written.items()]
        for (qubit, axis), partner in (ends, ends[::-1]):
            self._latest(qubit).gates.append(GateEnd(self._time, text, axis, *partner, iteration))

    def _collapse(self, text: str, qubit: int, written: int, *, measures: bool) -> None:
        before = self._latest(qubit)
        before.end = Collapse(self._time, text, self._frames[qubit][-1].axes[written], measures)
        self.segments[qubit].append(after := Segment(qubit, before.end))
        for segment in (before, after) if written == Y else ():
            segment.foreign.append(Foreign(self._time, text, (qubit,), is_unitary=False))

    def _add_foreign(self, text: str, qubits: list[int], *, is_unitary: bool) -> None:
        operation = Foreign(self._time, text, tuple(qubits), is_unitary)
        for qubit in qubits:
            self._latest(qubit).foreign.append(operation)


def refusal(gate: str, reason: str) -> InputError:
    return InputError(f"the circuit is not one ancilla per CSS check: the gate `{gate}` {reason}.")


def misplaced(gate: str) -> InputError:
    return refusal(
        gate,
        "has no place in a round of CX, CZ, X or Z resets and measurements, and one-qubit "
        "Cliffords that amount to H or a Pauli gate",
    )


@cache
def _one_qubit_cliffords() -> dict[str, tuple[int, ...]]:
    """For each, the axes before the gate that become X, Z and Y after it."""
    return {
        name: tuple(_PAULIS.index(str(stim.PauliString(p).before(gate))[-1]) for p in _PAULIS)
        for name, data in stim.gate_data().items()
        if data.is_unitary and data.is_single_qubit_gate
        for gate in [stim.CircuitInstruction(name, [0])]
    }
