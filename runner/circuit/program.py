"""The noiseless protocol of a design, as a table of timed operations and its detectors."""

from collections import Counter
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from codes import InputError
from codes.schedules.round import gate_span
from runner.circuit.cz import in_cz_gates
from runner.circuit.operations import (
    COLLAPSING,
    CX,
    MEASURE_X,
    MEASURE_Y,
    MEASURE_Z,
    MEASUREMENTS,
    RESET_X,
    RESET_Z,
    ROTATE,
    ROTATE_ZZ,
    SITE,
)
from runner.circuit.setting import Setting
from runner.design.model import Design, prepared_in
from runner.options.kinds import check_word
from runner.options.settings import GATE_SETS

READOUTS = ("ideal", "x", None)
_MEASURING = {"X": MEASURE_X, "Y": MEASURE_Y, "Z": MEASURE_Z}


class Role(IntEnum):
    """What a detector compares, which is what post-selection rules choose by."""

    FIXED = 0  # a fixed stabilizer's first outcome, or a hook's check between rounds 1 and 2
    PARITY = 1  # round 2 against round 1
    LATER = 2  # the other noisy rounds
    READOUT = 3  # the readout against the last round


@dataclass(frozen=True, eq=False)
class Program:
    """Data qubits are 0..n−1, and check c has the ancilla n + c.

    The rounds' measurements are records 0, 1, ... in the order of `ops`. The readout's follow: one
    per check if it is "ideal", and one per data qubit, as the last of `ops`, if it has a
    `setting`. Either way, `detectors` gives the readout's value of check c as record
    `noisy_records + c`, which `detector_records` spells out in the data qubits' own.
    """

    design: Design
    rounds: int
    ops: NDArray[np.int64]  # rows (moment, kind, qubit, other), in order of time
    op_rounds: NDArray[np.int64]  # from 1
    detectors: NDArray[np.int64]  # rows (round, check, record, earlier record or −1)
    roles: NDArray[np.int64]
    gates: str = "cx"
    readout: str | None = "ideal"
    # Rows (detector, record), for the further records of a detector that is a product of checks.
    factors: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    setting: Setting | None = None  # of the readout "x" or "y"

    @property
    def compared(self) -> NDArray[np.int64]:
        """Rows (detector, record), for every record of every detector."""
        number = np.arange(len(self.detectors))
        own, earlier = (np.column_stack([number, self.detectors[:, side]]) for side in (2, 3))
        return np.vstack([own, earlier[earlier[:, 1] >= 0], self.factors])

    @property
    def detector_records(self) -> list[list[int]]:
        """The records whose parity each detector is."""
        records: list[list[int]] = [[] for _ in self.roles]
        readout = self.noisy_records
        for detector, record in self.compared.tolist():
            if self.setting and record >= readout:
                bits = readout + np.flatnonzero(self.setting.checks.bits[record - readout])
                records[detector] = _odd(records[detector] + bits.tolist())
            else:
                records[detector].append(record)
        return records

    @property
    def observable_records(self) -> list[list[int]]:
        """Likewise for each state that the `setting` reads."""
        assert self.setting
        last, readout = self.check_records[1], self.noisy_records
        return [
            [*(readout + np.flatnonzero(bits)).tolist(), *last[checks == 1].tolist()]
            for bits, checks in zip(self.setting.observables, self.setting.factors, strict=True)
        ]

    @property
    def noisy_records(self) -> int:
        """How many measurements the rounds make."""
        return int(np.isin(self.ops[self.op_rounds <= self.rounds, 1], MEASUREMENTS).sum())

    @property
    def check_records(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The record of each check's first outcome in the rounds, and of its last."""
        code, measured = self.design.code, self.ops[np.isin(self.ops[:, 1], MEASUREMENTS)]
        ancillas = measured[measured[:, 2] >= code.n]
        return gate_span(ancillas[:, [3, 2]] - [0, code.n], 1, len(code.checks))

    @property
    def rotated_qubits(self) -> dict[int, int]:
        """The state that enters at each hook's ancilla and each site."""
        return {rotation.qubits[0]: rotation.state for rotation in self.design.rotations}


def build_program(
    design: Design, rounds: int, gates: str = "cx", readout: Setting | str | None = "ideal"
) -> Program:
    """Preparation merged into round 1, then the rest of `rounds` rounds and the readout."""
    check_word("gates", gates, GATE_SETS)
    setting = Setting.all_x(design) if readout == "x" else None
    if isinstance(readout, Setting):
        setting, readout = readout, readout.logical.lower()
    elif readout not in READOUTS:
        choices = ", ".join(map(repr, READOUTS))
        raise InputError(f"readout={readout!r} is unknown; choose from {choices}.")
    if rounds <= len(design.opening):
        raise InputError(
            f"rounds={rounds} is too few for this design, which reaches its full code in round "
            f"{len(design.opening) + 1}."
        )
    starts = np.cumsum([0] + [design.round(index).period for index in range(rounds - 1)])
    parts = [_extraction(design, index, start) for index, start in enumerate(starts)]
    table = np.vstack([*parts, _preparation(design, starts)])
    n, end = design.code.n, int(table[:, 0].max()) + 1
    if setting:
        kinds = np.array([_MEASURING[letter] for letter in setting.letters])
        table = np.vstack([table, _rows(end, kinds, np.arange(n), 0, rounds + 1)])
    if gates == "cz":
        together = np.array([design.round(index).lockstep for index in range(rounds)] + [True])
        pinned = np.isin(table[:, 1], COLLAPSING) & together[table[:, 4] - 1]
        table = in_cz_gates(table, pinned, n, end)
    # The readout goes by qubit, whatever the letters, so that its bit i is qubit i's.
    by_kind = np.where(table[:, 4] > rounds, 0, table[:, 1])
    table = table[np.lexsort((table[:, 2], table[:, 4], by_kind, table[:, 0]))]
    measured = np.isin(table[:, 1], MEASUREMENTS)
    table[measured, 3] = np.arange(measured.sum())
    detectors, roles = _detectors(design, rounds, table[measured & (table[:, 2] >= n)], readout)
    ops = np.ascontiguousarray(table[:, :4])
    program = Program(design, rounds, ops, table[:, 4], detectors, roles, gates, readout)
    program = _with_products(program) if design.determined_products else program
    return _with_setting(program, setting) if setting else program


def _with_products(program: Program) -> Program:
    """Add a detector for each determined product of checks, after the others of its round."""
    first, products = program.check_records[0], program.design.determined_products
    rounds = program.op_rounds[np.isin(program.ops[:, 1], MEASUREMENTS)]
    products = [sorted(product, key=first.__getitem__) for product in products]
    rows = [(rounds[first[last]], last, first[last], -1) for *_, last in products]
    table = np.vstack([program.detectors, rows])
    order = np.argsort(table[:, 0], kind="stable")
    places = np.argsort(order)[len(program.detectors) :]
    factors = [(at, first[c]) for at, each in zip(places, products, strict=True) for c in each[:-1]]
    return replace(
        program,
        detectors=table[order],
        roles=np.append(program.roles, [Role.FIXED] * len(rows))[order],
        factors=np.array(factors, np.int64).reshape(-1, 2),
    )


def _with_setting(program: Program, setting: Setting) -> Program:
    """Add a detector for each product of checks that the readout measures."""
    last, readout = program.check_records[1], program.noisy_records
    rows = [(program.rounds + 1, c, readout + c, last[c]) for *_, c in setting.detectors]
    factors = [
        (at, record)
        for at, product in enumerate(setting.detectors, len(program.roles))
        for check in product[:-1]
        for record in (readout + check, last[check])
    ]
    return replace(
        program,
        detectors=np.vstack([program.detectors, np.array(rows, np.int64).reshape(-1, 4)]),
        roles=np.append(program.roles, np.full(len(rows), Role.READOUT)),
        factors=np.vstack([program.factors, np.array(factors, np.int64).reshape(-1, 2)]),
        setting=setting,
    )


def _odd(records: list[int]) -> list[int]:
    return [record for record, count in Counter(records).items() if count % 2]


def _rows(*columns: NDArray | int | np.integer) -> NDArray[np.int64]:
    """Rows (moment, kind, qubit, other, round); the third column sets their number."""
    table = np.empty((np.size(columns[2]), 5), np.int64)
    for index, column in enumerate(columns):
        table[:, index] = column
    return table


def _events(design: Design, index: int) -> NDArray[np.int64]:
    """A round's rows (moment, check, data qubit), with the rotations. A z rotation has qubit n."""
    gates = design.round(index).gates
    if index or not design.hooks:
        return gates
    zz, n = design.rotation == "zz", design.code.n
    return np.vstack(
        [gates, [(hook.moment, hook.check, hook.b if zz else n) for hook in design.hooks]]
    )


def _extraction(design: Design, index: int, start: int) -> NDArray[np.int64]:
    code, this = design.code, design.round(index)
    moment, check, qubit = this.gates.T
    is_x, ancilla = check < len(code.hx), code.n + check
    control, target = np.where(is_x, ancilla, qubit), np.where(is_x, qubit, ancilla)

    first, last = gate_span(_events(design, index), 1, len(code.checks))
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
    """Resets, gates among the data, and rotations. A qubit in no check is prepared with round 1."""
    n = design.code.n
    ready, born = np.ones(n, np.int64), np.zeros(n, np.int64)
    for index in range(min(len(starts), len(design.opening) + 1)):
        first, last = (span[:n] for span in gate_span(_events(design, index), 2, n + 1))
        needed = starts[index] + (np.ones_like(first) if design.round(index).lockstep else first)
        # Rounds may overlap, so a later round can be the first to need a qubit.
        sooner = (last >= first) & ((born == 0) | (needed < ready))
        ready[sooner], born[sooner] = needed[sooner], index + 1
    born = np.maximum(born, 1)
    u, v = np.array(design.data_gates, np.int64).reshape(-1, 2).T
    joined = np.zeros(len(u), np.int64)
    for gate in reversed(range(len(u))):  # each as late as it can be
        joined[gate] = ready[u[gate]] = ready[v[gate]] = min(ready[u[gate]], ready[v[gate]]) - 1

    kind, state = np.where(prepared_in(design.bases, "X"), RESET_X, RESET_Z), np.zeros(n, np.int64)
    kind[list(design.sites)] = SITE
    state[list(design.sites)] = design.site_states
    _, b, check, moment = np.array([hook[:4] for hook in design.hooks], np.int64).reshape(-1, 4).T
    rotate, other = (
        (ROTATE_ZZ, b) if design.rotation == "zz" else (ROTATE, np.array(design.hook_states))
    )
    return np.vstack(
        [
            _rows(ready - 1, kind, np.arange(n), state, born),
            _rows(joined, CX, u, v, born[u]),
            _rows(moment, rotate, n + check, other, 1),
        ]
    )


def _detectors(
    design: Design, rounds: int, measurements: NDArray, readout: str | None
) -> tuple[NDArray, NDArray]:
    count = len(design.code.checks)
    records = np.full((rounds + 2, count), -1)  # row r is round r; the last is the readout
    records[measurements[:, 4], measurements[:, 2] - design.code.n] = measurements[:, 3]
    if readout == "ideal":
        records[-1] = len(measurements) + np.arange(count)
    earlier = np.maximum.accumulate(records, axis=0)[:-1]
    index, check = np.nonzero((records[1:] >= 0) & ((earlier >= 0) | design.determined_checks))
    number = index + 1
    fixed = np.isin(check, [hook.check for hook in design.hooks]) | (earlier[index, check] < 0)
    roles = np.select(
        [number > rounds, number > 2, (number == 2) & ~fixed],
        [Role.READOUT, Role.LATER, Role.PARITY],
        Role.FIXED,
    )
    return np.column_stack([number, check, records[number, check], earlier[index, check]]), roles
