"""Circuit text. A dialect says how to write the rotations and read out the logical states."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.circuit.moments import MEASUREMENTS, Moment
from runner.circuit.program import Program
from runner.design.model import Design, Rotation


class Dialect(Protocol):
    def site(self, state: int, qubit: int) -> list[str]: ...

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        """About the product of Z on the qubits."""
        ...

    def readout(self, design: Design) -> list[str]: ...


class YStates:
    """θ = π/2, in Clifford gates. Observable i is Ȳ_i."""

    def site(self, state: int, qubit: int) -> list[str]:
        return [f"RY {qubit}"]

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        return [f"SQRT_ZZ {qubit} {others[0]}" if others else f"S {qubit}"]

    def readout(self, design: Design) -> list[str]:
        products = []
        for x, z in zip(design.lx, design.lz, strict=True):
            # Ȳ = iX̄Z̄ is (−1)ᵗ times the plain string when the supports share 2t+1 qubits.
            sign = "!" if int((x & z).sum()) % 4 == 3 else ""
            letters = x + 2 * z
            products.append(
                sign + "*".join(f"{'_XZY'[letters[q]]}{q}" for q in np.flatnonzero(letters))
            )
        return _measure_observables(products)


class PlusStates:
    """θ = 0: the rotations are left out, though not their noise. Observable i is X̄_i."""

    def site(self, state: int, qubit: int) -> list[str]:
        return [f"RX {qubit}"]

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        return []

    def readout(self, design: Design) -> list[str]:
        return _measure_observables(_products("X", design.lx))


class PauliFrame:
    """Any angle, for error models only: the logical Pauli that faults leave on the ideal state.

    Observable i is its Z part on state i, and observable states + i its X part. An X before a
    rotation reverses the angle, which equals an X̄ after it, so Z̄ is tracked from there on.
    """

    def __init__(self, states: int) -> None:
        self.states = states

    def site(self, state: int, qubit: int) -> list[str]:
        return [f"RX {qubit}", *self.rotation(state, qubit)]

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        return [_include_z(self.states + state, qubit, *others)]

    def readout(self, design: Design) -> list[str]:
        operators = [*_products("X", design.lx, " "), *_products("Z", design.lz, " ")]
        return [f"OBSERVABLE_INCLUDE({index}) {text}" for index, text in enumerate(operators)]


@dataclass(frozen=True)
class ReversedRotations(PlusStates):
    """Any angle, for the error model of a readout of Ȳ on `states`.

    An X before a rotation reverses it, which negates Ȳ. So each observable includes the rotated Z.
    """

    states: Sequence[int]

    def site(self, state: int, qubit: int) -> list[str]:
        return [*super().site(state, qubit), *self.rotation(state, qubit)]

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        if state not in self.states:
            return []
        return [_include_z(self.states.index(state), qubit, *others)]


@dataclass(frozen=True)
class RotationsAsErrors:
    """Where a state has several rotations: each is a Z error of chance sin²(φ/2).

    That gives the detectors and X̄ exactly the distribution that the real rotations do. With
    `flags`, observable `flags + r` says whether rotation r fired, by way of a spare qubit.
    """

    ideal: Dialect  # what is written beside those errors
    rotations: Sequence[Rotation]
    theta: Sequence[float]
    flags: int | None = None
    spare: int = 0  # the first qubit that the circuit does not use

    def site(self, state: int, qubit: int) -> list[str]:
        return self.ideal.site(state, qubit) + self._error(qubit)

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        return self.ideal.rotation(state, qubit, *others) + self._error(qubit)

    def readout(self, design: Design) -> list[str]:
        return self.ideal.readout(design)

    def _error(self, qubit: int) -> list[str]:
        index, own = next((i, r) for i, r in enumerate(self.rotations) if r.qubits[0] == qubit)
        chance = math.sin(own.angle(self.theta[own.state]) / 2) ** 2
        error = f"E[rotation:1]({chance!r}) {' '.join(f'Z{q}' for q in own.qubits)}"
        if self.flags is None:
            return [error]
        spare = self.spare + index
        return [f"{error} X{spare}", _include_z(self.flags + index, spare)]


@dataclass(frozen=True)
class RealRotations:
    """clifft's dialect, with angles in units of π. The readout undoes them and measures X̄."""

    theta: Sequence[float]
    rotations: Sequence[Rotation] = ()  # needed where a state has several

    def site(self, state: int, qubit: int) -> list[str]:
        return [f"RX {qubit}", *self.rotation(state, qubit)]

    def rotation(self, state: int, qubit: int, *others: int) -> list[str]:
        own = [each.angle(self.theta[state]) for each in self.rotations if each.state == state]
        angle = f"({(own[0] if own else self.theta[state]) / math.pi!r})"
        return [f"R_ZZ{angle} {qubit} {others[0]}" if others else f"R_Z{angle} {qubit}"]

    def readout(self, design: Design) -> list[str]:
        undo = [
            f"R_PAULI({-angle / math.pi!r}) {product}"
            for angle, product in zip(self.theta, _products("Z", design.lz), strict=True)
        ]
        return undo + _measure_observables(_products("X", design.lx))


