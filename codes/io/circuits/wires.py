"""A stim circuit as the gates on each of its qubits, with the Hadamards folded into them."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import stim

from codes.errors import InputError

X, Z = 0, 1  # the axes of a qubit; a Hadamard exchanges them

# The axis of each qubit that a gate leaves alone: CX is controlled by Z, and applies X.
_CONTROLLED = {"CX": (Z, X), "CZ": (Z, Z), "XCZ": (X, Z), "XCX": (X, X)}
_COLLAPSES = {"M": Z, "MR": Z, "R": Z, "MX": X, "MRX": X, "RX": X}
_REPEATS = 4  # enough to show the steady round between a first and a last one
_OPERATION_LIMIT, _NESTING_LIMIT = 5_000_000, 50


class Touch(NamedTuple):
    """One end of a two-qubit gate. Axes are those of the qubits at the start of the circuit."""

    time: int
    gate: str  # as written, for messages
    axis: int
    partner: int
    partner_axis: int


class Cut(NamedTuple):
    """A measurement or a reset; or, without an axis, any operation that has no place in a round."""

    gate: str
    axis: int | None
    measures: bool = False
    time: int = 0


@dataclass
class Stretch:
    """The gates on a qubit from one cut to the next."""

    start: Cut
    touches: list[Touch] = field(default_factory=list)
    end: Cut | None = None


class Wires:
    def __init__(self, circuit: stim.Circuit) -> None:
        self.stretches: dict[int, list[Stretch]] = defaultdict(list)
        self.cuts: dict[int, Cut] = {}  # each qubit's latest
        self.written: dict[int, dict[int, int]] = {}  # by time, a CX's axes as they are written
        self._hadamards: dict[int, list[int]] = defaultdict(list)  # their times, by qubit
        self._time = 0
        for instruction in _unrolled(circuit, 0):
            self._read(instruction)
            if self._time > _OPERATION_LIMIT:
                raise InputError("the circuit is too long; a few rounds of it are enough.")

    def frame(self, qubit: int, time: int) -> int:
        """1 if the qubit is then behind a Hadamard, and otherwise 0."""
        return bisect(self._hadamards[qubit], time) % 2

    def _read(self, instruction: stim.CircuitInstruction) -> None:
        name, data = instruction.name, stim.gate_data(instruction.name)
        self._time += 1
        noise = data.is_noisy_gate and (not data.produces_measurements or "HERALDED" in name)
        acts = data.is_unitary or data.is_reset or data.produces_measurements
        if noise or not acts or name in ("MPAD", "II"):
            return
        for group in instruction.target_groups():
            qubits = [target.qubit_value for target in group]
            if None in qubits:
                continue  # a Pauli gate, controlled by a bit
            self._time += 1
            letters = "*".join(f"{target.pauli_type}{target.value}" for target in group)
            gate = f"{name} {letters if data.takes_pauli_targets else ' '.join(map(str, qubits))}"
            if name in _CONTROLLED:
                self._couple(gate, dict(zip(qubits, _CONTROLLED[name], strict=True)))
            elif name in _COLLAPSES:
                axis = self._axis(qubits[0], _COLLAPSES[name])
                self._cut(qubits[0], Cut(gate, axis, name[0] == "M", self._time))
            elif (exchanges := _exchanges_axes(name)) is not None:
                self._hadamards[qubits[0]] += [self._time] * exchanges
            elif data.is_unitary and len(qubits) > 1:
                raise foreign(gate)
            else:
                for qubit in qubits:
                    self._cut(qubit, Cut(gate, None))

    def _axis(self, qubit: int, written: int) -> int:
        return written ^ self.frame(qubit, self._time)

    def _couple(self, gate: str, written: dict[int, int]) -> None:
        if len(set(written.values())) > 1:
            self.written[self._time] = written
        ends = [(qubit, self._axis(qubit, axis)) for qubit, axis in written.items()]
        for (qubit, axis), partner in (ends, ends[::-1]):
            stretches = self.stretches[qubit]
            if not stretches or stretches[-1].end:
                start = self.cuts.get(qubit, Cut("the start", Z))
                if stretches and start.axis is None:
                    raise foreign(start.gate)
                if stretches and (end := stretches[-1].end) and end.axis is None:
                    raise foreign(end.gate)
                stretches.append(Stretch(start))
            stretches[-1].touches.append(Touch(self._time, gate, axis, *partner))

    def _cut(self, qubit: int, cut: Cut) -> None:
        self.cuts[qubit] = cut
        if (stretches := self.stretches.get(qubit)) and not stretches[-1].end:
            stretches[-1].end = cut


def refusal(gate: str, reason: str) -> InputError:
    return InputError(f"the circuit is not one ancilla per CSS check: the gate `{gate}` {reason}.")


def foreign(gate: str) -> InputError:
    return refusal(
        gate,
        "has no place in a round of CX, CZ, H, Pauli gates, and X or Z resets and measurements",
    )


@cache
def _exchanges_axes(name: str) -> bool | None:
    """True for a Hadamard and False for the identity, both up to Pauli gates; else None."""
    data = stim.gate_data(name)
    if not (data.is_unitary and data.is_single_qubit_gate):
        return None
    images = str(data.tableau.x_output(0))[1:] + str(data.tableau.z_output(0))[1:]
    return {"XZ": False, "ZX": True}.get(images)


def _unrolled(circuit: stim.Circuit, depth: int) -> Iterator[stim.CircuitInstruction]:
    if depth > _NESTING_LIMIT:
        raise InputError(f"the circuit nests its REPEAT blocks more than {_NESTING_LIMIT} deep.")
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            # The parity stays, as a block may leave a qubit behind a Hadamard.
            body, count = item.body_copy(), item.repeat_count
            for _ in range(min(count, _REPEATS + count % 2)):
                yield from _unrolled(body, depth + 1)
        else:
            yield item
