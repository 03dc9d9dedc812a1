"""Binary matrices, from the forms that other libraries hold them in."""

from typing import Any

import numpy as np
import scipy.sparse

from codes.errors import InputError
from codes.gf2 import Bits
from codes.limits import check_rows, check_size

Matrix = Any  # nested lists, NumPy, SciPy sparse or galois

NOT_BINARY = "entries must be 0 or 1, in GF(2)."


def wrong_field(subject: str, order: object) -> str:
    return f"{subject} is over GF({order}), which is not binary; {NOT_BINARY}"


def first_true(mask: np.ndarray) -> tuple[int, ...]:
    """The indices of the first entry that is not 0, or () if there is none."""
    return tuple(map(int, np.unravel_index(mask.argmax(), mask.shape))) if mask.any() else ()


def as_bits(matrix: Matrix, label: str) -> Bits:
    """A checked array of 0s and 1s. `[]` has no width, and becomes 0×0."""
    # A galois array's class is its field. Its 0s and 1s mean another code in another field.
    if isinstance(order := getattr(type(matrix), "order", 2), int) and order != 2:
        raise InputError(wrong_field(label, order))
    if scipy.sparse.issparse(matrix):
        check_rows(matrix.shape[0])
        check_size(matrix.shape[-1])
        matrix = matrix.toarray()
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise InputError(f"{label} must be a matrix, but its rows differ in length.") from None
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2:
        raise InputError(f"{label} must be a matrix, but has shape {array.shape}.")
    if array.dtype.kind in "US":
        raise InputError(f"{label} holds text; {NOT_BINARY}")
    check_size(array.shape[1])
    if outside := first_true((array != 0) & (array != 1)):
        row, column = outside
        raise InputError(
            f"{label} holds {array[row, column]} at row {row}, column {column}; {NOT_BINARY}"
        )
    return np.ascontiguousarray(array, np.uint8)
