"""A program as moments of named instructions: the form that noise is added to."""

from typing import NamedTuple

import numpy as np

from runner.circuit import operations
from runner.circuit.operations import NAMES, TWO_QUBIT
from runner.circuit.program import Program

RESETS = {NAMES[kind] for kind in operations.RESETS}
MEASUREMENTS = {NAMES[kind] for kind in operations.MEASUREMENTS}


class Instruction(NamedTuple):
    name: str
    qubits: list[int]
    round: int
    probability: float = 0.0
    source: str | None = None  # which of the noise model's rates this is
    paulis: str = ""  # of a correlated error: a letter per qubit

    @property
    def kind(self) -> int:
        """Channels have none."""
        return NAMES.index(self.name)

    @property
    def groups(self) -> list[list[int]]:
        """The qubits of each single operation."""
        width = 2 if self.kind in TWO_QUBIT else 1
        return [self.qubits[i : i + width] for i in range(0, len(self.qubits), width)]


Moment = list[Instruction]


def noiseless_moments(program: Program) -> list[Moment]:
    ops = program.ops
    moments: list[Moment] = [[] for _ in range(ops[0, 0], ops[-1, 0] + 1)]
    keys = np.column_stack([ops[:, :2], program.op_rounds])
    edges = np.flatnonzero(np.diff(keys, axis=0).any(axis=1)) + 1
    for block, (moment, kind, number) in zip(np.split(ops, edges), keys[[0, *edges]], strict=True):
        qubits = block[:, 2 : 4 if kind in TWO_QUBIT else 3].ravel().tolist()
        moments[moment - ops[0, 0]].append(Instruction(NAMES[kind], qubits, int(number)))
    return moments
