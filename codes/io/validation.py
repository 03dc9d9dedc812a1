"""The checks that every format's entries go through on their way into a matrix."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from codes.errors import InputError
from codes.gf2 import Bits
from codes.limits import check_rows, check_size
from codes.matrices import NOT_BINARY, first_true


def check_shape(rows: int, columns: int) -> None:
    if rows < 0 or columns < 1:
        raise InputError(f"a matrix cannot have {rows} rows and {columns} columns.")
    check_size(columns)
    check_rows(rows)


def from_dense(array: NDArray) -> Bits:
    """A vector counts as one row."""
    if array.ndim not in (1, 2):
        raise InputError(f"the array has shape {array.shape}, but a matrix has two axes.")
    if array.dtype.kind not in "biuf":
        raise InputError(f"the array has type {array.dtype}, but {NOT_BINARY}")
    array = np.atleast_2d(array)
    check_shape(*array.shape)
    if outside := first_true((array != 0) & (array != 1)):
        row, column = outside
        raise InputError(
            f"row {row}, column {column} (counting from 0) holds {array[row, column]}; {NOT_BINARY}"
        )
    return np.array(array, np.uint8, order="C")


def from_entries(
    shape: tuple[int, int],
    rows: NDArray,
    columns: NDArray,
    values: NDArray | None = None,
    *,
    base: int = 0,
    place: Callable[[int], str] = lambda entry: "",
) -> Bits:
    """A matrix from sparse entries whose indices start at `base`; `place` locates one of them."""
    check_shape(*shape)
    values = np.ones(len(rows), np.uint8) if values is None else values

    def refuse(entries: NDArray, fault: str) -> None:
        if entries.size:
            i = entries[0]
            raise InputError(
                f"{place(i)}row {rows[i]}, column {columns[i]} (counting from {base}) "
                + fault.format(values[i])
            )

    r, c = rows.astype(np.int64) - base, columns.astype(np.int64) - base
    outside = (r < 0) | (r >= shape[0]) | (c < 0) | (c >= shape[1])
    refuse(np.flatnonzero(outside), f"is out of range for a {shape[0]}×{shape[1]} matrix.")
    refuse(np.flatnonzero((values != 0) & (values != 1)), "holds {}; " + NOT_BINARY)
    cells = r * shape[1] + c
    order = np.argsort(cells, kind="stable")
    refuse(
        order[1:][np.diff(cells[order]) == 0],
        "is listed twice; a duplicate could mean 0, 1 or 2, and " + NOT_BINARY,
    )
    matrix = np.zeros(shape, np.uint8)
    matrix[r, c] = values
    return matrix
