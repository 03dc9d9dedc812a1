"""MatrixMarket. SciPy's reader rounds 0.5 in an integer file and adds up duplicates."""

import re

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import quoted
from codes.io.text import Line, content_lines, filled_cells, integer, number
from codes.io.validation import NOT_BINARY, check_shape, from_entries

_BANNER = re.compile(r"^[ \t,;|\"]*%+ *MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_KIND = re.compile(r"matrix (coordinate|array) (pattern|integer|real|double) (general|symmetric)")
_FIELD = re.compile(r"%\W*Field\W*GF\(([^)\n]*)\)", re.IGNORECASE)


def is_matrix_market(text: str) -> bool:
    return bool(_BANNER.search(text[:65536]))


def parse_matrix_market(text: str) -> Bits:
    banner = next(_BANNER.finditer(text))
    words = " ".join(filled_cells(banner[1])).lower()
    if not (kind := _KIND.match(words.replace("unsigned-", ""))):
        raise InputError(
            f"cannot read the MatrixMarket kind {quoted(words)}; expected 'matrix', coordinate "
            "or array, pattern or integer or real, and general or symmetric."
        )
    if (field := _FIELD.search(text)) and field[1].strip() not in ("2", "2^1"):
        raise InputError(f"the file declares the field GF({field[1]}); {NOT_BINARY}")
    sparse, symmetric = kind[1] == "coordinate", kind[3] == "symmetric"
    start = text.count("\n", 0, banner.start()) + 1
    lines = [line for line in content_lines(text) if line.number > start]
    if not lines:
        raise InputError("the file is truncated: it ends before the line that gives the size.")
    head, *body = lines
    height, width, *count = (integer(cell, head) for cell in _fields(head, 3 if sparse else 2))
    check_shape(height, width)
    if symmetric and height != width:
        raise head.error(f"a symmetric matrix must be square, not {height}×{width}.")
    expected = count[0] if sparse else height * (height + 1) // 2 if symmetric else height * width
    if len(body) != expected:
        raise head.error(
            f"the size promises {expected:,} entries, one a line, but {len(body):,} follow"
            + ("; the file is truncated." if len(body) < expected else ".")
        )

    if sparse:
        rows, columns, values = _coordinates(body, pattern=kind[2] == "pattern")
    else:
        stored = np.ones((width, height), bool)  # column by column
        columns, rows = (axis + 1 for axis in np.nonzero(np.triu(stored) if symmetric else stored))
        values = np.array([_value(_fields(line, 1)[0], line) for line in body])
    source = np.arange(len(body))
    if symmetric:
        mirrored = np.flatnonzero(rows != columns)
        source = np.r_[source, mirrored]
        rows, columns = np.r_[rows, columns[mirrored]], np.r_[columns, rows[mirrored]]
    return from_entries(
        (height, width),
        rows,
        columns,
        values[source],
        base=1,
        place=lambda entry: f"line {body[source[entry]].number}: ",
    )


def _coordinates(body: list[Line], *, pattern: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, columns, values = [], [], []
    for line in body:
        row, column, *value = _fields(line, 2 if pattern else 3)
        rows.append(integer(row, line))
        columns.append(integer(column, line))
        values.append(_value(value[0], line) if value else 1)
    return np.array(rows, np.int64), np.array(columns, np.int64), np.array(values)


def _fields(line: Line, count: int) -> list[str]:
    fields = filled_cells(line.text)
    if len(fields) != count:
        raise line.error(
            f"expected {count} number(s), but found {quoted(line.text.strip())}"
            + ("; is the file truncated?" if len(fields) < count else ".")
        )
    return fields


def _value(cell: str, line: Line) -> int:
    value = number(cell)
    if value not in (0, 1):
        raise line.error(f"found {quoted(cell)}; {NOT_BINARY}")
    return int(value == 1)
