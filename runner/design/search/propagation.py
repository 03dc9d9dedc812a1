"""What each single fault of a circuit flips, by one backward pass of Pauli errors.

A fault's *signature* says which detectors it fires and which Y states it spoils. Sets of detectors
are 64-bit linear hashes, so the signature of a product of faults is the XOR of theirs.

This is a second implementation of stim's error analysis, for speed, and only ranks designs.
Reported figures come from stim, and tests/analysis/test_first_order.py holds the two equal.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Words
from codes.kernels import Floats, Ints, i64, inlined, kernel
from runner.circuit import operations as op
from runner.design.model import Design
from runner.noise import Device
from runner.noise.channels import CHANNELS, SECOND, X, Y, Z
from runner.noise.idling import idling

# A signature's words: hashes of the post-selected detectors and of the others, and the states.
POSTSELECTED, OTHER, SPOILED = range(3)
_Signature = tuple[np.uint64, np.uint64, np.uint64]
_NOTHING = (np.uint64(0),) * 3
_Y_STATES = np.zeros((0, 3), np.uint64)  # no reversals: to reverse an S is to add its Z
_MOST_FAULTS = 15 + 2 * 3  # per operation: a two-qubit gate's, and those of its qubits as they idle


class Noise(NamedTuple):
    """The intensity of each Pauli term, and for how many moments the qubits idle and wait."""

    after: Floats  # [operation, term]: of its own channel
    idle: Floats  # [qubit, term]: of one moment
    wait: Floats
    idled: Ints  # [operation, its first or second qubit]: until that qubit's next operation
    waited: Ints

    @classmethod
    def of(cls, ops: Ints, device: Device) -> "Noise":
        moments, kinds = ops[:, 0] - ops[0, 0], ops[:, 1].copy()
        after, used = np.zeros((len(ops), 16)), np.zeros((len(ops), 2), bool)
        for kind in np.flatnonzero(np.bincount(kinds)).tolist():
            rows = np.flatnonzero(kinds == kind)
            terms = device.intensities(kind, ops[rows, 2], ops[rows, 3])
            after[rows, : terms.shape[1]], used[rows, : CHANNELS[kind].width] = terms, True

        uses = np.flatnonzero(used)
        rows, qubits = uses // 2, ops[:, 2:].ravel()[uses]
        latest, idles, waits = idling(moments[rows], kinds[rows], qubits, moments[-1] + 1)
        idle, wait = (device.intensities(k, np.arange(latest.shape[1])) for k in (op.IDLE, op.WAIT))
        idled, waited = (
            np.bincount(uses[latest[when]], minlength=used.size).reshape(-1, 2)
            for when in (idles, waits)
        )
        return cls(after, idle, wait, idled, waited)


class _Signatures(NamedTuple):
    records: Words
    reversals: Words
    x: Words  # of that error on each qubit, just after the operation at hand
    z: Words


class Faults(NamedTuple):
    signatures: Words  # [fault, word]
    intensities: Floats


def final_signatures(design: Design, checks: NDArray, by_x: NDArray, by_z: NDArray) -> NDArray:
    """[X or Z, data qubit, word]: the signature of that error, if a perfect readout follows.

    `checks` has a row of hashes for each check, those of the detectors that read it. A signature is
    such a row and one more word, in which each state has its entry of `by_x`, or of `by_z`.
    """
    code = design.code
    x, z = both = np.zeros((2, code.n, checks.shape[1] + 1), checks.dtype)
    x_checks, z_checks = np.split(checks, [len(code.hx)])
    for errors, matrix, hashes, logicals, states in (
        (x, code.hz, z_checks, design.lz, by_x),
        (z, code.hx, x_checks, design.lx, by_z),
    ):
        check, qubit = np.nonzero(matrix)
        np.bitwise_xor.at(errors[:, :-1], qubit, hashes[check])
        state, qubit = np.nonzero(logicals)
        np.bitwise_xor.at(errors[:, -1], qubit, states[state])
    return both


def list_faults(
    ops: Ints, noise: Noise, records: Words, final: Words, reversals: Words = _Y_STATES
) -> Faults:
    """`records` has the signature of each wrong outcome, and `final` is from `final_signatures`.

    `reversals` has, by the qubit that it acts on, the signature of reversing each rotation.
    """
    x, z = np.zeros((2, len(noise.idle), 3), np.uint64)  # an ancilla's last error flips nothing
    x[: final.shape[1]], z[: final.shape[1]] = final
    room = _MOST_FAULTS * len(ops)
    faults = Faults(np.empty((room, 3), np.uint64), np.empty(room))
    count = _propagate(ops, noise, _Signatures(records, reversals, x, z), faults)
    return Faults(faults.signatures[:count], faults.intensities[:count])


@kernel
def _propagate(ops: Ints, noise: Noise, signatures: _Signatures, faults: Faults) -> int:
    records, reversals, x, z = signatures
    count = i64(0)
    for index in range(len(ops) - 1, -1, -1):
        kind, a, b, after = ops[index, 1], ops[index, 2], ops[index, 3], noise.after[index]
        if kind in op.MEASUREMENTS:
            outcome = _get(records, b)
            _set(x, a, outcome if kind == op.MEASURE_Z else _NOTHING)
            _set(z, a, outcome if kind == op.MEASURE_X else _NOTHING)
            count = _append(
                faults, count, outcome, after[X if kind == op.MEASURE_Z else Z] + after[Y]
            )
            continue
        is_reset, is_pair = kind in op.RESETS, kind in op.TWO_QUBIT
        for side in range(1 + is_pair):
            qubit = b if side else a
            idled, waited = noise.idled[index, side], noise.waited[index, side]
            xq, zq = _get(x, qubit), _get(z, qubit)
            for term, signature in ((X, xq), (Z, zq), (Y, _xor(xq, zq))):
                intensity = noise.idle[qubit, term] * idled + noise.wait[qubit, term] * waited
                if not (is_reset or is_pair):  # a one-qubit gate's faults are the same ones
                    intensity += after[term]
                if intensity > 0:
                    count = _append(faults, count, signature, intensity)
        xa, za = _get(x, a), _get(z, a)
        if is_reset:
            flip, term = (xa, X) if kind == op.RESET_Z else (za, Z)
            count = _append(faults, count, flip, after[term] + after[Y])
        elif kind == op.ROTATE:
            _set(x, a, _xor(xa, _get(reversals, a) if len(reversals) else za))
        elif kind == op.HADAMARD:
            _set(x, a, za)
            _set(z, a, xa)
        else:
            xb, zb = _get(x, b), _get(z, b)
            xx, zz = _xor(xa, xb), _xor(za, zb)
            for x_term, x_part in ((0, _NOTHING), (X, xa), (SECOND * X, xb), (X + SECOND * X, xx)):
                for z_term, z_part in (
                    (0, _NOTHING),
                    (Z, za),
                    (SECOND * Z, zb),
                    (Z + SECOND * Z, zz),
                ):
                    if x_part != z_part:  # or else it flips nothing
                        count = _append(faults, count, _xor(x_part, z_part), after[x_term + z_term])
            if kind == op.CX:
                _set(x, a, xx)
                _set(z, b, zz)
            elif kind == op.CZ:
                _set(x, a, _xor(xa, zb))
                _set(x, b, _xor(xb, za))
            else:  # ROTATE_ZZ
                reversal = _get(reversals, a) if len(reversals) else zz
                _set(x, a, _xor(xa, reversal))
                _set(x, b, _xor(xb, reversal))
    return count


@inlined
def _get(table: Words, row: int) -> _Signature:
    return table[row, POSTSELECTED], table[row, OTHER], table[row, SPOILED]


@inlined
def _set(table: Words, row: int, signature: _Signature) -> None:
    table[row, POSTSELECTED], table[row, OTHER], table[row, SPOILED] = signature


@inlined
def _xor(a: _Signature, b: _Signature) -> _Signature:
    return a[POSTSELECTED] ^ b[POSTSELECTED], a[OTHER] ^ b[OTHER], a[SPOILED] ^ b[SPOILED]


@inlined
def _append(faults: Faults, count: int, signature: _Signature, intensity: float) -> int:
    _set(faults.signatures, count, signature)
    faults.intensities[count] = intensity
    return count + 1
