"""A calibration as a Python user holds it: a path, a DataFrame or a Qiskit `Target`.

What is in memory becomes the text of a table at once. So it is read as a file would be, and the
column `config`, a pickle and a worker can all hold it.
"""

import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from codes import InputError
from runner.options.values import build, typed

_OPTION = "noise.calibration"
_STANDARD_PAIRS = ("cz", "cx", "ecr", "rzz")  # any other gate on two qubits is listed as 2q


@dataclass(frozen=True)
class HeldTable:
    source: str  # what it was given as
    text: str
    complete: bool = False  # whether the device lacks every coupler that is not listed


def as_table(given: Any) -> str | HeldTable | None:
    if given is None or isinstance(given, HeldTable):
        return given
    if isinstance(given, str | os.PathLike | int | float):
        return str(typed(_OPTION, given, str))
    if hasattr(given, "to_csv") and hasattr(given, "columns"):
        text = given.to_csv(index=any(given.index.names), lineterminator="\n")
        return HeldTable("DataFrame", text)
    if hasattr(given, "operation_names") and hasattr(given, "qubit_properties"):
        return _from_target(getattr(given, "target", given))  # a backend has these too
    if isinstance(given, Mapping) and "text" in given:  # as `config` holds it
        return as_table(build(HeldTable, given, _OPTION, "a stored table"))
    raise InputError(
        f"{_OPTION} cannot be this {type(given).__name__}. Give a path, a pandas DataFrame or a "
        "Qiskit Target."
    )


def _from_target(target: Any) -> HeldTable:
    """In the layout of IBM's table. Qiskit Aer too reads a gate's error as average infidelity."""
    rows: dict[int, dict[str, str]] = defaultdict(lambda: defaultdict(str))
    complete, timed, columns = True, False, {"measure error"}
    for name in sorted(target.operation_names):
        for qubits, properties in target[name].items():
            error = getattr(properties, "error", None)
            text = "" if error is None else repr(float(error))
            timed |= getattr(properties, "duration", None) is not None
            if qubits is None:  # it acts on any qubits
                complete &= target.operation_from_name(name).num_qubits != 2
                columns |= {f"{name} error on any qubits"} if text else set()
            elif len(qubits) == 2:
                column = name if name in _STANDARD_PAIRS else "2q"
                rows[qubits[0]][f"{column} error"] += f"{qubits[1]}:{text};"
            elif len(qubits) == 1 and text:
                rows[qubits[0]][f"{name} error"] = text
    # Columns without cells are there to be named as not used.
    names = sorted(columns.union(*rows.values()))
    names += ["durations"] * timed + ["T1", "T2", "frequency"] * bool(target.qubit_properties)
    lines = [[str(qubit), *(rows[qubit][name] for name in names)] for qubit in sorted(rows)]
    text = "".join(",".join(cells) + "\n" for cells in [["Qubit", *names], *lines])
    return HeldTable("Qiskit Target", text, complete)
