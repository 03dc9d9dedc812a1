"""Dense text: CSV and its relatives, rows such as 0110, and matrices printed in brackets."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import quoted
from codes.io.matrix_text.brackets import UNMATCHED, unbracket
from codes.io.text import LETTER, Line, cells, filled_cells, number
from codes.io.validation import NOT_BINARY, check_shape
from codes.limits import check_size

_OPENING = re.compile(r"\s*([\w.]+\s*:?=\s*)?([\w.]+\(\s*)*(?=\[)")
_LABEL = re.compile(r"[A-Za-z]\D*\d*\W?")


def parse_table(lines: list[Line]) -> Bits:
    width = max((_count_bits(_words(line.text)) for line in lines[-3:]), default=0)
    start = next((i for i, line in enumerate(lines) if not _is_heading(line.text, width)), None)
    if start is None:
        raise InputError("found no rows of 0s and 1s, no Pauli strings and no other known format.")
    header = _cells_after_margin(lines[start - 1].text) if start else []
    lines = lines[start:]
    if opening := _OPENING.match(lines[0].text):
        lines[0] = lines[0]._replace(text=lines[0].text[opening.end() :])
        lines, header = unbracket(lines), []
    elif any(line.text.count("[") > line.text.count("]") for line in lines):
        raise lines[-1].error(UNMATCHED)
    # One row shows an oversized code, long before all are split.
    check_size(len(cells(lines[0].text)) - bool(header))
    check_shape(len(lines), 1)
    rows = [cells(line.text) for line in lines]
    margin = min(next((i for i, cell in enumerate(row) if cell), 0) for row in rows)
    rows = [row[margin:] for row in rows]

    if len(rows) > 1 and _is_size_line(rows[0], rows[1]):
        matrix = _bits(lines[1:], rows[1:])
        check_stated_size(matrix, rows[0], lines[0])
        return matrix
    if len(rows) > 1 and rows[0] == ["", "0", "1"]:
        header, lines, rows = rows[0], lines[1:], rows[1:]
    elif not header and len(rows) > 1 and rows[0] == ["0", "1"] and "," in lines[0].text:
        raise lines[0].error("'0,1' could be a header or a row; separate the entries by spaces.")
    labelled = _has_row_labels([row[0] if row else "" for row in rows], header, len(rows[0]))
    matrix = _bits(lines, [row[labelled:] for row in rows])
    if _is_numbered(header) and len(header) not in (matrix.shape[1], matrix.shape[1] + labelled):
        raise lines[0].error(
            f"the header names {len(header)} columns, but this row has {matrix.shape[1]} entries."
        )
    return matrix


def check_stated_size(matrix: Bits, size: Sequence[str], line: Line) -> None:
    if [str(count) for count in matrix.shape] != list(size):
        raise line.error(
            f"the size is given as {'×'.join(size)}, but the matrix is "
            f"{len(matrix)}×{matrix.shape[1]}; is the file truncated?"
        )


def _cells_after_margin(text: str) -> list[str]:
    """A header's cells. A blank corner stays, unless the names themselves show their extent."""
    parts = cells(text)
    names = parts[next((i for i, cell in enumerate(parts) if cell), 0) :]
    return names if _is_numbered(names) else parts


def _words(text: str) -> list[str]:
    return filled_cells(re.sub(r"[\[\]()]", " ", text))


def _count_bits(words: list[str]) -> int:
    """How many entries the words could be, either one each or as a run such as 0110."""
    counts = Counter(words)
    runs = [bits for word in counts if 2 * (bits := word.count("0") + word.count("1")) >= len(word)]
    return max([sum(count for word, count in counts.items() if number(word) in (0, 1)), *runs])


def _is_heading(text: str, width: int) -> bool:
    """A title or column names. A row with a typo must not pass for one, and be dropped."""
    words = _words(text)
    if (opening := _OPENING.match(text)) and not LETTER.search(text, opening.end()):
        return False
    if _is_numbered(words):
        return True
    if not any(number(word) is None and LETTER.search(word) for word in words):
        return False
    if len(words) == width and number(words[0]) in (0, 1):
        return False
    return 2 * _count_bits(words) < max(width, 1)


def _is_numbered(names: list[str]) -> bool:
    """0,1,2,… or q1,q2,…, perhaps after the name of a column of row labels."""
    for part in (names, names[1:]) if names and number(names[0]) is None else (names,):
        prefix = part[0].rstrip("0123456789") if part else ""
        enough = len(part) > (1 if LETTER.search(prefix) else 2)
        if enough and _count_up([name.removeprefix(prefix) for name in part]):
            return True
    return False


def _count_up(labels: list[str]) -> bool:
    return any(all(number(label) == i for i, label in enumerate(labels, first)) for first in (0, 1))


def _is_size_line(row: list[str], following: list[str]) -> bool:
    sizes = len(row) == 2 and all(re.fullmatch(r"[1-9]\d*", cell) for cell in row)
    return sizes and row[1] != "1" and len(following) != 2


def _has_row_labels(column: list[str], header: list[str], width: int) -> bool:
    if width < 2:
        return False
    if all(_LABEL.fullmatch(cell) and number(cell) is None for cell in column):
        return len(set(column)) == len(column)
    if not _count_up(column):
        return False
    if len(column) > 2:
        return True
    # An index of 0, 1 looks like entries, so only the header can tell.
    if len(header) == width - 1:
        return _is_numbered(header)
    if len(header) != width:
        return False
    corner = re.fullmatch(r"|unnamed.*|index|idx|id|row|check|stabili[sz]er", header[0].lower())
    stem = header[0].rstrip("0123456789")
    return bool(corner) or (_is_numbered(header) and stem != header[1].rstrip("0123456789"))


def _bits(lines: list[Line], rows: list[list[str]]) -> Bits:
    if len(rows[0]) == 1:
        check_size(len(rows[0][0]))
        rows = [list(row[0]) if len(row) == 1 and _is_run(row[0]) else row for row in rows]
    width = len(rows[0])
    check_shape(len(rows), width)
    known: dict[str, int] = {}
    packed = bytearray()
    for line, row in zip(lines, rows, strict=True):
        for cell in sorted(set(row) - known.keys(), key=row.index):
            if (value := number(cell)) not in (0, 1):
                found = quoted(cell) if cell else "empty"
                raise line.error(f"entry {row.index(cell) + 1} is {found}; {NOT_BINARY}")
            known[cell] = int(value == 1)
        if len(row) != width:
            raise line.error(
                f"the row has {len(row)} entries, but line {lines[0].number} has {width}; "
                "the rows are ragged, or the file is truncated."
            )
        packed.extend(map(known.__getitem__, row))
    return np.frombuffer(packed, np.uint8).reshape(-1, width)


def _is_run(cell: str) -> bool:
    return cell.isdigit() or number(cell) is None
