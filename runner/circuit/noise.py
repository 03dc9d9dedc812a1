"""The noise pass: it writes the channels of runner/noise/channels.py into the moments."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from codes.kernels import Ints
from runner.circuit.moments import MEASUREMENTS, Instruction, Moment
from runner.circuit.operations import IDLE, WAIT
from runner.noise import Device, Rates
from runner.noise.channels import CHANNELS, SECOND, Channel
from runner.noise.idling import idling

_LETTERS = "IXZY"
_CORRELATED = "E"


def add_noise(moments: list[Moment], rates: Device | Rates) -> list[Moment]:
    """The noise of a qubit that idles or waits belongs to the round of its latest operation."""
    device = Device.of(rates)
    times, kinds, rounds, qubits = _uses(moments)
    noisy = []
    for moment, latest, idles, waits in zip(
        moments, *idling(times, kinds, qubits, len(moments)), strict=True
    ):
        kept: Moment = []
        channels: Moment = []
        for op in moment:
            if op.name in MEASUREMENTS:
                kept += _noisy_measurements(device, op)
            else:
                kept.append(op)
                channels += _channels(device, op.kind, op.qubits, op.round)
        for number in np.unique(rounds[latest[idles | waits]]).tolist():
            in_round = rounds[latest] == number
            channels += _channels(device, IDLE, np.flatnonzero(idles & in_round), number)
            channels += _channels(device, WAIT, np.flatnonzero(waits & in_round), number)
        noisy.append(kept + channels)
    return noisy


def _uses(moments: list[Moment]) -> tuple[Ints, ...]:
    """The moment, kind, round and qubit of each use of a qubit."""
    ops = [(time, op) for time, moment in enumerate(moments) for op in moment]
    rows = np.array([(time, op.kind, op.round) for time, op in ops], np.int64).reshape(-1, 3)
    qubits = np.array([qubit for _, op in ops for qubit in op.qubits], np.int64)
    return *np.repeat(rows, [len(op.qubits) for _, op in ops], axis=0).T, qubits


def _noisy_measurements(device: Device, op: Instruction) -> Iterator[Instruction]:
    """An instruction per run of equal rates, so that the records keep their order."""
    rates = device.rate(op.kind, op.qubits).tolist()
    for rate, run in groupby(zip(rates, op.qubits, strict=True), key=lambda pair: pair[0]):
        qubits = [qubit for _, qubit in run]
        yield op._replace(qubits=qubits, probability=rate, source=CHANNELS[op.kind].source)


def _channels(device: Device, kind: int, qubits: ArrayLike, number: int) -> Iterator[Instruction]:
    channel = CHANNELS[kind]
    groups = np.array(qubits, np.int64).reshape(-1, channel.width)
    rates = device.rate(kind, *groups.T)
    for rate in np.unique(rates[rates > 0]).tolist():
        alike = groups[rates == rate]
        for paulis, probability in _independent_errors(channel, rate, device.bias):
            acting = alike[:, [letter != "I" for letter in paulis]]
            letters = paulis.replace("I", "")
            if "*" in letters or len(letters) == 1:
                name = f"DEPOLARIZE{len(letters)}" if "*" in letters else f"{letters}_ERROR"
                targets = acting.ravel().tolist()
                yield Instruction(name, targets, number, probability, channel.source)
            else:
                for pair in acting.tolist():
                    yield Instruction(
                        _CORRELATED, pair, number, probability, channel.source, letters
                    )


@lru_cache(maxsize=4096)
def _independent_errors(
    channel: Channel, rate: float, bias: float | None
) -> list[tuple[str, float]]:
    """Pauli strings, with stars for depolarizing noise, whose product is exactly the channel.

    stim would build an error model from a biased PAULI_CHANNEL_2 only by approximating it.
    """
    stars, size = "*" * channel.width, 4**channel.width
    if channel.flip is not None:
        return [(_LETTERS[channel.flip], rate)]
    if bias is None or not channel.biased:
        return [(stars, rate)]
    terms = channel.intensities(np.array([rate]), bias)[0].tolist()
    common = min(terms[1:])
    errors = [(stars, -math.expm1(-size * common) * (size - 1) / size)]
    for term in range(1, size):
        paulis = (_LETTERS[term % SECOND] + _LETTERS[term // SECOND])[: channel.width]
        errors.append((paulis, -math.expm1(-2 * (terms[term] - common)) / 2))
    return [(paulis, chance) for paulis, chance in errors if chance > 1e-12 * rate]
