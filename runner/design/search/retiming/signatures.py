"""What the faults of round 1 flip and how likely they are, as far as no timing changes that.

Round 2 is taken to be perfect and to end the circuit, since a design's weak spots all lie before
it. A check then has up to two detectors: its parity between the rounds, and if it is fixed, its
first outcome. Pauli terms are numbered as in runner/noise/channels.py.
"""

from typing import Any, NamedTuple

import numpy as np

from codes.bits import random_hashes
from codes.kernels import Floats, Ints
from runner.circuit import operations as op
from runner.design.model import prepared_in
from runner.design.search.harm import Harm
from runner.design.search.hidden_rotations import first_outcomes
from runner.design.search.kernel_data import Record, Records
from runner.design.search.propagation import final_signatures
from runner.design.search.retiming.events import Events
from runner.noise import Device
from runner.noise.channels import X, Y, Z

UNIT = 2.0**-40  # intensities are whole multiples of it, so that they cancel exactly
_BEHIND_HADAMARD = np.array([0, Z, X, Y])


class Signature(NamedTuple):
    """What a fault flips. The signature of a product of faults is the XOR of theirs."""

    syndrome: int  # a linear hash of its detectors
    spoiled: int  # as in ../harm.py; beyond one word, states share bits


class Intensities(NamedTuple):
    """Of the Pauli terms 1, 2 and 3 on one qubit."""

    x: int
    z: int
    y: int


class EventFaults(Record):
    in_x_check: int
    is_gate: int  # a rotation copies no error from its ancilla to the data
    ancilla_flip: Signature  # of the error just after it that flips its ancilla's outcome
    detected: Signature  # what it adds to that of an earlier data error that it copies


class WireFaults(Record):
    # For a data qubit, `x` and `z` are those errors after round 1, and the intensities are of its
    # reset. For an ancilla, `x` stands for a wrong outcome and `z` for a wrong reset.
    x: Signature
    z: Signature
    x_intensity: int
    z_intensity: int
    round_two: int  # the slot of its first gate there
    idle: Intensities  # per moment without an event
    wait: Intensities  # per moment, with or without
    hadamard: int  # each term of one


class FaultSignatures(NamedTuple):
    events: Records  # of EventFaults
    terms: Ints  # [event, Pauli term on its data qubit and its ancilla]: the intensity
    wires: Records  # of WireFaults
    ancillas: int  # how many of the wires
    in_cz: bool  # whether a CX's target stands behind a Hadamard
    harm: Harm

    @classmethod
    def of(cls, events: Events, device: Device) -> "FaultSignatures":
        design, code = events.design, events.design.code
        checks = len(code.checks)
        parities, firsts = random_hashes(2 * checks, stream=0).view(np.int64).reshape(2, checks)
        first = first_outcomes(design, firsts)
        outcomes = parities ^ first.hashes  # of a wrong one in round 1

        # An X that reaches a rotation reverses it.
        is_gate = np.arange(len(events.checks)) < events.gate_count
        by_ancilla, by_reset = first.spoiled[events.checks], first.spoiled.copy()
        by_data, bits = by_ancilla * is_gate, first.by_x[design.hook_states]
        for hook, own, bit in zip(design.hooks, events.hooks, bits, strict=True):
            by_reset[hook.check] = by_ancilla[own.before] = by_data[own.before] = bit
            by_data[own.rotation] = bit if design.rotation == "zz" else 0
        event_faults = EventFaults.array(
            len(is_gate),
            in_x_check=events.in_x_check,
            is_gate=is_gate,
            ancilla_flip=(outcomes[events.checks], by_ancilla),
            detected=(outcomes[events.checks] * is_gate, by_data),
        )

        ancillas, data = code.n + np.arange(checks), np.arange(code.n)
        last_x, last_z = final_signatures(design, parities[:, None], first.by_x, first.by_z)
        reset, in_zero = _x_term(device, op.RESET_Z, data), prepared_in(design.bases, "Z")
        wires = WireFaults.array(len(events.round_two))
        wires[:checks] = _wires(
            device,
            ancillas,
            x=(outcomes, first.spoiled),
            z=(outcomes, by_reset),
            x_intensity=_x_term(device, op.MEASURE_Z, ancillas),
            z_intensity=_x_term(device, op.RESET_Z, ancillas),
        )
        wires[checks : checks + code.n] = _wires(
            device,
            data,
            x=tuple(last_x.T),
            z=tuple(last_z.T),
            x_intensity=reset * in_zero,
            z_intensity=reset * ~in_zero,
        )
        wires["round_two"] = events.round_two
        terms, harm = _gate_terms(events, device), Harm.of(design.rotations_per_state)
        return cls(event_faults, terms, wires, checks, device.gates == "cz", harm)


def _wires(device: Device, qubits: Ints, **fields: Any) -> Records:
    """With their noise between events. The exact rule, in runner/noise/idling.py, needs the whole
    circuit. Nearly every moment of a retimed round has a reset, so here every one has a wait."""
    idle, wait = (device.intensities(kind, qubits)[:, [X, Z, Y]] for kind in (op.IDLE, op.WAIT))
    if device.gates == "cz":  # likewise, every one is followed by a moment for Hadamards
        wait, fields["hadamard"] = idle + 2 * wait, _x_term(device, op.HADAMARD, qubits)
    return WireFaults.array(
        len(qubits), idle=tuple(_whole(idle.T)), wait=tuple(_whole(wait.T)), **fields
    )


def _x_term(device: Device, kind: int, qubits: Ints) -> Ints:
    return _whole(device.intensities(kind, qubits)[:, X])


def _gate_terms(events: Events, device: Device) -> Ints:
    qubits, ancillas = events.qubits, events.design.code.n + events.checks
    gates, rotations = slice(events.gate_count), slice(events.gate_count, None)

    def two_qubit(kind: int, chosen: slice) -> Floats:
        return device.intensities(kind, qubits[chosen], ancillas[chosen]).reshape(-1, 4, 4)

    terms = np.zeros((len(qubits), 4, 4))  # [event, the ancilla's Pauli, the data qubit's]
    terms[gates] = two_qubit(op.CZ if device.gates == "cz" else op.CX, gates)
    if device.gates == "cz":
        on_data, on_ancilla = terms[:, :, _BEHIND_HADAMARD], terms[:, _BEHIND_HADAMARD]
        terms = np.where(events.in_x_check[:, None, None], on_data, on_ancilla)
    if events.design.rotation == "zz":
        terms[rotations] = two_qubit(op.ROTATE_ZZ, rotations)
    else:
        terms[rotations, :, 0] = device.intensities(op.ROTATE, ancillas[rotations])
    return _whole(terms.reshape(-1, 16))


def _whole(intensities: Floats) -> Ints:
    return np.ascontiguousarray(np.rint(intensities / UNIT), np.int64)
