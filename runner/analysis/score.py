"""The score that strategies rank their candidates by: a design's error under full post-selection.

Single faults with one syndrome are *ambiguous* if they spoil different states. A pair of them
cancels into an undetectable error, which is the second order. If no post-selected detector sees
them, the decoder takes the likeliest, and the others are errors at first order.
"""

from typing import NamedTuple

import numpy as np

from codes.bits import random_hashes
from codes.gf2 import Words
from codes.kernels import inlined, kernel
from codes.schedules.round import COUNTED_ROUNDS
from runner.circuit.program import Role, build_program
from runner.design.model import Design
from runner.design.search.harm import Harm, harm_of
from runner.design.search.hidden_rotations import first_outcomes
from runner.design.search.propagation import (
    OTHER,
    POSTSELECTED,
    SPOILED,
    Faults,
    Noise,
    final_signatures,
    list_faults,
)
from runner.design.task import Score
from runner.noise import Device, Rates

_NONE = -1


class _Groups(NamedTuple):
    """The faults of one syndrome, as a linked list with one fault for each set of states."""

    heads: np.ndarray  # a hash table of each list's first fault, with linear probing
    following: np.ndarray  # per fault
    intensities: np.ndarray  # per fault of a list: with those of the faults that merged into it
    ambiguous: np.ndarray  # the heads of the lists that are longer than one


def score_design(design: Design, rates: Device | Rates) -> Score:
    device = Device.of(rates)
    program = build_program(design, COUNTED_ROUNDS, device.gates)
    # A wrong outcome fires the detectors that read it.
    hashes = random_hashes(len(program.roles), stream=0)
    word = np.where(program.roles > Role.PARITY, OTHER, POSTSELECTED)
    checks, (detector, record) = len(design.code.checks), program.compared.T
    records = np.zeros((program.noisy_records + checks, 3), np.uint64)
    by_x = by_z = states = state_signatures(design.states)
    reversals = records[:0]
    if design.multi_rotation:
        first = first_outcomes(design, random_hashes(checks, stream=4).view(np.int64))
        own, spoiled, by_z, by_x = (part.view(np.uint64) for part in first)
        records[program.check_records[0], POSTSELECTED] = own
        records[program.check_records[0], SPOILED] = spoiled
        hashes[program.detectors[:, 3] < 0] = 0  # those two stand for the fixed stabilizers
        reversals = np.zeros((design.code.n + checks, 3), np.uint64)
        for rotation in design.rotations:
            reversals[rotation.qubits[0], SPOILED] = by_x[rotation.state]
    np.bitwise_xor.at(records, (record, word[detector]), hashes[detector])

    final = final_signatures(design, records[program.noisy_records :, :SPOILED], by_x, by_z)
    faults = list_faults(program.ops, Noise.of(program.ops, device), records, final, reversals)
    return Score(*weigh_faults(faults, states, design.rotations_per_state)[:3])


def state_signatures(states: int) -> Words:
    """What each state adds to a signature's last word: a bit, or beyond 64 states a hash."""
    if states > 64:
        return random_hashes(states, stream=1)
    return np.uint64(1) << np.arange(states, dtype=np.uint64)


def weigh_faults(
    faults: Faults, states: Words, parts: int = 1
) -> tuple[float, float, float, float]:
    """First-order total and correlated error, second-order error, and the ambiguous intensity."""
    count = len(faults.intensities)
    heads = np.full(2 << count.bit_length(), _NONE, np.int32)  # at most half full
    following, ambiguous = np.full((2, count + 1), _NONE, np.int32)
    groups = _Groups(heads, following, faults.intensities.copy(), ambiguous)
    return _weigh(
        faults.signatures, groups, *_group(faults.signatures, groups), states, Harm.of(parts)
    )


@kernel
def _group(signatures: Words, groups: _Groups) -> tuple[int, int]:
    """Returns how many lists are ambiguous, and the head of the one that fires no detector."""
    heads, following, intensities, ambiguous = groups
    mask, count, silent = len(heads) - 1, 0, _NONE
    for fault in range(len(signatures)):
        postselected, other = signatures[fault, POSTSELECTED], signatures[fault, OTHER]
        row = np.int64(postselected ^ other) & mask
        head = heads[row]
        while head != _NONE and (
            signatures[head, POSTSELECTED] != postselected or signatures[head, OTHER] != other
        ):
            row = (row + 1) & mask
            head = heads[row]
        if head == _NONE:
            heads[row] = fault
            silent = fault if postselected | other == 0 else silent
            continue
        listed, spoiled = head, signatures[fault, SPOILED]
        while signatures[listed, SPOILED] != spoiled and following[listed] != _NONE:
            listed = following[listed]
        if signatures[listed, SPOILED] == spoiled:
            intensities[listed] += intensities[fault]
            continue
        if listed == head and head != silent:
            ambiguous[count] = head
            count += 1
        following[listed] = fault
    return count, silent


@kernel
def _weigh(
    signatures: Words, groups: _Groups, count: int, silent: int, states: Words, harm: Harm
) -> tuple[float, float, float, float]:
    following, intensities = groups.following, groups.intensities
    total = correlated = second_order = ambiguous = 0.0
    for index in range(count + 1):
        head = groups.ambiguous[index] if index < count else silent
        decoded, likeliest, fault = np.uint64(0), 0.0, head
        while fault != _NONE and head != silent:
            spoiled, intensity = signatures[fault, SPOILED], intensities[fault]
            if intensity > likeliest:
                decoded, likeliest = spoiled, intensity
            ambiguous += intensity
            other = following[fault]
            while other != _NONE:
                wrong = _wrong_states(spoiled ^ signatures[other, SPOILED], states, harm)
                second_order += intensity * intensities[other] * wrong
                other = following[other]
            fault = following[fault]
        fault = head
        while fault != _NONE and signatures[head, POSTSELECTED] == 0:
            wrong = _wrong_states(signatures[fault, SPOILED] ^ decoded, states, harm)
            chance = -np.expm1(-2 * intensities[fault]) / 2  # of an odd number of its events
            total += chance * min(wrong, 1.0)
            correlated += chance * (wrong > 1)
            fault = following[fault]
    return total, correlated, second_order, ambiguous


@inlined
def _wrong_states(spoiled: np.uint64, states: Words, harm: Harm) -> float:
    """A hash tells only none, one or several apart, and several count as two."""
    if len(states) <= 64 or harm.parts > 1 or spoiled == 0:
        return harm_of(harm, np.int64(spoiled)) * harm.unit
    for state in states:
        if state == spoiled:
            return 1.0
    return 2.0
