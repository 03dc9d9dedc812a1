"""A program as moments of named instructions: the form that noise is added to."""

from typing import NamedTuple

import numpy as np

from runner.circuit.program import Program
from runner.design.search.propagation import CX

# In the order of the operation kinds. SITE and ROTATE are spelled out once the angle is known.
_NAMES = ("R", "RX", "SITE", "CX", "ROTATE", "M", "MX")
RESETS, MEASUREMENTS = {"R", "RX", "SITE"}, {"M", "MX"}


class Instruction(NamedTuple):
    name: str
    qubits: list[int]
    round: int
    probability: float = 0.0
    source: str | None = None  # which of the noise model's rates this is


Moment = list[Instruction]


def noiseless_moments(program: Program) -> list[Moment]:
    ops = program.ops
    moments: list[Moment] = [[] for _ in range(ops[0, 0], ops[-1, 0] + 1)]
    keys = np.column_stack([ops[:, :2], program.op_rounds])
    edges = np.flatnonzero(np.diff(keys, axis=0).any(axis=1)) + 1
    for block, (moment, kind, number) in zip(np.split(ops, edges), keys[[0, *edges]], strict=True):
        qubits = block[:, 2 : 4 if kind == CX else 3].ravel().tolist()
        moments[moment - ops[0, 0]].append(Instruction(_NAMES[kind], qubits, int(number)))
    return moments
