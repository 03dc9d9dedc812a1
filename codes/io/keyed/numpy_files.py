""".npy and .npz, with every header checked before its array is allocated."""

import math
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from codes.errors import InputError
from codes.io.contents import located
from codes.io.keyed.sparse import PARTS
from codes.io.keys import has_role, matrix_role
from codes.io.validation import check_shape

NPY_MAGIC, ZIP_MAGIC = b"\x93NUM", b"PK\x03\x04"
_BYTE_LIMIT = 1 << 29  # for arrays that are not matrices, such as sparse indices


def load_npy(path: Path) -> NDArray:
    with path.open("rb") as stream:
        return _array(stream, path.stat().st_size)


def load_npz(path: Path) -> dict[str, Any]:
    """The arrays by key. Those that cannot be part of a code are not read, and appear as None."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [info for info in archive.infolist() if info.filename.endswith(".npy")]
            if not members:
                raise InputError("this zip archive or workbook holds no NumPy arrays; save as CSV.")
            record: dict[str, Any] = {}
            for member in members:
                key = member.filename.removesuffix(".npy")
                owner, _, part = key.rpartition("_")
                in_sparse = bool(owner and part in PARTS and matrix_role(owner))
                value = None
                if in_sparse or key in PARTS or has_role(key) or len(members) == 1:
                    with located(f"key {key!r}"), archive.open(member) as stream:
                        value = _array(stream, member.file_size, dense=part not in PARTS)
                if in_sparse:
                    record.setdefault(f"{owner}_", {})[part] = value
                else:
                    record[key] = value
            return record
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"the .npz archive is truncated or damaged ({error}).") from None


def _array(stream: IO[bytes], size: int, *, dense: bool = True) -> NDArray:
    npy = np.lib.format
    try:
        old = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    except (ValueError, SyntaxError, tokenize.TokenError):
        raise InputError("the .npy header is truncated or damaged.") from None
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled Python objects, which are never loaded; save a dense "
            "array, or use scipy.sparse.save_npz."
        )
    needed = math.prod(shape) * dtype.itemsize
    if dense and len(shape) == 2:
        check_shape(*shape)
    elif needed > _BYTE_LIMIT or min(shape, default=0) < 0:
        raise InputError(f"the array of shape {shape} is too large, or no matrix.")
    if needed > (left := size - stream.tell()):
        raise InputError(f"the file is truncated: the array needs {needed:,} bytes, not {left:,}.")
    if needed < left:
        raise InputError("more data follow the first array; save several with numpy.savez.")
    stream.seek(0)
    try:
        return npy.read_array(stream, allow_pickle=False)
    except ValueError as error:
        raise InputError(f"the array is truncated or damaged ({error}).") from None
