"""A device's measurements, in any of the forms that they come in, as an array of shots × bits.

Qiskit writes bit 0 last, in its counts, its memory strings and its `BitArray`. An array has bit 0
first. A DataFrame's columns may come in any order, so they go by their names.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from codes import InputError, gf2
from codes.io.contents import quoted

_BIT_NAME = re.compile(r"([^\W\d]*)[ \[(]?(\d+)[\])]?")  # 3, m3, m_3 or m[3]


def as_bits(measurements: Any, width: int, readout: str | None) -> NDArray[np.bool_]:
    try:
        return _checked(_array(measurements, width), width)
    except InputError as error:
        raise InputError(
            f"measurements must be bits in the shape (shots, {width}), one per measurement of "
            f"qasm(readout={readout!r}), but {error}"
        ) from None


def _array(given: Any, width: int) -> NDArray:
    if isinstance(given, pd.DataFrame):
        return _by_name(given, width)
    if isinstance(given, Mapping):
        return np.repeat(_from_words(list(given), width), _counts(given), axis=0)
    if hasattr(given, "num_bits") and hasattr(given, "array"):  # a BitArray: big-endian bytes
        return gf2.unpack(given.array[..., ::-1], given.num_bits)
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError("its rows differ in length.") from None
    if array.ndim == 1 and all(isinstance(word, str) for word in array):
        return _from_words(array.tolist(), width)
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"this {type(given).__name__} holds text or other objects. Give an array, a DataFrame, "
            "or Qiskit's counts, memory strings or BitArray, such as result[0].data.m."
        )
    return array


def _from_words(words: Sequence[Any], width: int) -> NDArray:
    text = "".join(_digits(word, width) for word in words)
    return (np.frombuffer(text.encode(), np.uint8).reshape(-1, width) == ord("1"))[:, ::-1]


def _digits(word: Any, width: int) -> str:
    """Qiskit also writes an outcome as a whole number, or in hexadecimal."""
    if isinstance(word, str) and re.fullmatch("0x[0-9a-fA-F]+", word):
        word = int(word, 16)
    digits = f"{word:0{width}b}" if isinstance(word, Integral) else str(word).replace(" ", "")
    if digits.strip("01"):
        raise InputError(f"{quoted(word)} is no string of 0 and 1.")
    if len(digits) != width:
        raise InputError(f"{quoted(word)} has {len(digits)} bits.")
    return digits


def _counts(counts: Mapping) -> NDArray[np.int64]:
    for word, count in counts.items():
        if not isinstance(count, Real) or count < 0 or count % 1 != 0:
            raise InputError(f"the count of {quoted(word)} is {quoted(count)}, no number of shots.")
    return np.array(list(counts.values()), np.int64)


def _by_name(frame: pd.DataFrame, width: int) -> NDArray:
    names = [_BIT_NAME.fullmatch(str(column).strip()) for column in frame.columns]
    if not any(names) and len(names) == width:
        warnings.warn(
            "the DataFrame's columns are not named by bit, as m_0, m_1, … would be, so they are "
            "taken in the order in which they stand.",
            stacklevel=6,
        )
        return _numbers(frame)
    places: dict[int, int] = {}
    register = next((name[1] for name in names if name), None)
    for place, (column, name) in enumerate(zip(frame.columns, names, strict=True)):
        if not name or name[1] != register or int(name[2]) >= width:
            raise InputError(f"the column {quoted(column)} names none of bits 0 to {width - 1}.")
        if places.setdefault(int(name[2]), place) != place:
            raise InputError(f"two columns name bit {int(name[2])}.")
    if missing := sorted(set(range(width)) - set(places)):
        raise InputError(f"no column names bit {missing[0]}.")
    return _numbers(frame)[:, [places[bit] for bit in range(width)]]


def _numbers(frame: pd.DataFrame) -> NDArray:
    try:
        return frame.to_numpy(np.float32, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("the DataFrame holds text or other objects.") from None


def _checked(bits: NDArray, width: int) -> NDArray[np.bool_]:
    if bits.ndim != 2 or bits.shape[1] != width:
        raise InputError(f"it has shape {bits.shape}.")
    if (other := (bits != 0) & (bits != 1)).any():
        shot, column = np.unravel_index(other.argmax(), other.shape)
        raise InputError(f"shot {shot} has {bits[shot, column]} at {column}.")
    return bits.astype(bool, copy=False)
