"""Nested lists, which are either dense rows or the supports of rows."""

import warnings
from typing import Any

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import quoted
from codes.io.validation import NOT_BINARY, check_shape, from_dense, from_entries

Rows = list[list[Any]]


def as_rows(items: list[Any]) -> Rows:
    """Rows of numbers, from lists, from strings such as "0110", or from one flat list."""
    if items and not any(isinstance(item, list | str | dict) for item in items):
        items = [items]
    rows = []
    for index, item in enumerate(items):
        if isinstance(item, str) and len(item) > 1 and item.isascii() and item.isdigit():
            if wrong := item.strip("01"):
                raise InputError(f"row {index} (counting from 0) holds {wrong[0]}; {NOT_BINARY}")
            item = [int(digit) for digit in item]
        if not isinstance(item, list):
            raise InputError(f"row {index} (counting from 0) is {quoted(item)}, not a list.")
        if not set(map(type, item)) <= {int, bool}:
            item = [_whole_number(entry, index) for entry in item]
        rows.append(item)
    return rows


def _whole_number(entry: Any, row: int) -> int:
    if isinstance(entry, str) and entry.strip().isdecimal() and len(entry) < 19:
        return int(entry)
    if isinstance(entry, int) or (isinstance(entry, float) and entry.is_integer()):
        return int(entry)
    raise InputError(
        f"row {row} (counting from 0) holds {quoted(entry)}, which is no qubit index; {NOT_BINARY}"
    )


def are_supports(rows: Rows, n: int | None) -> bool:
    """Dense rows with a stray 2 must not pass for supports."""
    if not rows:
        return True
    if any(len(set(row)) < len(row) for row in rows):
        # Both readings may be wrong; this picks the one whose error will make sense.
        bits = sum(row.count(0) + row.count(1) for row in rows)
        return 2 * bits < sum(map(len, rows))
    width = len(rows[0])
    if all(set(row) <= {0, 1} for row in rows):
        return n is not None and any(len(row) != n for row in rows)
    shuffled = all(sorted(row) == list(range(width)) for row in rows)
    return not shuffled or all(row == sorted(row) for row in rows)


def from_rows(rows: Rows) -> Bits:
    check_shape(len(rows), len(rows[0]))
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"the rows are ragged: row {index} (counting from 0) has {len(row)} entries, "
                f"but row 0 has {len(rows[0])}."
            )
    return from_dense(np.array(rows))


def index_range(
    supports: list[Rows], n: int | None, width: int | None, whole: bool = False
) -> tuple[int, int]:
    """The first index and the number of qubits, for all the supports of one file together.

    `n` is what the file declares, and `width` that of its other matrices. `whole` says that these
    are the Pauli products of a whole code, which books number from 1.
    """
    indices = {index for rows in supports for row in rows for index in row}
    if (n := n if n is not None else width) is not None:
        return int(0 not in indices and max(indices, default=0) == n), n
    if supports == [[]]:
        return 0, 1  # no checks, on as many qubits as the other file has
    if not indices:
        raise InputError("the matrix is empty, and no n gives the number of qubits.")
    if whole and min(indices) == 1 and len(indices) == max(indices):
        warnings.warn(
            f"No Pauli product acts on a qubit 0, so the qubits are read as 1 to {len(indices)}.",
            stacklevel=2,
        )
        return 1, len(indices)
    if min(indices) > 0:
        raise InputError(
            "the entries read as qubit indices, but none is 0, so they may count from 0 or from 1; "
            'add the number of qubits, as in {"n": 7, "supports": [...]} or a line n = 7.'
        )
    return 0, max(max(indices) + 1, 1)


def from_supports(rows: Rows, base: int, n: int) -> Bits:
    check_shape(len(rows), n)
    indices = [index for row in rows for index in row]
    if (far := max(indices, key=abs, default=0)).bit_length() > 62:
        raise InputError(f"the index {quoted(far)} is out of range for {n} qubits.")
    owners = np.repeat(np.arange(len(rows)) + base, [len(row) for row in rows])
    return from_entries((len(rows), n), owners, np.array(indices, np.int64), base=base)
