"""Spacetime volume: qubits × moments with a two-qubit gate (arXiv:2604.05126)."""

from typing import NamedTuple

import numpy as np

from runner.circuit.operations import TWO_QUBIT
from runner.circuit.program import Program


class Footprint(NamedTuple):
    qubits: int
    depth: int
    injection: int  # V_inj, paid on every attempt
    growth: int  # V_grow, paid once an attempt is accepted


def footprint(program: Program, *, decided_by_round_two: bool) -> Footprint:
    """Charge every round to each attempt, unless the code grows after acceptance."""
    ops = program.ops
    early = program.op_rounds <= 2
    gates = np.isin(ops[:, 1], TWO_QUBIT)
    qubits, early_qubits = len(np.unique(ops[:, 2])), len(np.unique(ops[early, 2]))
    depth, early_depth = len(np.unique(ops[gates, 0])), len(np.unique(ops[gates & early, 0]))
    if early_qubits == qubits:
        return Footprint(qubits, depth, qubits * depth, 0)
    injection, growth = early_qubits * early_depth, qubits * (depth - early_depth)
    if decided_by_round_two:
        return Footprint(qubits, depth, injection, growth)
    return Footprint(qubits, depth, injection + growth, 0)
