"""Sparse matrices stored as SciPy's arrays, in JSON or in .npz."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import quoted
from codes.io.validation import NOT_BINARY, check_shape, from_entries

PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets")


def is_sparse(record: Mapping[str, Any]) -> bool:
    return any(part in record for part in ("indptr", "indices", "col", "offsets")) or (
        "coords" in record and "shape" in record
    )


def parse_sparse(record: Mapping[str, Any]) -> Bits:
    """Without `format`, `indptr` means CSR; without `data`, every entry is 1."""
    sizes = _indices(record, "shape")
    if len(sizes) != 2:
        raise InputError(f"'shape' is {quoted(sizes.tolist())}, but a matrix has two axes.")
    shape = int(sizes[0]), int(sizes[1])
    check_shape(*shape)
    layout = record.get("format", "coo" if "col" in record else "csr")
    layout = layout.tolist() if isinstance(layout, np.ndarray) else layout
    layout = layout.decode("latin-1") if isinstance(layout, bytes) else str(layout).lower()
    values = _numbers(record, "data") if record.get("data") is not None else None
    if layout == "csr":
        rows, columns = _expand(record, shape[0])
    elif layout == "csc":
        columns, rows = _expand(record, shape[1])
    elif layout == "coo" and "coords" in record:
        if (coords := _indices(record, "coords", axes=2)).shape[0] != 2:
            raise InputError("'coords' must hold two lists: the rows, and the columns.")
        rows, columns = coords
    elif layout == "coo":
        rows, columns = _indices(record, "row"), _indices(record, "col")
    elif layout in ("bsr", "dia"):
        rows, columns, values = _through_scipy(record, layout, shape)
    else:
        raise InputError(f"'format' is {quoted(layout)}; choose csr, csc, coo, bsr or dia.")
    if rows.shape != columns.shape or (values is not None and values.shape != rows.shape):
        raise InputError("the lists of indices and of data differ in length.")
    return from_entries(shape, rows, columns, values)


def _expand(record: Mapping[str, Any], lists: int) -> tuple[NDArray, NDArray]:
    indices, pointers = _indices(record, "indices"), _indices(record, "indptr")
    if len(pointers) != lists + 1:
        raise InputError(f"'indptr' has {len(pointers)} entries, but 'shape' needs {lists + 1}.")
    if pointers[0] != 0 or pointers[-1] != len(indices) or (pointers[1:] < pointers[:-1]).any():
        raise InputError(f"'indptr' must rise from 0 to {len(indices)}, the length of 'indices'.")
    return np.repeat(np.arange(lists), np.diff(pointers)), indices


def _through_scipy(
    record: Mapping[str, Any], layout: str, shape: tuple[int, int]
) -> tuple[NDArray, NDArray, NDArray]:
    parts = ("indices", "indptr") if layout == "bsr" else ("offsets",)
    arrays = (_numbers(record, "data"), *(_indices(record, part) for part in parts))
    try:
        if layout == "bsr":
            matrix = scipy.sparse.bsr_array(arrays, shape=shape)
            matrix.check_format(full_check=True)
        else:
            matrix = scipy.sparse.dia_array(arrays, shape=shape)
        entries = matrix.tocoo()
    except (ValueError, ZeroDivisionError) as error:
        raise InputError(f"the {layout} arrays do not fit together: {error}.") from None
    return entries.row, entries.col, entries.data


def _numbers(record: Mapping[str, Any], part: str) -> NDArray:
    if part not in record:
        raise InputError(f"the sparse matrix has no {part!r}.")
    try:
        array = np.asarray(record[part])
    except ValueError:
        raise InputError(f"{part!r} must be a flat list of numbers.") from None
    if array.dtype.kind not in "biuf":
        rule = NOT_BINARY if part == "data" else "it must hold whole numbers."
        raise InputError(f"{part!r} is {quoted(array.tolist())}; {rule}")
    return array


def _indices(record: Mapping[str, Any], part: str, axes: int = 1) -> NDArray:
    array = _numbers(record, part)
    if array.ndim != axes or not ((np.abs(array) < 2**62) & (array == np.rint(array))).all():
        raise InputError(f"{part!r} must be a list of whole numbers.")
    return array.astype(np.int64)
