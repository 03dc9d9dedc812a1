"""Spacetime volume: qubits × moments with a two-qubit gate.

arXiv:2604.05126 counts the two-qubit gates on the critical path instead. That is never more, and is
the same when some chain of gates passes through every such moment.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runner.circuit.operations import TWO_QUBIT
from runner.circuit.program import Program

_INJECTION_ROUNDS = 2  # a code that grows does so after these


class Footprint(NamedTuple):
    qubits: int
    depth: int
    injection: int  # the paper's V_inj, which it charges to every attempt
    growth: int  # its V_grow, charged once an attempt is accepted


def footprint(program: Program, *, decided_by_round_two: bool) -> Footprint:
    """The paper charges every round to each attempt, unless the code grows after acceptance."""
    (qubits, depth), whole = _size(program, program.rounds), volume_until(program, program.rounds)
    if decided_by_round_two and _size(program, _INJECTION_ROUNDS)[0] < qubits:
        injection = volume_until(program, _INJECTION_ROUNDS)
        return Footprint(qubits, depth, injection, whole - injection)
    return Footprint(qubits, depth, whole, 0)


def rejected_volume(program: Program, postselected: NDArray[np.bool_]) -> int:
    """What an attempt has cost when a hard rule rejects it: the rounds that the rule looks at."""
    looked_at = program.detectors[postselected, 0]
    return volume_until(program, int(looked_at.max()) if len(looked_at) else program.rounds)


def volume_until(program: Program, last_round: int) -> int:
    """A code that grows is charged for its first patch until it does."""
    patch, _ = _size(program, _INJECTION_ROUNDS)
    _, early = _size(program, min(last_round, _INJECTION_ROUNDS))
    qubits, depth = _size(program, last_round)
    return patch * early + qubits * (depth - early)


def _size(program: Program, last_round: int) -> tuple[int, int]:
    """The qubits and the depth of the rounds up to this one."""
    ops = program.ops[program.op_rounds <= last_round]
    return len(np.unique(ops[:, 2])), len(np.unique(ops[np.isin(ops[:, 1], TWO_QUBIT), 0]))
