"""The noiseless protocol of a design, as a table of timed operations and its detectors."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from codes import InputError
from codes.schedules.round import gate_span
from runner.design.model import Design, prepared_in
from runner.design.search.propagation import (
    CX,
    MEASURE_X,
    MEASURE_Z,
    RESET_X,
    RESET_Z,
    ROTATE,
    SITE,
)


class Role(IntEnum):
    """What a detector compares, which is what post-selection rules choose by."""

    FIXED = 0  # a fixed stabilizer in round 1, or a hook's check between rounds 1 and 2
    PARITY = 1  # round 2 against round 1
    LATER = 2  # the other noisy rounds
    READOUT = 3  # the noiseless readout


@dataclass(frozen=True, eq=False)
class Program:
    """Data qubits are 0..n−1, and check c has the ancilla n + c.

    The noisy measurements are records 0, 1, ... in the order of `ops`; the readout's follow.
    """

    design: Design
    rounds: int
    ops: NDArray[np.int64]  # rows (moment, kind, qubit, other), in order of time
    op_rounds: NDArray[np.int64]  # from 1
    detectors: NDArray[np.int64]  # rows (round, check, record, earlier record or −1)
    roles: NDArray[np.int64]

    @property
    def noisy_records(self) -> int:
        return int((self.ops[:, 1] >= MEASURE_Z).sum())


def build_program(design: Design, rounds: int) -> Program:
    """Preparation merged into round 1, then the rest of `rounds` rounds and the readout."""
    if rounds <= len(design.opening):
        raise InputError(
            f"rounds={rounds} is too few for this design, which reaches its full code in round "
            f"{len(design.opening) + 1}."
        )
    starts = np.cumsum([0] + [design.round(index).period for index in range(rounds - 1)])
    parts = [_extraction(design, index, start) for index, start in enumerate(starts)]
    table = np.vstack([*parts, _preparation(design, starts)])
    table = table[np.lexsort(table[:, [2, 4, 1, 0]].T)]
    measured = table[:, 1] >= MEASURE_Z
    table[measured, 3] = np.arange(measured.sum())
    detectors, roles = _detectors(design, rounds, table[measured])
    return Program(
        design, rounds, np.ascontiguousarray(table[:, :4]), table[:, 4], detectors, roles
    )


def _rows(*columns: NDArray | int | np.integer) -> NDArray[np.int64]:
    """Rows (moment, kind, qubit, other, round); the third column sets their number."""
    table = np.empty((np.size(columns[2]), 5), np.int64)
    for index, column in enumerate(columns):
        table[:, index] = column
    return table


def _extraction(design: Design, index: int, start: int) -> NDArray[np.int64]:
    code, this = design.code, design.round(index)
    moment, check, qubit = this.gates.T
    is_x, ancilla = check < len(code.hx), code.n + check
    control, target = np.where(is_x, ancilla, qubit), np.where(is_x, qubit, ancilla)

    first, last = gate_span(this.gates, 1, len(code.checks))
    used = np.flatnonzero(last >= first)
    in_x = used < len(code.hx)
    reset, measure = (0, this.period - 1) if this.lockstep else (first[used] - 1, last[used] + 1)
    return np.vstack(
        [
            _rows(start + reset, np.where(in_x, RESET_X, RESET_Z), code.n + used, 0, index + 1),
            _rows(start + moment, CX, control, target, index + 1),
            _rows(
                start + measure, np.where(in_x, MEASURE_X, MEASURE_Z), code.n + used, 0, index + 1
            ),
        ]
    )


def _preparation(design: Design, starts: NDArray) -> NDArray[np.int64]:
    """Data resets, Bell pairs and rotations. A qubit in no check is prepared with round 1."""
    n = design.code.n
    ready, born = np.ones(n, np.int64), np.ones(n, np.int64)
    for index in reversed(range(min(len(starts), len(design.opening) + 1))):
        this = design.round(index)
        first, last = gate_span(this.gates, 2, n)
        used = last >= first
        ready[used] = starts[index] + (1 if this.lockstep else first[used])
        born[used] = index + 1
    u, v = np.array(design.bell_pairs, np.int64).reshape(-1, 2).T
    ready[u] = ready[v] = np.minimum(ready[u], ready[v]) - 1

    kind, state = np.where(prepared_in(design.bases, "X"), RESET_X, RESET_Z), np.zeros(n, np.int64)
    kind[list(design.sites)], state[list(design.sites)] = SITE, np.arange(len(design.sites))
    hooks = np.array(design.hooks, np.int64).reshape(-1, 4)
    return np.vstack(
        [
            _rows(ready - 1, kind, np.arange(n), state, born),
            _rows(ready[u], CX, u, v, born[u]),
            _rows(hooks[:, 3], ROTATE, n + hooks[:, 2], np.arange(len(hooks)), 1),
        ]
    )


def _detectors(design: Design, rounds: int, measurements: NDArray) -> tuple[NDArray, NDArray]:
    count = len(design.code.checks)
    records = np.full((rounds + 2, count), -1)  # row r is round r; the last is the readout
    records[measurements[:, 4], measurements[:, 2] - design.code.n] = measurements[:, 3]
    records[-1] = len(measurements) + np.arange(count)
    earlier = np.maximum.accumulate(records, axis=0)[:-1]
    index, check = np.nonzero((records[1:] >= 0) & ((earlier >= 0) | design.determined_checks))
    number = index + 1
    hooked = np.isin(check, [hook.check for hook in design.hooks])
    roles = np.select(
        [number > rounds, number > 2, (number == 2) & ~hooked],
        [Role.READOUT, Role.LATER, Role.PARITY],
        Role.FIXED,
    )
    return np.column_stack([number, check, records[number, check], earlier[index, check]]), roles
