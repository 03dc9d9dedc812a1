"""Reads a device's calibration table, as spreadsheets and scripts save it.

Its cells may be quoted or empty, so `csv` splits them, at the separator that the header shows.
"""

import csv
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from codes import InputError
from codes.io.contents import quoted, reading
from codes.io.text import SPREADSHEET_ERROR, Line, decode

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
# A row's number, such as #12, starts no comment.
_COMMENT = re.compile(rf'\s*"?(#(?!\d+[,;\t|"]|{SPREADSHEET_ERROR})|%|//)')
_RULE = re.compile(r"[-:=+\s]*")
_NOTHING = ("", "-", "—", "nan", "na", "n/a", "<na>", "none", "null")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_IN_PERCENT = re.compile(r"\bin (%|per ?cent)|[(\[]%[)\]]", re.IGNORECASE)


class Entry(NamedTuple):
    """The error rate of one operation on a qubit, or on a pair in rising order."""

    operation: str
    qubits: tuple[int, ...]
    error: float
    line: int


def read_calibration(path: str | Path) -> list[Entry]:
    """The table's entries in its own order, each part once."""
    with reading(path) as file:
        data = file.read_bytes()
        if data.startswith(_WORKBOOKS):
            raise InputError("this is a workbook; save the sheet as CSV.")
        entries: dict[tuple[str, tuple[int, ...]], Entry] = {}
        for line, cells in _records(decode(data)):
            entry = _entry(line, cells)
            first = entries.setdefault(entry[:2], entry)
            if first.error != entry.error:
                raise line.error(
                    f"{entry.operation} on {' and '.join(map(str, entry.qubits))} has the error "
                    f"{entry.error}, but line {first.line} gave it {first.error}."
                )
    if not entries:
        warnings.warn(
            f"{path}: the table has a header but no rows, so it changes no rate.", stacklevel=2
        )
    return list(entries.values())


def _records(text: str) -> Iterator[tuple[Line, dict[str, str]]]:
    """The rows below the header, as cells by column."""
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]
    start, separator, header = _find_header(lines)
    columns = _columns(lines[start], header)
    percent = _plain(header[columns["error"]]).endswith("%")
    in_doubt = any(_IN_PERCENT.search(line.text) for line in lines[:start])
    for line, row in _rows(lines[start + 1 :], separator):
        if list(map(_plain, row)) == list(map(_plain, header)):
            continue  # two tables, joined
        if separator == " " and len(row) == len(header) - 1 == 3 and "qubit2" in columns:
            row.insert(columns["qubit2"], "")
        if any(row[len(header) :]) or (separator == " " and len(row) != len(header)):
            raise line.error(
                f"the row has {len(row)} cells, but the header has {len(header)}"
                + ("; write decimals with a point, or in quotes." if separator == "," else ".")
            )
        row += [""] * (len(header) + 1 - len(row))
        cells = {name: row[columns[name]] if name in columns else "" for name in _NAMES}
        if not any(cells.values()):
            continue
        split = f"{cells['error']},{row[columns['error'] + 1]}"
        if separator == "," and re.fullmatch(r"\d+,\d+([eE].\d+| ?%)?", split):
            raise line.error(f"{quoted(split)} may be one number or two; use a decimal point.")
        if not cells["error"].endswith("%"):
            cells["error"] += "%" if percent else cells["unit"]
        if in_doubt and not cells["error"].endswith("%"):
            raise line.error("the title speaks of percent; if so, name the column 'error (%)'.")
        yield line, cells


def _find_header(lines: list[Line]) -> tuple[int, str, list[str]]:
    """The header's index, separator and cells. It shows the separator, so `sep=` is a title."""
    declared = re.match(r'"?sep=(.)', lines[0].text, re.IGNORECASE)
    for index, line in enumerate(lines):
        for separator in (declared[1] if declared else "") + ",;\t| ":
            text = line.text[:10_000].lstrip("#") if separator == " " else line.text[:10_000]
            row = _cells(next(csv.reader([_spaced(text, separator)], delimiter=separator), []))
            commented = _COMMENT.match(line.text) and any(
                _plain(later.text) == _plain(line.text) for later in lines[index + 1 : index + 20]
            )
            named = all(_matching(name, row) for name in ("operation", "qubit", "error"))
            if named and not commented and (separator != " " or _fits(row, lines[index + 1 :])):
                return index, separator, row
        if _is_entry(line.text):
            raise line.error(f"the header must come before this row, and name {_HEADER}.")
    raise InputError(f"found no header; the table needs the columns {_HEADER}.")


