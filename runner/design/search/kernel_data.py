"""The two containers that the search's kernels use beside plain arrays."""

from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.kernels import Ints

Records = Any  # an array of some `Record`


class Record:
    """Declares fields that a kernel can change by name, which a named tuple's cannot be.

    Subclasses are never instantiated: the methods give NumPy records with the annotated fields.
    Each is an int, a float or a named tuple of those, and starts at zero unless it is given.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        cls.dtype = _dtype(cls)

    @classmethod
    def array(cls, length: int, **fields: Any) -> Records:
        """A field that is a named tuple is given as a tuple of columns."""
        records = np.zeros(length, cls.dtype)
        for name, values in fields.items():
            if isinstance(values, tuple):
                for part, column in zip(cls.dtype[name].names or (), values, strict=True):
                    records[name][part] = column
            else:
                records[name] = values
        return records

    @classmethod
    def new(cls, **fields: Any) -> Self:
        return cls.array(1, **fields)[0]


def _dtype(kind: Any) -> np.dtype:
    if kind in (int, float):
        return np.dtype(np.int64 if kind is int else np.float64)
    fields = [(name, _dtype(of)) for name, of in kind.__annotations__.items()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


class Lists(NamedTuple):
    """A list for each key, as in a sparse matrix: `items[starts[key] : starts[key + 1]]`."""

    starts: Ints
    items: NDArray

    @classmethod
    def by_key(cls, keys: NDArray, items: NDArray, key_count: int) -> "Lists":
        """Items with the same key keep their order."""
        order = np.argsort(keys, kind="stable")
        return cls(np.searchsorted(keys[order], np.arange(key_count + 1)), items[order])


def signed_words(bits: NDArray) -> Ints:
    """As `gf2.pack`, but signed: numba makes floats of a mix of signed and unsigned words."""
    return gf2.pack(bits).view(np.int64)
