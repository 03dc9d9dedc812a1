"""MATLAB's .mat files up to version 7, with each variable's size checked before it is read."""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
from scipy.io.matlab import MatReadError, mat_struct

from codes.errors import InputError
from codes.io.contents import located
from codes.io.keys import has_role
from codes.io.validation import check_shape

_HDF5 = (b"MATLAB 7.3", b"\x89HDF")
_DAMAGE = (MatReadError, OSError, ValueError, TypeError, IndexError, KeyError, zlib.error)
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the other types of element
# The elements of an array of each class that holds numbers: flags, shape, name and data.
_ELEMENTS = {4: 4, 5: 6} | dict.fromkeys(range(6, 16), 4)
_BYTE_LIMIT = 1 << 32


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
            if head.startswith(b"MATLAB"):
                data = memoryview(stream.read())
                _check_elements(data[128:], "<" if data[126:128] == b"IM" else ">")
            listed = scipy.io.whosmat(stream)
            wanted = []
            for name, shape, kind in listed:
                if has_role(name) or kind == "struct" or len(listed) == 1:
                    wanted.append(name)
                    with located(f"key {name!r}"):
                        check_shape(math.prod(shape[:-1]), max((*shape[-1:], 1)))
            found = scipy.io.loadmat(stream, variable_names=wanted, struct_as_record=False)
        return {name: _plain(found[name]) if name in wanted else None for name, _, _ in listed}
    except InputError:
        raise
    except (*_DAMAGE, struct.error, ArithmeticError, MemoryError, NameError, RuntimeError) as error:
        raise InputError(f"the .mat file is truncated or damaged ({error}).") from None


def _check_elements(data: memoryview, order: str) -> None:
    """SciPy's reader crashes the process where it expects numbers and finds anything else."""
    for kind, body in _elements(data, order):
        if kind == _COMPRESSED:
            _check_elements(memoryview(zlib.decompressobj().decompress(body, _BYTE_LIMIT)), order)
        elif kind == _MATRIX and body:
            kinds, parts = zip(*_elements(body, order), strict=True)
            (flags, _), shape = struct.unpack(order + "2I", parts[0]), parts[1]
            if (needed := _ELEMENTS.get(flags & 0xFF)) and (
                len(kinds) != needed + (flags >> 11 & 1) or {*kinds} - _NUMBERS or len(shape) < 8
            ):
                raise ValueError("an array lacks one of its parts")
            _check_elements(body, order)
        elif kind not in (*_NUMBERS, _MATRIX):
            raise ValueError(f"no element has the type {kind}")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "2I", data, at)
        if kind >> 16:  # up to four bytes, packed into the tag
            kind, size = kind & 0xFFFF, 0
        if at + 8 + size > len(data):
            raise ValueError("an element is cut short")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (-size % 8) * (kind != _COMPRESSED)


def _plain(value: Any) -> Any:
    """MATLAB wraps even a number or a struct in a 1×1 array."""
    if scipy.sparse.issparse(value):
        parts = ("data", "indices", "indptr") if value.format == "csc" else ("data", "row", "col")
        return {part: getattr(value, part) for part in ("format", "shape", *parts)}
    if isinstance(value, mat_struct):
        return {name: _plain(item) for name, item in vars(value).items() if name != "_fieldnames"}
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
    rows = [item if isinstance(item, list) else np.ravel(item).tolist() for item in items]
    return [row[0] if len(row) == 1 and isinstance(row[0], str) else row for row in rows]
