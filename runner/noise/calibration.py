"""From a calibration table and a qubit map to the device that one code's circuit runs on."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace

from codes import CssCode, InputError
from codes.io.contents import located
from codes.io.text import decode
from runner.noise.calibration_table import read_file, read_text
from runner.noise.chip import Chip, always_needed
from runner.noise.device import Device, Part, Rates
from runner.noise.given_table import HeldTable
from runner.noise.listing import DEAD, Listing


def calibrated(
    device: Device, table: str | HeldTable | None, code: CssCode, qubit_map: Sequence[int] | None
) -> Device:
    """It refuses a dead part that every design needs. Other dead parts get no rate."""
    count = code.n + len(code.checks)
    if qubit_map is not None and len(qubit_map) != count:
        raise InputError(
            f"qubit_map has {len(qubit_map)} qubits, but the circuit of {code.name} has {count}: "
            f"{code.n} data qubits, and then an ancilla for each check."
        )
    labels = code.qubit_labels if qubit_map is None else tuple(qubit_map)
    if table is None:
        return replace(device, chip=Chip(labels))
    source, listing = _read(table, device.gates)
    complete = isinstance(table, HeldTable) and table.complete
    numbers = {label: qubit for qubit, label in enumerate(labels or range(count))}

    def placed(qubits: tuple[int, ...]) -> tuple[int, ...]:
        inside = all(label in numbers for label in qubits)
        return tuple(sorted(numbers[label] for label in qubits)) if inside else ()

    parts, dead = [], {}
    for entry in listing.entries:
        # A Target has no lines that its user could look up.
        where = source if complete else f"{source}: line {entry.line}"
        if (qubits := placed(entry.qubits)) and entry.error == DEAD:
            dead[entry.operation, qubits] = where
        elif qubits:
            parts.append(Part(entry.operation, qubits, entry.error))
        elif qubit_map is None:
            known = "the data qubits and ancillas of its memory circuit"
            raise InputError(
                f"{where}: {code.name} has no qubit {min(set(entry.qubits) - set(numbers))}; its "
                f"qubits are {known if labels else f'0 to {count - 1}'}. For a table of a whole "
                "chip, say with qubit_map which of its qubits the circuit runs on."
            )
    couplers = frozenset(filter(None, map(placed, listing.couplers)))
    described = frozenset(numbers[label] for label in listing.described if label in numbers)
    unmapped = len(listing.entries) - len(parts) - len(dead)
    chip = Chip(
        labels,
        source,
        dead,
        couplers,
        complete,
        described,
        covered=listing.covered,
        rated=frozenset(part[:2] for part in parts),
        unmapped=unmapped,
        unused=listing.unused,
    )
    chip.require(always_needed(code, device.gates))
    kept = tuple(part for part in sorted(parts) if matters(part, code, device.rates))
    return replace(device, parts=kept, couplers=couplers, chip=chip)


def _read(table: str | HeldTable, gates: str) -> tuple[str, Listing]:
    if isinstance(table, str):
        return table, read_file(os.path.expanduser(table), gates)
    with located(source := f"noise.calibration ({table.source})"):
        return source, read_text(decode(table.text.encode()), source, gates)


def matters(part: Part, code: CssCode, rates: Rates) -> bool:
    """Whether a part differs from the model, and some design could use it."""
    if math.isclose(part.rate, rates.of(part.source), rel_tol=1e-12):
        return False
    first, last = part.qubits[0], part.qubits[-1]
    # Any two data qubits may be a Bell pair, but an ancilla meets only its own check's.
    if first == last or last < code.n:
        return True
    return first < code.n and bool(code.checks[last - code.n, first])
