"""A code and its round, read from the gates of a memory experiment in stim's format.

`wires` lists the gates on each qubit, `extent` drops those outside the rounds, `ancillas` and
`check_types` find the checks, and `rounds` picks the round that repeats. Inside the rounds, what is
not understood is refused with the gate at fault. Messages use the circuit's own qubit numbers.
"""

import re
import warnings
from dataclasses import replace

import numpy as np
import stim

from codes import gf2
from codes.css import CssCode, css_code
from codes.io.circuits.ancillas import ancilla_histories, whole_measurements
from codes.io.circuits.check_types import typed_blocks
from codes.io.circuits.extent import rounds_only
from codes.io.circuits.instructions import read_stim, with_stand_ins
from codes.io.circuits.rounds import repeated_round
from codes.io.circuits.wires import GateEnd, Segment, Wires, X, Z, refusal
from codes.io.contents import Contents, located
from codes.limits import check_size
from codes.schedules.compact import compact_round
from codes.schedules.crossings import by_qubit, crossings

_INSTRUCTION = r"(?im)^[ \t]*(?:{})(?:\[.*\])?(?:\(.*\))?[ \t]+!?[XYZ]?\d"
_GATE = re.compile(_INSTRUCTION.format("CNOT|[XYZ]?C[XYZ]|MPP"))
_MEASUREMENT = re.compile(_INSTRUCTION.format("MR?[XYZ]?|MPP"))


def code_from_circuit(circuit: stim.Circuit, name: str) -> CssCode:
    """The code that `circuit` measures, with its round and its numbers for the qubits.

    >>> memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=9)
    >>> code = code_from_circuit(memory, "surface")
    >>> code.n, code.native_round.depth, code.round_source
    (9, 4, 'round 2 of 9, which repeats')
    """
    with located(name):
        contents = _contents(circuit)
        return with_round(css_code(name, *contents.matrices.values()), contents)


def with_round(code: CssCode, contents: Contents) -> CssCode:
    return replace(
        code,
        native_round=contents.round,
        qubit_labels=contents.qubit_labels,
        round_source=contents.round_source,
    )


def is_circuit(text: str, suffix: str) -> bool:
    return suffix == ".stim" or bool(_GATE.search(text) and _MEASUREMENT.search(text))


def parse_circuit(text: str) -> Contents:
    return _contents(read_stim(with_stand_ins(text)))


def _contents(circuit: stim.Circuit) -> Contents:
    wires = Wires(circuit)
    checks, types, source = _one_round(wires)
    gates = sorted((gate, ancilla) for ancilla, check in checks.items() for gate in check.gates)
    _check_crossings(gates, types)
    data = sorted({gate.partner for gate, _ in gates})
    ancillas = sorted(checks, key=lambda ancilla: (types[ancilla], ancilla))
    if idle := sorted(wires.segments.keys() - {*data, *ancillas}):
        warnings.warn(
            f"{len(idle)} of the circuit's qubits, such as {idle[0]}, take part in no check and "
            "are left out of the code.",
            stacklevel=2,
        )

    number = {label: index for part in (data, ancillas) for index, label in enumerate(part)}
    supports = [[number[gate.partner] for gate in checks[ancilla].gates] for ancilla in ancillas]
    hx, hz = np.split(gf2.from_supports(supports, len(data)), [list(types.values()).count(X)])
    order = np.array([(number[ancilla], number[gate.partner]) for gate, ancilla in gates])
    return Contents(
        {"hx": hx, "hz": hz},
        round=compact_round(order),
        qubit_labels=(*data, *ancillas),
        round_source=source,
    )


def _one_round(wires: Wires) -> tuple[dict[int, Segment], dict[int, int], str]:
    """By ancilla, its measurement and its type; and which round that is in the largest block."""
    histories, prepared = rounds_only(wires)
    ancillas = ancilla_histories(wires, histories, prepared)
    check_size(len(histories) - len(ancillas))
    is_cut_off = not any(own[-1].end for qubit, own in histories.items() if qubit not in ancillas)
    examples = {}
    for ancilla, history in ancillas.items():
        whole = whole_measurements(history)
        examples[ancilla] = history[whole[(len(whole) - 1) // 2]]
    blocks = sorted(typed_blocks(wires, examples, prepared), key=len, reverse=True)
    choices = [
        repeated_round({ancilla: ancillas[ancilla] for ancilla in b}, b, is_cut_off=is_cut_off)
        for b in blocks
    ]
    for _, source, doubt in [choice for choice in choices if choice.doubt][:1]:
        warnings.warn(f"{doubt}; the round taken is {source}.", stacklevel=2)
    checks = {ancilla: check for choice in choices for ancilla, check in choice.segments.items()}
    types = {ancilla: kind for block in blocks for ancilla, kind in block.items()}
    return checks, types, choices[0].source


def _check_crossings(gates: list[tuple[GateEnd, int]], types: dict[int, int]) -> None:
    """Refuse a round whose order of gates does not measure both of an X and a Z check."""
    x_gates, z_gates = (
        by_qubit((ancilla, gate.partner, gate) for gate, ancilla in gates if types[ancilla] == kind)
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
                    later.text,
                    f"follows `{earlier.text}`, and the checks of ancillas {leader} and {follower} "
                    f"{why}",
                )
