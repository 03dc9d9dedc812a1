"""The errors of a detector error model as arrays, read from its text.

That is many times faster than walking stim's Python objects.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
import stim
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Words

Syndrome = tuple[int, ...]

_ERROR = re.compile(r"^error(?:\[([^\]]*)\])?\(([^)]*)\)(.*)", re.MULTILINE)
_OBSERVABLE, _END = -1, -2  # tokens beside the targets' own numbers
_AT_ONCE = 20_000  # instructions or rows, to bound the memory of Python's objects


class Syndromes(Sequence[Syndrome]):
    """Reads as a list of sorted tuples, in a tenth of the memory."""

    def __init__(self, matrix: scipy.sparse.csr_array) -> None:
        self.matrix = matrix

    @classmethod
    def of(cls, syndromes: Sequence[Syndrome], detectors: int) -> "Syndromes":
        if isinstance(syndromes, Syndromes):
            return syndromes
        starts = np.cumsum([0, *map(len, syndromes)], dtype=np.int32)
        columns = np.fromiter(chain.from_iterable(syndromes), np.int32, starts[-1])
        ones, shape = np.ones(len(columns), np.uint8), (len(syndromes), detectors)
        return cls(scipy.sparse.csr_array((ones, columns, starts), shape=shape))

    def __len__(self) -> int:
        return int(self.matrix.shape[0])

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, slice):
            return Syndromes(self.matrix[row])
        row, starts = range(len(self))[row], self.matrix.indptr
        return tuple(self.matrix.indices[starts[row] : starts[row + 1]].tolist())

    def __iter__(self) -> Iterator[Syndrome]:
        numbers = np.arange(self.matrix.shape[1]).astype(object)  # shared by all the tuples
        for first in range(0, len(self), _AT_ONCE):
            starts = self.matrix.indptr[first : first + _AT_ONCE + 1]
            flat = tuple(numbers[self.matrix.indices[starts[0] : starts[-1]]].tolist())
            yield from (flat[a:b] for a, b in pairwise((starts - starts[0]).tolist()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


class ErrorLines(NamedTuple):
    """A row per possible error, or per component of one."""

    lines: NDArray[np.int64]  # the error that the row belongs to
    tags: list[str]
    probabilities: NDArray[np.float64]
    detectors: scipy.sparse.csr_array
    effects: Words


def read_lines(dem: stim.DetectorErrorModel, *, split: bool = False) -> ErrorLines:
    flat, shape = dem.flattened(), (dem.num_detectors, dem.num_observables)
    pieces = [
        _read(str(flat[first : first + _AT_ONCE]), first, split, *shape)
        for first in range(0, max(len(flat), 1), _AT_ONCE)
    ]
    lines, tags, probabilities, detectors, effects = zip(*pieces, strict=True)
    return ErrorLines(
        np.concatenate(lines),
        list(chain.from_iterable(tags)),
        np.concatenate(probabilities),
        scipy.sparse.vstack(detectors, format="csr"),
        np.concatenate(effects),
    )


def _read(text: str, first: int, split: bool, detectors: int, observables: int) -> ErrorLines:
    errors = [error for error in _ERROR.findall(text) if float(error[1]) > 0]
    sizes = np.array([1 + split * targets.count("^") for _, _, targets in errors], np.int64)
    lines = np.repeat(np.arange(len(errors)), sizes)
    numbers = "".join(f"{targets} {_END}" for _, _, targets in errors).replace("D", "")
    numbers = numbers.replace("L", f"{_OBSERVABLE} ").replace("^", str(_END) * split)
    tokens = np.fromstring(numbers, np.int32, sep=" ")
    rows = np.cumsum(tokens == _END, dtype=np.int32)
    observed = np.roll(tokens == _OBSERVABLE, 1)
    fired = (tokens >= 0) & ~observed

    matrix = scipy.sparse.csr_array(
        (np.ones(fired.sum(), np.uint8), (rows[fired], tokens[fired])), (len(lines), detectors)
    )
    matrix.data &= 1
    matrix.eliminate_zeros()
    effects = np.zeros((len(lines), gf2.word_count(observables)), np.uint64)
    word, bit = np.divmod(tokens[observed].astype(np.uint64), 64)
    np.bitwise_xor.at(effects, (rows[observed], word), np.uint64(1) << bit)
    return ErrorLines(
        first + lines,
        [errors[line][0] for line in lines.tolist()],
        np.array([float(p) for _, p, _ in errors])[lines],
        matrix,
        effects,
    )
