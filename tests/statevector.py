"""A plain state-vector simulator of exported circuits. It shares no code with the product."""

import itertools
import re
from typing import NamedTuple

import numpy as np

_PAULIS = {
    "X": np.array([[0, 1], [1, 0]], complex),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]).astype(complex),
}
_H = np.array([[1, 1], [1, -1]], complex) / np.sqrt(2)
_CHANNELS = {
    "X_ERROR": ["X"],
    "Z_ERROR": ["Z"],
    "DEPOLARIZE1": list("XYZ"),
    "DEPOLARIZE2": ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:],
}


class Line(NamedTuple):
    name: str
    arguments: list[float]
    targets: list[str]


class Fault(NamedTuple):
    """Paulis on qubits at a line of noise, or with no Paulis a wrong measurement of one qubit."""

    line: int
    paulis: str
    qubits: tuple[int, ...]
    probability: float


def parse(text):
    lines = [re.fullmatch(r"(\w+)(?:\((.*)\))? ?(.*)", line).groups() for line in text.splitlines()]
    return [
        Line(n, [float(a) for a in args.split(",")] if args else [], t.split())
        for n, args, t in lines
    ]


def single_faults(lines):
    for index, (name, arguments, targets) in enumerate(lines):
        if name in ("M", "MX") and arguments:
            yield from (Fault(index, "", (int(q),), arguments[0]) for q in targets)
        for paulis in _CHANNELS.get(name, []):
            for qubits in np.array(targets, int).reshape(-1, len(paulis)).tolist():
                yield Fault(index, paulis, tuple(qubits), arguments[0] / len(_CHANNELS[name]))


class Simulation:
    """One trajectory through the noisy rounds and the readout of the checks."""

    def __init__(self, lines, rng, fault=None, readout=True):
        self.rng, self.qubits, self.state = rng, [], np.ones((), complex)
        self.records, self.detectors = [], []
        for index, (name, arguments, targets) in enumerate(lines):
            if name == "R_PAULI" or (name == "MPP" and not readout):
                break
            hit = fault if fault and fault.line == index else None
            if name == "DETECTOR":
                self.detectors.append(sum(self.records[int(t[4:-1])] for t in targets) % 2)
            elif name == "MPP":
                factors = [(factor[0], int(factor[1:])) for factor in targets[0].split("*")]
                self._project(self._apply(self.state, factors))
            elif name in _CHANNELS:
                if hit:
                    self.state = self._apply(self.state, zip(hit.paulis, hit.qubits, strict=True))
            elif name in ("CX", "CZ", "R_ZZ"):
                for first, second in zip(targets[::2], targets[1::2], strict=True):
                    self._double(name, arguments, int(first), int(second))
            else:
                for qubit in map(int, targets):
                    self._single(name, arguments, qubit)
                    if hit and hit.qubits == (qubit,):
                        self.records[-1] ^= 1

    def infidelities(self, design, theta):
        """(1 − ⟨cos θ·X̄ + sin θ·iX̄Z̄⟩)/2 for each state."""
        return np.array(
            [
                1 - _overlap(self.state, self._kept(self.state, design, i, theta))
                for i in range(design.states)
            ]
        )

    def block_infidelity(self, design, theta):
        state = self.state
        for i in range(design.states):
            state = self._kept(state, design, i, theta)
        return 1 - _overlap(state, state)

    def _kept(self, state, design, i, theta):
        x, z = (
            [(p, q) for q in np.flatnonzero(row[i])]
            for p, row in (("X", design.lx), ("Z", design.lz))
        )
        angle = np.broadcast_to(theta, design.states)[i]
        inner = np.cos(angle) * state + 1j * np.sin(angle) * self._apply(state, z)
        return (state + self._apply(inner, x)) / 2

    def _single(self, name, arguments, qubit):
        if name in ("R", "RX"):
            self.qubits.append(qubit)
            self.state = np.multiply.outer(self.state, _H[0] if name == "RX" else [1, 0])
        elif name == "H":
            self.state = self._gate(self.state, _H, qubit)
        elif name == "R_Z":
            phases = np.exp(np.array([-0.5j, 0.5j]) * np.pi * arguments[0])
            self.state = self._gate(self.state, np.diag(phases), qubit)
        else:
            turned = (
                self._gate(self.state, _H, qubit) if {"M": False, "MX": True}[name] else self.state
            )
            halves = [turned.take(bit, self.qubits.index(qubit)) for bit in (0, 1)]
            self.records.append(int(self.rng.random() < _overlap(halves[1], halves[1])))
            half = halves[self.records[-1]]
            self.state = half / _overlap(half, half) ** 0.5
            self.qubits.remove(qubit)

    def _project(self, image):
        outcome = int(self.rng.random() < (1 - _overlap(self.state, image)) / 2)
        self.state = self.state + (-1) ** outcome * image
        self.state /= _overlap(self.state, self.state) ** 0.5
        self.records.append(outcome)

    def _double(self, name, arguments, first, second):
        view = np.moveaxis(
            self.state, (self.qubits.index(first), self.qubits.index(second)), (0, 1)
        )
        if name == "CX":
            view[1] = view[1, ::-1].copy()
        elif name == "CZ":
            view[1, 1] *= -1
        else:
            view[[0, 1], [1, 0]] *= np.exp(1j * np.pi * arguments[0])

    def _apply(self, state, factors):
        for pauli, qubit in factors:
            state = state if pauli == "I" else self._gate(state, _PAULIS[pauli], qubit)
        return state

    def _gate(self, state, matrix, qubit):
        halves = state.reshape(1 << self.qubits.index(qubit), 2, -1)
        if state.size <= 256:
            return (matrix @ halves).reshape(state.shape)
        image = np.zeros_like(halves)
        for row, column in np.argwhere(matrix):
            image[:, row] += matrix[row, column] * halves[:, column]
        return image.reshape(state.shape)


def _overlap(left, right):
    """Re⟨left|right⟩, without BLAS: its threads crawl when tests share the cores."""
    return (left.conj() * right).real.sum()
