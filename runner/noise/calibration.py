"""From the rows of a calibration table to the parts of one code's circuit."""

import math
import os
from pathlib import Path

from codes import CssCode, InputError
from runner.noise.calibration_table import read_calibration
from runner.noise.device import Part, Rates


def listed_parts(path: str, code: CssCode) -> list[Part]:
    """Every row, in the program's qubit numbers."""
    count = code.n + len(code.checks)
    numbers = {label: qubit for qubit, label in enumerate(code.qubit_labels or range(count))}
    parts = []
    for entry in read_calibration(Path(os.path.expanduser(path))):
        if unknown := [label for label in entry.qubits if label not in numbers]:
            known = "the data qubits and ancillas of its memory circuit"
            raise InputError(
                f"{path}: line {entry.line}: {code.name} has no qubit {unknown[0]}; its qubits are "
                f"{known if code.qubit_labels else f'0 to {count - 1}'}."
            )
        qubits = tuple(sorted(numbers[label] for label in entry.qubits))
        parts.append(Part(entry.operation, qubits, entry.error))
    return sorted(parts)


def matters(part: Part, code: CssCode, rates: Rates) -> bool:
    """Whether a part differs from the model, and some design could use it."""
    if math.isclose(part.rate, rates.of(part.source), rel_tol=1e-12):
        return False
    first, last = part.qubits[0], part.qubits[-1]
    # Any two data qubits may be a Bell pair, but an ancilla meets only its own check's.
    if first == last or last < code.n:
        return True
    return first < code.n and bool(code.checks[last - code.n, first])
