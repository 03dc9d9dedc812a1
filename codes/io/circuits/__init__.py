"""A code and its round, read from the gates of a memory experiment in stim's format."""

import re
import warnings
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import stim

from codes import gf2
from codes.css import CssCode, css_code
from codes.errors import InputError
from codes.io.circuits.rounds import steady_round
from codes.io.circuits.wires import Stretch, Touch, Wires, X, Z, refusal
from codes.io.contents import Contents, located
from codes.limits import check_size
from codes.schedules.compact import compact_round
from codes.schedules.crossings import by_qubit, crossings

_INSTRUCTION = r"(?im)^[ \t]*(?:{})(?:\[.*\])?(?:\(.*\))?[ \t]+!?[XYZ]?\d"
_GATE = re.compile(_INSTRUCTION.format("CNOT|[XYZ]?C[XYZ]|MPP"))
_MEASUREMENT = re.compile(_INSTRUCTION.format("MR?[XYZ]?|MPP"))

_Users = dict[int, list[tuple[Touch, int]]]  # by data qubit, its gates in order, and their ancillas


def code_from_circuit(circuit: stim.Circuit, name: str) -> CssCode:
    """The code that `circuit` measures, with its round and its numbers for the qubits."""
    with located(name):
        contents = _extract(circuit)
        return with_round(css_code(name, *contents.matrices.values()), contents)


def with_round(code: CssCode, contents: Contents) -> CssCode:
    return replace(code, native_round=contents.round, qubit_labels=contents.qubit_labels)


def is_circuit(text: str, suffix: str) -> bool:
    return suffix == ".stim" or bool(_GATE.search(text) and _MEASUREMENT.search(text))


def parse_circuit(text: str) -> Contents:
    return _extract(read_stim(text))


def read_stim(text: str) -> stim.Circuit:
    try:
        return stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        raise InputError(f"stim cannot read the circuit: {' '.join(str(error).split())}") from None


def _extract(circuit: stim.Circuit) -> Contents:
    wires = Wires(circuit)
    checks = steady_round(wires)
    touches = sorted((touch, a) for a, stretch in checks.items() for touch in stretch.touches)
    users: _Users = defaultdict(list)
    for touch, ancilla in touches:
        users[touch.partner].append((touch, ancilla))
    check_size(len(users))
    types = _types(wires, checks, users)
    _check_crossings(touches, types)
    if idle := sorted(wires.cuts.keys() - wires.stretches.keys()):
        warnings.warn(
            f"{len(idle)} of the circuit's qubits, such as {idle[0]}, take part in no check and "
            "are left out of the code.",
            stacklevel=2,
        )

    data, ancillas = sorted(users), sorted(checks, key=lambda ancilla: (types[ancilla], ancilla))
    number = {label: index for part in (data, ancillas) for index, label in enumerate(part)}
    gates = np.array([(number[ancilla], number[touch.partner]) for touch, ancilla in touches])
    matrix = gf2.from_supports([[]] * len(ancillas), len(data))
    matrix[gates[:, 0], gates[:, 1]] = 1
    hx, hz = np.split(matrix, [list(types.values()).count(X)])
    return Contents(
        {"hx": hx, "hz": hz}, round=compact_round(gates), qubit_labels=(*data, *ancillas)
    )


def _types(wires: Wires, checks: dict[int, Stretch], users: _Users) -> dict[int, int]:
    """X or Z for each ancilla. Checks are of one type if they meet a qubit on the same axis."""
    types: dict[int, int] = {}
    for root in checks:
        if root in types:
            continue
        types[root], linked = X, [root]
        for ancilla in linked:
            for touch in checks[ancilla].touches:
                for other, neighbour in users[touch.partner]:
                    wanted = types[ancilla] ^ touch.partner_axis ^ other.partner_axis
                    if neighbour not in types:
                        types[neighbour] = wanted
                        linked.append(neighbour)
                    elif types[neighbour] != wanted:
                        raise refusal(
                            _odd_one_out(checks, other).gate,
                            "is part of a check that mixes X and Z, whichever data qubits are "
                            "taken to be behind Hadamards",
                        )
        if _is_exchanged(wires, [(checks[ancilla], types[ancilla]) for ancilla in linked]):
            types |= {ancilla: 1 - types[ancilla] for ancilla in linked}
    return types


def _odd_one_out(checks: dict[int, Stretch], otherwise: Touch) -> Touch:
    """The first gate whose axis is not that of most of its check."""
    for stretch in checks.values():
        usual = Counter(touch.partner_axis for touch in stretch.touches).most_common(1)[0][0]
        for touch in stretch.touches:
            if touch.partner_axis != usual:
                return touch
    return otherwise


def _is_exchanged(wires: Wires, typed: list[tuple[Stretch, int]]) -> bool:
    """Whether the circuit's author would call these X checks Z checks, and the reverse.

    CX gates say so. CZ gates do not: then the data's frame between rounds decides, if it is the
    same for all, and otherwise their frame at the start.
    """
    written, resting, initial = [], [], []
    for stretch, kind in typed:
        for touch in stretch.touches:
            if touch.time in wires.written:
                written.append(wires.written[touch.time][touch.partner] != kind)
            behind = wires.frame(touch.partner, (stretch.end or touch).time)
            resting.append(touch.partner_axis ^ behind != kind)
            initial.append(touch.partner_axis != kind)
    votes = written or (resting if len(set(resting)) == 1 else initial)
    return 2 * sum(votes) > len(votes)


def _check_crossings(touches: list[tuple[Touch, int]], types: dict[int, int]) -> None:
    """Refuse a round whose order of gates does not measure both of an X and a Z check."""
    x_gates, z_gates = (
        by_qubit((a, touch.partner, touch) for touch, a in touches if types[a] == kind)
        for kind in (X, Z)
    )
    for ancillas, pairs in crossings(x_gates, z_gates).items():
        x_leads = [(x, z) for x, z in pairs if x.time < z.time]
        z_leads = [(z, x) for x, z in pairs if z.time < x.time]
        for leads, (leader, follower) in ((x_leads, ancillas), (z_leads, ancillas[::-1])):
            if len(leads) % 2:
                earlier, later = min(leads)
                commute = len(pairs) % 2 == 0
                why = "are entangled by the order of their gates" if commute else "do not commute"
                raise refusal(
                    later.gate,
                    f"follows `{earlier.gate}`, and the checks of ancillas {leader} and {follower} "
                    f"{why}",
                )
