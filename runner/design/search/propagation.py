"""A fast estimate of a circuit's error, for ranking designs.

One backward pass gives each single fault a signature: a 64-bit linear hash of the post-selected
detectors that it fires, one of the other detectors, and the states that it spoils. Reported
figures come from stim instead, and the tests hold the two equal.
"""

import numpy as np
from numpy.typing import NDArray

from codes.bits import count_bits, random_hashes
from codes.kernels import kernel, part_of_caller
from runner.circuit.operations import (
    COLLAPSING,
    CX,
    CZ,
    HADAMARD,
    IDLE,
    MEASURE_X,
    MEASURE_Z,
    MEASUREMENTS,
    RESET_Z,
    RESETS,
    ROTATE,
    ROTATE_ZZ,
    TWO_QUBIT,
    WAIT,
)
from runner.design.model import Design
from runner.noise import Device
from runner.noise.channels import X, Z

_U64 = NDArray[np.uint64]
_F64 = NDArray[np.float64]
_Signature = tuple[np.uint64, np.uint64, np.uint64]


def noise_of(device: Device, ops: NDArray[np.int64], qubits: int) -> tuple[_F64, _F64, _F64]:
    """The intensity of each Pauli term: per operation, and per qubit as it idles and waits."""
    after, everyone = np.zeros((len(ops), 16)), np.arange(qubits)
    for kind in np.unique(ops[:, 1]).tolist():
        rows = ops[:, 1] == kind
        terms = device.intensities(kind, ops[rows, 2], ops[rows, 3])
        after[rows, : terms.shape[1]] = terms
    return after, device.intensities(IDLE, everyone), device.intensities(WAIT, everyone)


@part_of_caller
def _row(table: _U64, index: int) -> _Signature:
    return table[index, 0], table[index, 1], table[index, 2]


@part_of_caller
def _xor(a: _Signature, b: _Signature) -> _Signature:
    return a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2]


@part_of_caller
def _put(table: _U64, index: int, value: _Signature) -> None:
    table[index, 0], table[index, 1], table[index, 2] = value


@kernel(allocates=True)
def list_faults(
    ops: NDArray[np.int64],
    records: _U64,
    x_flips: _U64,
    z_flips: _U64,
    data: int,
    after: _F64,
    idle: _F64,
    wait: _F64,
) -> tuple[_U64, _F64]:
    """The signature and intensity of every fault.

    `records` holds what a wrong measurement flips. `x_flips` and `z_flips` hold what an X or a Z
    error on each qubit flips after the last moment; the first `data` qubits idle until then.
    """
    x, z = x_flips.copy(), z_flips.copy()
    start, end = ops[0, 0], ops[-1, 0]
    waits = np.zeros(end - start + 2)  # waits[t]: collapsing moments before start + t
    for moment, kind in ops[:, :2]:
        if kind in COLLAPSING:
            waits[moment - start + 1] = 1
    waits = np.cumsum(waits)
    until = np.zeros(len(x), np.int64)  # the moment of each qubit's next operation
    until[:data] = end + 1
    found, weight = np.empty((21 * len(ops), 3), np.uint64), np.empty(21 * len(ops))
    count, nothing = 0, (np.uint64(0), np.uint64(0), np.uint64(0))
    for index in range(len(ops) - 1, -1, -1):
        moment, kind, a, b = ops[index]
        if kind in MEASUREMENTS:
            _put(x, a, _row(records, b) if kind == MEASURE_Z else nothing)
            _put(z, a, _row(records, b) if kind == MEASURE_X else nothing)
            _put(found, count, _row(records, b))
            weight[count] = after[index, X if kind == MEASURE_Z else Z] + after[index, X + Z]
            count += 1
            until[a] = moment
            continue
        resets, two = kind in RESETS, kind in TWO_QUBIT
        for q in (a, b):
            idled = until[q] - moment - 1
            waited = waits[until[q] - start] - waits[moment - start + resets]
            xq, zq = _row(x, q), _row(z, q)
            for term, signature in ((X, xq), (Z, zq), (X + Z, _xor(xq, zq))):
                lull = idle[q, term] * idled + wait[q, term] * waited
                lull += 0.0 if resets or two else after[index, term]
                if lull > 0:
                    _put(found, count, signature)
                    weight[count] = lull
                    count += 1
            until[q] = moment
            if not two:
                break
        xa, za = _row(x, a), _row(z, a)
        if two:
            xb, zb = _row(x, b), _row(z, b)
            for x_term, x_part in ((0, nothing), (X, xa), (4 * X, xb), (5 * X, _xor(xa, xb))):
                for z_term, z_part in ((0, nothing), (Z, za), (4 * Z, zb), (5 * Z, _xor(za, zb))):
                    if x_part != z_part:
                        _put(found, count, _xor(x_part, z_part))
                        weight[count] = after[index, x_term + z_term]
                        count += 1
            if kind == CX:
                _put(x, a, _xor(xa, xb))
                _put(z, b, _xor(za, zb))
            elif kind == CZ:
                _put(x, a, _xor(xa, zb))
                _put(x, b, _xor(xb, za))
            elif kind == ROTATE_ZZ:
                _put(x, a, _xor(xa, _xor(za, zb)))
                _put(x, b, _xor(xb, _xor(za, zb)))
        elif kind == ROTATE:
            _put(x, a, _xor(xa, za))  # S turns an earlier X into Y
        elif kind == HADAMARD:
            _put(x, a, za)
            _put(z, a, xa)
        else:
            _put(found, count, xa if kind == RESET_Z else za)
            weight[count] = after[index, X if kind == RESET_Z else Z] + after[index, X + Z]
            count += 1
    return found[:count], weight[:count]


