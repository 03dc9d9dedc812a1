"""MATLAB's .mat files up to version 7, with each variable's size checked before it is read."""

import math
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import MatReadError, mat_struct

from codes.errors import InputError
from codes.io.contents import located
from codes.io.entries import check_shape
from codes.io.keys import count_role, matrix_role

_HDF5 = (b"MATLAB 7.3", b"\x89HDF")
_DAMAGE = (MatReadError, OSError, ValueError, TypeError, IndexError, KeyError, zlib.error)


def is_matlab(head: bytes, suffix: str) -> bool:
    """Version 4 has no signature, but opens with a small 32-bit number."""
    if head.startswith((b"MATLAB 5.0 MAT", *_HDF5)):
        return True
    return suffix == ".mat" and b"\0\0" in head[:4] and b"\0\0\0\0" in head[8:20]


def load_mat(path: Path, head: bytes) -> dict[str, Any]:
    """The variables by name. Those that cannot be part of a code are not read, and are None."""
    if head.startswith(_HDF5):
        raise InputError(
            "this is an HDF5 file, as MATLAB's -v7.3 writes, and is not read; save it again with "
            "save('code.mat', 'hx', 'hz', '-v7')."
        )
    try:
        with path.open("rb") as stream:
            listed = scipy.io.whosmat(stream)
            wanted = []
            for name, shape, kind in listed:
                if matrix_role(name) or count_role(name) or kind == "struct" or len(listed) == 1:
                    wanted.append(name)
                    with located(f"key {name!r}"):
                        check_shape(math.prod(shape[:-1]), max((*shape[-1:], 1)))
            found = scipy.io.loadmat(stream, variable_names=wanted, struct_as_record=False)
        return {name: _plain(found[name]) if name in wanted else None for name, _, _ in listed}
    except InputError:
        raise
    except (*_DAMAGE, MemoryError, OverflowError, UnboundLocalError) as error:
        raise InputError(f"the .mat file is truncated or damaged ({error}).") from None


def _plain(value: Any) -> Any:
    """MATLAB wraps even a number or a struct in a 1×1 array."""
    if scipy.sparse.issparse(value):
        parts = ("data", "indices", "indptr") if value.format == "csc" else ("data", "row", "col")
        return {part: getattr(value, part) for part in ("format", "shape", *parts)}
    if isinstance(value, mat_struct):
        return {name: _plain(getattr(value, name)) for name in value._fieldnames}
    if not isinstance(value, np.ndarray) or value.dtype.names:
        return None  # an object of one of MATLAB's classes
    if value.dtype.kind == "U":
        return [text.strip() for text in value.ravel().tolist()]
    if not value.dtype.hasobject:
        return value.item() if value.size == 1 else value
    items = [_plain(item) for item in value.ravel()]
    if items and all(isinstance(item, dict) for item in items):
        return items[0] if len(items) == 1 else {f"({i})": v for i, v in enumerate(items, 1)}
    # A cell array holds a string or a row in each cell.
    rows = [np.ravel(item).tolist() for item in items]
    return [row[0] if len(row) == 1 and isinstance(row[0], str) else row for row in rows]
