"""What the faults of a design's round 1 flip, and how likely they are on a device."""

import numpy as np

from codes.bits import random_hashes
from runner.circuit import operations as op
from runner.design.model import prepared_in
from runner.design.search.compiled import Floats, Ints
from runner.design.search.events import Events
from runner.design.search.ledger import UNIT, Frame
from runner.noise import Device
from runner.noise.channels import X, Z

_SWAPPED = np.array([0, Z, X, X + Z])


def frame_of(events: Events, device: Device) -> Frame:
    """Round 1 followed by a perfect round 2, which is where the design's weak spots all lie."""
    design, code = events.design, events.design.code
    checks, hooks = len(code.checks), len(design.hooks)
    parities, fixed = random_hashes(2 * checks, stream=0).view(np.int64).reshape(2, checks)
    records = parities ^ fixed * design.determined_checks
    singles = 1 << np.arange(design.states) % 64  # beyond 64, states share bits

    check = events.table[:, 1]
    flips = np.column_stack([records[check], np.zeros_like(check)])
    ends = np.zeros((checks + code.n + hooks, 4), np.int64)
    ends[:checks, 0] = ends[:checks, 2] = records
    for index, hook in enumerate(design.hooks):  # an X before a rotation reverses it
        flips[events.before_rotation(index), 1] = ends[hook.check, 3] = singles[index]
    kicks = flips.copy()
    kicks[events.gates :] = np.column_stack([np.zeros(hooks, np.int64), singles[:hooks]])
    kicks[events.gates :] *= design.rotation == "zz"
    row, qubit = np.nonzero(code.checks)
    np.bitwise_xor.at(ends, (checks + qubit, 2 * (row < len(code.hx))), parities[row])
    for column, operators in ((1, design.lz), (3, design.lx)):
        state, qubit = np.nonzero(operators)
        np.bitwise_xor.at(ends[:, column], checks + qubit, singles[state])

    in_plus = np.concatenate([np.arange(checks) < len(code.hx), ~prepared_in(design.bases, "Z")])
    qubits = np.concatenate([code.n + np.arange(checks), np.arange(code.n)])
    collapses = [device.intensities(kind, qubits)[:, X] for kind in (op.RESET_Z, op.MEASURE_Z)]
    return Frame(
        events.in_x.astype(np.int64),
        (np.arange(len(check)) < events.gates).astype(np.int64),
        flips,
        kicks,
        _whole(_gate_terms(events, device)),
        ends,
        _whole(np.column_stack(collapses), hooks),
        np.pad(in_plus, (0, hooks)).astype(np.int64),
        events.round_two,
        _whole(_lull_terms(qubits, device), hooks),
    )


def _gate_terms(events: Events, device: Device) -> Floats:
    design, gates = events.design, events.gates
    ancilla, qubit = design.code.n + events.table[:, 1], events.table[:, 2]
    terms = np.zeros((len(qubit), 4, 4))  # [event, the ancilla's Pauli, the data's]
    kind = op.CZ if device.gates == "cz" else op.CX
    terms[:gates] = device.intensities(kind, qubit[:gates], ancilla[:gates]).reshape(-1, 4, 4)
    if kind == op.CZ:  # its target stands behind a Hadamard
        terms = np.where(events.in_x[:, None, None], terms[:, :, _SWAPPED], terms[:, _SWAPPED])
    if design.rotation == "zz":
        terms[gates:] = device.intensities(op.ROTATE_ZZ, qubit[gates:], ancilla[gates:]).reshape(
            -1, 4, 4
        )
    else:
        terms[gates:, :, 0] = device.intensities(op.ROTATE, ancilla[gates:])
    return terms.reshape(-1, 16)


def _lull_terms(qubits: Ints, device: Device) -> Floats:
    """In a retimed round nearly every moment has a reset, and so a wait."""
    idle, wait, turn = (
        device.intensities(kind, qubits) for kind in (op.IDLE, op.WAIT, op.HADAMARD)
    )
    if device.gates != "cz":
        return np.repeat(np.stack([idle, wait, 0 * turn], axis=1)[:, None], 2, axis=1)
    # Likewise a moment for Hadamards follows nearly every layer.
    plain = np.stack([idle, idle + 2 * wait, turn], axis=1)
    return np.stack([plain, plain[..., _SWAPPED]], axis=1)


def _whole(intensities: Floats, spare: int = 0) -> Ints:
    """With `spare` more rows, for wires without noise."""
    rows = np.concatenate([intensities, np.zeros((spare, *intensities.shape[1:]))])
    return np.ascontiguousarray(np.rint(rows / UNIT), np.int64)
