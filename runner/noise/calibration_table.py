"""Reads a calibration table: our own, which has a row per part, or else IBM's."""

import re
import warnings
from pathlib import Path

from codes import InputError
from codes.io.contents import quoted, reading
from codes.io.text import Line, decode
from runner.noise.ibm_table import is_ibm_table, read_ibm_table
from runner.noise.listing import DEAD, HIGHEST_RATE, Entry, Listing, each_once
from runner.noise.table_text import NOTHING, Table, plain_name, qubit_number, readings

OPERATIONS = ("init", "meas", "idle", "1q", "2q")
_HEADER = "operation,qubit,qubit2,error"
# Each column's own name, and then those that stand in when it is absent.
_NAMES = {
    "operation": ("operations?", "op|gate|type"),
    "qubit": ("qubit1?", "q1?|qubita"),
    "qubit2": ("qubit2", "q2|qubitb"),
    "error": ("error%?", "(errors|errorrate|errorprob(ability)?|err|rate|probability|p)%?"),
    "unit": ("units?",),
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_calibration(path: str | Path) -> list[Entry]:
    """The table's entries in its own order, each part once."""
    return read_file(path).entries


def read_file(path: str | Path, gates: str = "cz") -> Listing:
    with reading(path) as file:
        data = file.read_bytes()
        if data.startswith(_WORKBOOKS):
            raise InputError("this is a workbook; save the sheet as CSV.")
        return read_text(decode(data), str(path), gates)


def read_text(text: str, name: str, gates: str) -> Listing:
    """Where a vendor has several two-qubit gates, `gates` names the one that goes first."""
    table = _find_header(text)
    listing = _read_parts(table) if _has_our_columns(table) else read_ibm_table(table, gates)
    if not (listing.entries or listing.described):
        warnings.warn(
            f"{name}: the table has a header but no rows, so it changes no rate.", stacklevel=2
        )
    return listing


def _find_header(text: str) -> Table:
    for table in readings(text):
        if _has_our_columns(table) or is_ibm_table(table):
            return table
        if _is_entry(table.heading.text):
            raise table.heading.error(f"the header must come before this row, and name {_HEADER}.")
    raise InputError(
        f"found no header; the table needs the columns {_HEADER}, or IBM's, such as Qubit and "
        "Readout assignment error."
    )


def _has_our_columns(table: Table) -> bool:
    if not all(_matching(name, table.header) for name in ("operation", "qubit", "error")):
        return False
    if table.separator != " " or len(table.header) <= 4:
        return True
    # Tells a header between spaces from a title such as 'Error by operation and qubit'.
    below = (text for _, text in table.lines[table.start + 1 :] if re.search(r"\w", text))
    return _is_entry(next(below, ""))


def _read_parts(table: Table) -> Listing:
    columns, entries = _columns(table.heading, table.header), []
    for line, row in table.rows(_is_entry):
        if (
            table.separator == " "
            and len(row) == len(table.header) - 1 == 3
            and "qubit2" in columns
        ):
            row.insert(columns["qubit2"], "")
        row = table.padded(line, row)
        cells = {name: row[columns[name]] if name in columns else "" for name in _NAMES}
        if not any(cells.values()):
            continue
        split = f"{cells['error']},{row[columns['error'] + 1]}"
        # A decimal comma before a column of qubits leaves a qubit too many, which is refused below.
        before_qubit = columns["error"] + 1 in (columns["qubit"], columns.get("qubit2"))
        doubtful = table.separator == "," and not (before_qubit and cells["error"] == "1")
        if doubtful and re.fullmatch(r"\d+,\d+([eE].\d+| ?%)?", split):
            raise line.error(f"{quoted(split)} may be one number or two; use a decimal point.")
        part = _part(line, cells)
        rate = table.error(line, cells["error"], columns["error"], cells["unit"])
        if not (0 <= rate <= HIGHEST_RATE or rate == DEAD):
            raise line.error(
                f"the error {cells['error']} is out of range: rates lie from 0 to 0.5, or 50%, "
                "and 1 marks a dead part."
            )
        entries.append(Entry(*part, abs(float(rate)), line.number))
    couplers = frozenset(entry.qubits for entry in entries if entry.operation == "2q")
    return Listing(each_once(entries), couplers)


def _is_entry(text: str) -> bool:
    pattern = rf"[\s\"|]*({'|'.join(OPERATIONS)})[\s\",;|]+\d+[\s\",;|]+\d"
    return bool(re.match(pattern, text, re.IGNORECASE))


def _matching(column: str, header: list[str]) -> list[int]:
    for names in _NAMES[column]:
        if found := [i for i, name in enumerate(header) if re.fullmatch(names, plain_name(name))]:
            return found
    return []


def _columns(line: Line, header: list[str]) -> dict[str, int]:
    found = {column: _matching(column, header) for column in _NAMES}
    for column, places in found.items():
        if len(places) > 1:
            names = " and ".join(quoted(header[place]) for place in places)
            raise line.error(f"both {names} could be the column {column}; keep one.")
    return {column: places[0] for column, places in found.items() if places}


def _part(line: Line, cells: dict[str, str]) -> tuple[str, tuple[int, ...]]:
    operation = cells["operation"].lower()
    if operation not in OPERATIONS:
        raise line.error(
            f"the operation is {quoted(cells['operation'])}; choose {', '.join(OPERATIONS)}."
        )
    paired = cells["qubit2"].lower() not in NOTHING
    if operation == "2q" and not paired:
        raise line.error("2q acts on two qubits, but qubit2 is missing.")
    if operation != "2q" and paired:
        raise line.error(f"{operation} acts on one qubit, but qubit2 is {quoted(cells['qubit2'])}.")
    qubits = sorted(
        qubit_number(line, name, cells[name]) for name in ("qubit", "qubit2")[: 1 + paired]
    )
    if len(set(qubits)) < len(qubits):
        raise line.error(f"2q needs two different qubits, but both are {qubits[0]}.")
    return operation, tuple(qubits)