def _fits(header: list[str], below: list[Line]) -> bool:
    """Tells a header between spaces from a title such as 'Error by operation and qubit'."""
    following = next((line.text for line in below if re.search(r"\w", line.text)), "")
    return _is_entry(following) or len(header) <= 4


def _is_entry(text: str) -> bool:
    pattern = rf"[\s\"|]*({'|'.join(OPERATIONS)})[\s\",;|]+\d+[\s\",;|]+\d"
    return bool(re.match(pattern, text, re.IGNORECASE))


def _plain(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", re.sub(r"(\bin )?(%|per ?cent|pct)", "%", name.lower()))


def _matching(column: str, header: list[str]) -> list[int]:
    for names in _NAMES[column]:
        if found := [i for i, name in enumerate(header) if re.fullmatch(names, _plain(name))]:
            return found
    return []


def _columns(line: Line, header: list[str]) -> dict[str, int]:
    found = {column: _matching(column, header) for column in _NAMES}
    for column, places in found.items():
        if len(places) > 1:
            names = " and ".join(quoted(header[place]) for place in places)
            raise line.error(f"both {names} could be the column {column}; keep one.")
    return {column: places[0] for column, places in found.items() if places}


def _spaced(text: str, separator: str) -> str:
    """A line that csv can split: no space before a quote, and single spaces between cells."""
    if separator == " ":
        return re.sub(r" (?=\(?%)", "", " ".join(text.split()))
    return re.sub(rf'(^|{re.escape(separator)}) +"|" +(?=$|{re.escape(separator)})', r'\1"', text)


def _cells(row: list[str]) -> list[str]:
    return [cell.strip().strip("'") for cell in row]


def _rows(lines: list[Line], separator: str) -> Iterator[tuple[Line, list[str]]]:
    texts = ["" if _COMMENT.match(text) else re.sub(r' # [^"]*$', "", text) for _, text in lines]
    reader = csv.reader(
        (_spaced(text, separator) + "\n" for text in texts), delimiter=separator, strict=True
    )
    while (start := reader.line_num) < len(lines):
        try:
            row = _cells(next(reader))
        except csv.Error:
            row = None
        # A cell may span lines, but a stray quote must not swallow the rows below it.
        if row is None or any(map(_is_entry, texts[start + 1 : reader.line_num])):
            raise lines[start].error("the quotes do not match.")
        if not _RULE.fullmatch("".join(row)):
            yield lines[start], row


def _entry(line: Line, cells: dict[str, str]) -> Entry:
    operation = cells["operation"].lower()
    if operation not in OPERATIONS:
        raise line.error(
            f"the operation is {quoted(cells['operation'])}; choose {', '.join(OPERATIONS)}."
        )
    paired = cells["qubit2"].lower() not in _NOTHING
    if operation == "2q" and not paired:
        raise line.error("2q acts on two qubits, but qubit2 is missing.")
    if operation != "2q" and paired:
        raise line.error(f"{operation} acts on one qubit, but qubit2 is {quoted(cells['qubit2'])}.")
    qubits = sorted(_qubit(line, name, cells[name]) for name in ("qubit", "qubit2")[: 1 + paired])
    if len(set(qubits)) < len(qubits):
        raise line.error(f"2q needs two different qubits, but both are {qubits[0]}.")
    return Entry(operation, tuple(qubits), _rate(line, cells["error"]), line.number)


def _decimal(text: str) -> Decimal | None:
    """Exact, so that 0.7% and 0.007 agree."""
    text = re.sub(r" ?[×x*] ?10\^?(?=-)", "e", text.strip().replace(",", "."))
    return Decimal(text) if len(text) < 100 and _NUMBER.fullmatch(text) else None


def _qubit(line: Line, column: str, cell: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", cell):
        raise line.error(
            f"{column} is {quoted(cell)}, which may be in thousands; write digits only."
        )
    value = _decimal(re.sub(r"^[qQ]", "", cell))
    if value is None or value < 0 or value != int(value):
        raise line.error(f"{column} is {quoted(cell)}, which is no qubit's number.")
    return int(value)


def _rate(line: Line, cell: str) -> float:
    if (value := _decimal(cell.removesuffix("%"))) is None:
        raise line.error(f"the error is {quoted(cell)}, not a number such as 0.012 or 1.2%.")
    rate = value / 100 if cell.endswith("%") else value
    if not 0 <= rate <= 0.5:
        raise line.error(f"the error {cell} is out of range: rates lie from 0 to 0.5, or 50%.")
    return abs(float(rate))
