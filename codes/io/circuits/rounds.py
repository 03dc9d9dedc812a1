"""Which qubits of a memory circuit are ancillas, and which of their gates make its steady round."""

import warnings
from collections import defaultdict, deque
from itertools import pairwise

from codes.errors import InputError
from codes.io.circuits.wires import Stretch, Wires, foreign, refusal

Histories = dict[int, list[Stretch]]  # by ancilla


def steady_round(wires: Wires) -> dict[int, Stretch]:
    """For each ancilla, one measurement of its check. Together they are a round of the circuit."""
    if not wires.stretches:
        raise InputError(
            "the circuit has no CX or CZ gate, so it shows no round; checks that MPP measures "
            "have no ancilla."
        )
    histories = {ancilla: wires.stretches[ancilla] for ancilla in sorted(_ancillas(wires))}
    whole = {ancilla: _whole_measurements(ancilla, h) for ancilla, h in histories.items()}
    # A first round often differs from the rest, so it is taken only if no later one will do.
    skip = max(map(len, histories.values())) > 2
    later = {a: [i for i in indices if i >= skip] or indices for a, indices in whole.items()}
    try:
        chosen = _aligned(histories, later)
    except InputError:
        chosen = _aligned(histories, whole)
    _warn_if_uneven(histories)
    if all(len(history) == 1 for history in histories.values()):
        _refuse_fresh_ancillas(chosen)
    return chosen


def _ancillas(wires: Wires) -> set[int]:
    """Those measured or reset between their gates, and any other that measures data just once."""
    stretches = wires.stretches
    is_ancilla = {
        qubit: len(own) > 1 for qubit, own in stretches.items() if len(own) > 1 or _flaw(own[0])
    }
    # A data qubit in checks of one type can look like an ancilla. Its neighbours tell, or else
    # the ancillas are measured first.
    by_end = sorted((end.time, qubit) for qubit, own in stretches.items() if (end := own[0].end))
    queue = deque(sorted(is_ancilla, key=lambda qubit: not is_ancilla[qubit]))
    seeds = (qubit for _, qubit in by_end)
    while len(is_ancilla) < len(stretches):
        qubit = queue.popleft() if queue else next(q for q in seeds if q not in is_ancilla)
        role = is_ancilla.setdefault(qubit, True)
        for touch in (touch for stretch in stretches[qubit] for touch in stretch.touches):
            if touch.partner not in is_ancilla:
                is_ancilla[touch.partner] = not role
                queue.append(touch.partner)
    alike = [
        (touch, qubit)
        for qubit, own in stretches.items()
        for stretch in own
        for touch in stretch.touches
        if is_ancilla[qubit] == is_ancilla[touch.partner]
    ]
    if alike:
        touch, qubit = min(alike)
        if not is_ancilla[qubit]:
            raise refusal(touch.gate, "joins two data qubits: neither is measured as an ancilla is")
        cuts = [end.gate for q in (qubit, touch.partner) if (end := stretches[q][0].end)]
        raise refusal(touch.gate, f"is a gate between ancillas (see `{'` and `'.join(cuts)}`)")
    return {qubit for qubit, role in is_ancilla.items() if role}


def _flaw(stretch: Stretch) -> InputError | None:
    """Why this is not how an ancilla measures a product of Pauli operators, if it is not."""
    start, end, last = stretch.start, stretch.end, stretch.touches[-1]
    for cut in (start, end):
        if cut and cut.axis is None:
            return foreign(cut.gate)
    for touch in stretch.touches:
        if touch.axis == start.axis:
            return refusal(touch.gate, f"acts on its ancilla in the basis that `{start.gate}` set")
    if end is None or not end.measures:
        return refusal(last.gate, "is not followed by a measurement of its ancilla")
    if end.axis != start.axis:
        return refusal(end.gate, f"measures in another basis than `{start.gate}` set")
    return None


def _support(stretch: Stretch) -> list[tuple[int, int]]:
    return [(touch.partner, touch.partner_axis) for touch in stretch.touches]


