"""Which qubits of the rounds are ancillas, and that each measures one check and nothing else."""

from collections import defaultdict, deque

from codes.errors import InputError
from codes.io.circuits.wires import Histories, Segment, Wires, Y, misplaced, refusal


def flaw(wires: Wires, segment: Segment) -> InputError | None:
    """Why this is not how an ancilla measures a product of Pauli operators, if it is not."""
    if segment.foreign:
        return misplaced(segment.foreign[0].text)
    start, gates, end = segment.start, segment.gates, segment.end
    if wrong := [gate for gate in gates if gate.axis == start.axis or gate.axis != gates[0].axis]:
        error = refusal(wrong[0].text, f"acts on its ancilla in the basis that `{start.text}` set")
    elif end is None or not end.measures:
        return refusal(gates[-1].text, "is not followed by a measurement of its ancilla")
    elif end.axis != start.axis:
        error = refusal(end.text, f"measures in another basis than `{start.text}` set")
    else:
        return None
    times = [step.time for step in (start, *gates, end) if step]
    stray = wires.stray_clifford(segment.qubit, times)
    return misplaced(stray) if stray else error


def ancilla_histories(wires: Wires, histories: Histories, prepared: dict[int, int]) -> Histories:
    """The ancillas' histories. Each repeats one check, of which its ends may measure only part."""
    if not histories:
        raise InputError(
            "the circuit has no CX or CZ gate, so it shows no round; checks that MPP measures "
            "have no ancilla."
        )
    ancillas = {qubit: histories[qubit] for qubit in sorted(_ancillas(wires, histories))}
    for qubit in sorted(histories.keys() - ancillas.keys()):
        _refuse_y_checks(wires, histories[qubit][0], prepared.get(qubit, 0))
    for history in ancillas.values():
        _refuse_flaws(wires, history)
        _refuse_changing_check(history)
    if all(len(history) == 1 for history in ancillas.values()):
        _refuse_fresh_ancillas([segment for (segment,) in ancillas.values()])
    return ancillas


def whole_measurements(history: list[Segment]) -> list[int]:
    """Which of an ancilla's segments measure all of its check."""
    weight = max(len(segment.gates) for segment in history if segment.end)
    return [i for i, segment in enumerate(history) if segment.end and len(segment.gates) == weight]


def _ancillas(wires: Wires, histories: Histories) -> set[int]:
    """Those measured or reset between their gates, and any other that measures data just once."""
    is_ancilla = {
        qubit: len(own) > 1
        for qubit, own in histories.items()
        if len(own) > 1 or flaw(wires, own[0])
    }
    # A data qubit in checks of one type can look like an ancilla. Its neighbours tell, or else
    # the ancillas are measured first.
    by_end = sorted((end.time, qubit) for qubit, own in histories.items() if (end := own[0].end))
    queue = deque(sorted(is_ancilla, key=lambda qubit: not is_ancilla[qubit]))
    seeds = (qubit for _, qubit in by_end)
    while len(is_ancilla) < len(histories):
        qubit = queue.popleft() if queue else next(q for q in seeds if q not in is_ancilla)
        role = is_ancilla.setdefault(qubit, True)
        for gate in (gate for segment in histories[qubit] for gate in segment.gates):
            if gate.partner not in is_ancilla:
                is_ancilla[gate.partner] = not role
                queue.append(gate.partner)
    alike = [
        (gate, qubit)
        for qubit, own in histories.items()
        for segment in own
        for gate in segment.gates
        if is_ancilla[qubit] == is_ancilla[gate.partner]
    ]
    if alike:
        gate, qubit = min(alike)
        if not is_ancilla[qubit]:
            raise refusal(gate.text, "joins two data qubits: neither is measured as an ancilla is")
        ends = [end.text for q in (qubit, gate.partner) if (end := histories[q][0].end)]
        raise refusal(gate.text, f"is a gate between ancillas (see `{'` and `'.join(ends)}`)")
    return {qubit for qubit, role in is_ancilla.items() if role}


def _refuse_y_checks(wires: Wires, data: Segment, prepared: int) -> None:
    """A data qubit's axes must be X and Z, as seen from its first gate or from its preparation.

    The first allows for any Cliffords that prepare it, and the second for a compiler that has
    moved some of those in a round through its gates.
    """
    times, axes = [gate.time for gate in data.gates], {gate.axis for gate in data.gates}
    if all(wires.frame(data.qubit, time)[Y] in axes for time in (times[0], prepared)):
        raise misplaced(wires.stray_clifford(data.qubit, times) or data.gates[0].text)


def _refuse_flaws(wires: Wires, history: list[Segment]) -> None:
    for segment in history:
        # The circuit may stop in the middle of a round.
        if (segment.end or len(history) == 1) and (error := flaw(wires, segment)):
            raise error
        seen = set()
        for gate in segment.gates:
            if gate.partner in seen:
                raise refusal(gate.text, "joins its qubits twice in one measurement")
            seen.add(gate.partner)


def _refuse_changing_check(history: list[Segment]) -> None:
    measured = [segment for segment in history if segment.end]
    usual = max(history[1:-1] or measured, key=lambda segment: len(segment.gates))
    for index, segment in enumerate(history):
        _refuse_further_gates(segment, usual)
        if 0 < index < len(history) - 1:
            _refuse_further_gates(usual, segment)


def _refuse_further_gates(part: Segment, whole: Segment) -> None:
    axes = dict(whole.support)
    for gate in part.gates:
        if gate.partner not in axes:
            raise refusal(gate.text, f"is in only some of ancilla {part.qubit}'s measurements")
        if gate.partner_axis != axes[gate.partner]:
            raise refusal(
                gate.text,
                f"meets qubit {gate.partner} in another basis than it does in other rounds, as "
                f"after a stray `H {gate.partner}`",
            )


def _refuse_fresh_ancillas(segments: list[Segment]) -> None:
    """Rounds that each take new ancillas would pass for one round with every check repeated."""
    by_check = defaultdict(list)
    for segment in segments:
        by_check[segment.support].append(segment)
    if all(len(alike) > 1 for alike in by_check.values()):
        first, second, *_ = next(iter(by_check.values()))
        raise refusal(
            second.gates[0].text, f"starts on ancilla {first.qubit}'s check with another ancilla"
        )