@part_of_caller
def _spread(spoiled: np.uint64, singles: _U64) -> int:
    """How many states a signature spoils. Beyond 64 states it is a hash: one, or "two"."""
    if len(singles) > 64:
        return 0 if spoiled == 0 else 1 if (singles == spoiled).any() else 2
    return count_bits(spoiled)


@kernel(allocates=True)
def weigh_faults(found: _U64, weight: _F64, singles: _U64) -> tuple[float, float, float, float]:
    """First-order total and correlated error, second-order error, and ambiguous intensity.

    `singles` holds each state's own signature. A syndrome is ambiguous when single faults with
    different logical effects share it; a pair of those cancels into an undetectable error.
    """
    size = 64
    while size < 2 * len(found):
        size *= 2
    slots = np.full(size, -1, np.int32)
    sibling = np.full(len(found), -1, np.int32)  # the next outcome with the same syndrome
    mass, heads, ambiguous = weight.copy(), np.empty(len(found), np.int32), 0
    silent = -1
    for fault in range(len(found)):
        hard, soft, spoiled = _row(found, fault)
        slot = np.int64((hard ^ soft) & np.uint64(size - 1))
        while slots[slot] >= 0 and (found[slots[slot], 0] != hard or found[slots[slot], 1] != soft):
            slot = (slot + 1) & (size - 1)
        head = slots[slot]
        if head < 0:
            slots[slot] = fault
            silent = fault if hard | soft == 0 else silent
            continue
        twin = head
        while found[twin, 2] != spoiled and sibling[twin] >= 0:
            twin = sibling[twin]
        if found[twin, 2] == spoiled:
            mass[twin] += mass[fault]
            continue
        if twin == head and head != silent:
            heads[ambiguous] = head
            ambiguous += 1
        sibling[twin] = fault

    total = correlated = second = doubt = 0.0
    heads[ambiguous] = silent
    for head in heads[: ambiguous + 1]:
        guess, likeliest, fault = np.uint64(0), 0.0, head
        while fault >= 0 and head != silent:
            if mass[fault] > likeliest:
                guess, likeliest = found[fault, 2], mass[fault]
            doubt += mass[fault]
            other = sibling[fault]
            while other >= 0:
                wrong = _spread(found[fault, 2] ^ found[other, 2], singles)
                second += mass[fault] * mass[other] * wrong
                other = sibling[other]
            fault = sibling[fault]
        fault = head
        while fault >= 0 and found[head, 0] == 0:
            wrong = _spread(found[fault, 2] ^ guess, singles)
            chance = -np.expm1(-2 * mass[fault]) / 2
            total += chance * (wrong > 0)
            correlated += chance * (wrong > 1)
            fault = sibling[fault]
    return total, correlated, second, doubt


def state_signatures(states: int) -> _U64:
    if states > 64:
        return random_hashes(states, stream=1)
    return np.uint64(1) << np.arange(states, dtype=np.uint64)


def final_flips(design: Design, readout: _U64) -> tuple[_U64, _U64]:
    """The signature of a last X, and Z, on each qubit, given each check's two detector hashes."""
    code, singles = design.code, state_signatures(design.states)
    flips = np.zeros((2, code.n + len(code.checks), 3), np.uint64)
    check, qubit = np.nonzero(code.checks)
    np.bitwise_xor.at(flips[..., :2], ((check < len(code.hx)).astype(int), qubit), readout[check])
    for side, operators in enumerate((design.lz, design.lx)):
        state, qubit = np.nonzero(operators)
        np.bitwise_xor.at(flips[side, :, 2], qubit, singles[state])
    return flips[0], flips[1]