def _whole_measurements(ancilla: int, history: list[Stretch]) -> list[int]:
    """Which stretches measure the whole check. The first and the last may do only part of it."""
    for stretch in history:
        # The circuit may stop in the middle of a round.
        if (stretch.end or len(history) == 1) and (flaw := _flaw(stretch)):
            raise flaw
        seen = set()
        for touch in stretch.touches:
            if touch.partner in seen:
                raise refusal(touch.gate, "joins its qubits twice in one measurement")
            seen.add(touch.partner)
    measured = [index for index, stretch in enumerate(history) if stretch.end]
    steady = max(history[1:-1] or [history[i] for i in measured], key=lambda s: len(s.touches))
    check = set(_support(steady))
    for index, stretch in enumerate(history):
        lesser = [(stretch, steady), (steady, stretch)][: 1 + (0 < index < len(history) - 1)]
        for one, other in lesser:
            known = dict(_support(other))
            for touch in one.touches:
                if touch.partner not in known:
                    raise refusal(
                        touch.gate, f"is in only some of ancilla {ancilla}'s measurements"
                    )
                if touch.partner_axis != known[touch.partner]:
                    raise refusal(
                        touch.gate,
                        f"meets qubit {touch.partner} in another basis than it does in other "
                        f"rounds, as after a stray `H {touch.partner}`",
                    )
    return [index for index in measured if len(history[index].touches) == len(check)]


def _aligned(histories: Histories, choices: dict[int, list[int]]) -> dict[int, Stretch]:
    """The earliest choice in which no check returns to a qubit before all have been there."""
    left = {ancilla: deque(indices) for ancilla, indices in choices.items()}
    while True:
        chosen = {ancilla: histories[ancilla][indices[0]] for ancilla, indices in left.items()}
        done: dict[int, int] = defaultdict(int)
        for touch in (touch for stretch in chosen.values() for touch in stretch.touches):
            done[touch.partner] = max(done[touch.partner], touch.time)
        early = {
            ancilla: touch
            for ancilla, indices in left.items()
            for following in histories[ancilla][indices[0] + 1 :][:1]
            for touch in following.touches
            if touch.time < done[touch.partner]
        }
        if not early:
            return chosen
        for ancilla, touch in early.items():
            left[ancilla].popleft()
            if not left[ancilla]:
                raise refusal(touch.gate, "comes again before the other checks have had their turn")


def _warn_if_uneven(histories: Histories) -> None:
    counts = [len(history) for history in histories.values()]
    turns = defaultdict(list)
    for ancilla, history in histories.items():
        for index, stretch in enumerate(history):
            for touch in stretch.touches:
                turns[touch.partner].append((touch.time, ancilla, index, len(history) - 1 - index))
    orders = []
    for turn in turns.values():
        start = max((time for time, _, before, _ in turn if not before), default=0)
        stop = min((time for time, _, _, after in turn if not after), default=0)
        orders.append([ancilla for time, ancilla, *_ in sorted(turn) if start < time < stop])
    # Between the first round and the last, each check should always follow the same one.
    if (
        max(counts) - min(counts) > 2
        or any(_support(a) != _support(b) for h in histories.values() for a, b in pairwise(h[1:-1]))
        or any(len(set(pairwise(order))) > len(set(order)) for order in orders)
    ):
        warnings.warn(
            "the circuit's rounds differ in the order or the number of their gates; one round, "
            "which measures each check once, is repeated in their place.",
            stacklevel=2,
        )


def _refuse_fresh_ancillas(chosen: dict[int, Stretch]) -> None:
    """Rounds that each take new ancillas would pass for one round with every check repeated."""
    users = defaultdict(list)
    for ancilla, stretch in chosen.items():
        users[frozenset(_support(stretch))].append(ancilla)
    if all(len(ancillas) > 1 for ancillas in users.values()):
        first, second, *_ = next(iter(users.values()))
        raise refusal(
            chosen[second].touches[0].gate,
            f"starts on ancilla {first}'s check with another ancilla",
        )