def circuit_text(
    program: Program,
    moments: list[Moment],
    dialect: Dialect,
    postselected: NDArray[np.bool_] | None = None,
    *,
    tagged: bool = False,
) -> str:
    """`tagged` labels each channel `source:round`, which stim carries into the error model."""
    state_of, detectors = program.rotated_qubits, _Detectors(program, postselected)
    lines, records = [], 0
    for moment in moments:
        for op in moment:
            if op.name == "SITE":
                lines += [line for q in op.qubits for line in dialect.site(state_of[q], q)]
            elif op.name in ("ROTATE", "ROTATE_ZZ"):
                for qubits in op.groups:
                    lines += dialect.rotation(state_of[qubits[0]], *qubits)
            else:
                tag = f"[{op.source}:{op.round}]" if tagged and op.source else ""
                argument = f"({op.probability!r})" if op.probability else ""
                targets = map("{}{}".format, op.paulis, op.qubits) if op.paulis else op.qubits
                lines.append(f"{op.name}{tag}{argument} {' '.join(map(str, targets))}")
                records += len(op.qubits) * (op.name in MEASUREMENTS)
        lines += [*detectors.ready(records), "TICK"]
    design, code = program.design, program.design.code
    if program.readout == "ideal":
        lines += [f"MPP {check}" for check in (*_products("X", code.hx), *_products("Z", code.hz))]
        lines += [*detectors.ready(records + len(code.checks)), *dialect.readout(design)]
    elif program.setting:
        for index, own in enumerate(program.observable_records):
            lines.append(f"OBSERVABLE_INCLUDE({index}) {_lookback(own, records)}")
    return "\n".join([*lines, ""])


class _Detectors:
    """Writes each detector, in order, once its measurements exist."""

    def __init__(self, program: Program, postselected: NDArray[np.bool_] | None) -> None:
        flags = np.zeros(len(program.roles), bool) if postselected is None else postselected
        hx, records = program.design.code.hx, program.detector_records
        self.waiting = [
            (
                max(compared),
                f"DETECTOR({check}, {int(check >= len(hx))}, {number}, {flag})",
                compared,
            )
            for (number, check, _, _), flag, compared in zip(
                program.detectors.tolist(), flags.astype(int).tolist(), records, strict=True
            )
        ]
        self.waiting.reverse()

    def ready(self, records: int) -> Iterable[str]:
        while self.waiting and self.waiting[-1][0] < records:
            _, head, compared = self.waiting.pop()
            yield f"{head} {_lookback(compared, records)}"


def _lookback(chosen: Iterable[int], records: int) -> str:
    return " ".join(f"rec[{record - records}]" for record in chosen)


def _include_z(observable: int, *qubits: int) -> str:
    return f"OBSERVABLE_INCLUDE({observable}) {' '.join(f'Z{q}' for q in qubits)}"


def _products(letter: str, matrix: Bits, joint: str = "*") -> list[str]:
    return [joint.join(f"{letter}{q}" for q in np.flatnonzero(row)) for row in matrix]


def _measure_observables(products: list[str]) -> list[str]:
    return [f"MPP {product}\nOBSERVABLE_INCLUDE({i}) rec[-1]" for i, product in enumerate(products)]
