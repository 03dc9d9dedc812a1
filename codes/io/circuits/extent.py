"""Where a circuit's rounds begin and end, so that encoders and readouts can be left out.

On each qubit, the rounds last from its first gate in the measurement of a check to its last one.
An operation is outside the rounds if it is before them on all its qubits, or after them on all.
When in doubt a segment counts as a check's, so that a faulty one is refused and not dropped.
"""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from codes.errors import InputError
from codes.io.circuits.ancillas import flaw
from codes.io.circuits.wires import Foreign, GateEnd, Histories, Segment, Wires, misplaced

# Two rounds may be a partial one and a whole one. A check that three rounds lack is in none.
_MANY_ROUNDS = 3


class Extent(NamedTuple):
    histories: Histories  # the gates inside the rounds
    prepared: dict[int, int]  # by qubit, the time of the last operation left out before them


class _Spans:
    """By qubit, the times of its first and last gates in some segments."""

    def __init__(self, segments: Iterable[Segment]) -> None:
        self.first: dict[int, int] = {}
        self.last: dict[int, int] = {}
        for time, qubits in (pair for segment in segments for pair in _couplings(segment)):
            for qubit in qubits:
                self.first[qubit] = min(self.first.get(qubit, time), time)
                self.last[qubit] = max(self.last.get(qubit, time), time)

    def include(self, time: int, qubits: Iterable[int]) -> bool:
        known = [qubit for qubit in qubits if qubit in self.first]
        is_before = all(time < self.first[qubit] for qubit in known)
        return not (is_before or all(time > self.last[qubit] for qubit in known))


def rounds_only(wires: Wires) -> Extent:
    segments = [s for own in wires.segments.values() for s in own if _couplings(s)]
    flawless = {segment for segment in segments if not flaw(wires, segment)}
    by_ancilla = [_repeated(history, flawless) for history in wires.segments.values()]
    often = {segment for own in by_ancilla if len(own) >= _MANY_ROUNDS for segment in own}
    repeated = often or {segment for own in by_ancilla for segment in own}
    checks = repeated | _rarer_checks(segments, flawless, repeated, often) or set(segments)
    spans = _Spans(checks)

    histories: Histories = {}
    prepared: dict[int, int] = {}
    foreign: list[Foreign] = []
    dropped: list[GateEnd] = []
    for segment in segments:
        qubit = segment.qubit
        gates = [gate for gate in segment.gates if spans.include(gate.time, (qubit, gate.partner))]
        if gates:
            histories.setdefault(qubit, []).append(replace(segment, gates=gates))
        if gates or segment in checks:
            foreign += [op for op in segment.foreign if spans.include(op.time, op.qubits)]
        outside = set(segment.gates) - set(gates)
        dropped += outside
        times = [gate.time for gate in outside] + [op.time for op in segment.foreign]
        if early := [time for time in times if time < spans.first.get(qubit, 0)]:
            prepared[qubit] = max(early)
    if foreign:
        raise misplaced(min(foreign).text)
    # Only repetition shows for certain where the rounds are.
    if wires.unknown and not repeated:
        raise InputError(
            f"stim cannot read the circuit: it has no gate {wires.unknown[0]}, which could be part "
            "of the only round."
        )
    if dropped and not repeated:
        warnings.warn(
            f"the circuit has only one round, and gates such as `{min(dropped).text}` are taken "
            "to be outside it.",
            stacklevel=2,
        )
    return Extent(histories, prepared)


def _couplings(segment: Segment) -> list[tuple[int, tuple[int, ...]]]:
    """The time and the qubits of each of its gates on several qubits, foreign ones included."""
    own = [(gate.time, (segment.qubit, gate.partner)) for gate in segment.gates]
    return own + [(op.time, op.qubits) for op in segment.foreign if op.is_unitary and op.qubits[1:]]


def _partners(segment: Segment) -> frozenset[int]:
    return frozenset(q for _, qubits in _couplings(segment) for q in qubits) - {segment.qubit}


def _repeated(history: list[Segment], flawless: set[Segment]) -> list[Segment]:
    """A qubit's segments that have the partners of another, or measure part or all of its check."""
    counts = Counter(map(_partners, history))
    supports = {segment.support for segment in history if segment in flawless}

    def is_nested(support: frozenset) -> bool:
        return any(support < other or other < support for other in supports)

    return [
        segment
        for segment in history
        if (partners := _partners(segment))
        if counts[partners] > 1 or (segment in flawless and is_nested(segment.support))
    ]


def _rarer_checks(
    segments: list[Segment], flawless: set[Segment], repeated: set[Segment], often: set[Segment]
) -> set[Segment]:
    """The other measured segments, but for data, reference qubits and an encoder's ancillas."""
    data = {qubit for segment in repeated for qubit in _partners(segment)}
    maybe_data = {qubit for segment in flawless for qubit in _partners(segment)}
    spans, ends = _Spans(repeated), [segment.end.time for segment in repeated if segment.end]
    first_end, last_end = min(ends, default=0), max(ends, default=0)
    usual = {qubit_and_axis for segment in often for qubit_and_axis in segment.support}

    def is_check(segment: Segment) -> bool:
        if not (segment.end and segment.end.measures) or segment.qubit in data:
            return False
        couplings = _couplings(segment)
        is_outside = not any(spans.include(*coupling) for coupling in couplings)
        if is_outside and min(couplings)[0] < first_end and segment.end.time > last_end:
            return False  # it waits through the rounds, as a reference qubit does
        if segment in flawless:
            # Checks of a type that the repeated rounds lack may come only in the last ones.
            return not (is_outside and segment.support & usual)
        return not (often or segment.qubit in maybe_data)

    return {segment for segment in segments if segment not in repeated and is_check(segment)}
