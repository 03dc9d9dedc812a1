"""Linear algebra over GF(2), on dense 0/1 arrays that are bit-packed for the work."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes.kernels import kernel

Bits = NDArray[np.uint8]
Words = NDArray[np.uint64]


def word_count(width: int) -> int:
    return max(1, -(-width // 64))


def pack_bytes(bits: NDArray) -> Bits:
    """Pack the last axis as stim does: into bytes, column 0 in the lowest bit."""
    return np.packbits(bits, axis=-1, bitorder="little")


def bytes_to_words(packed: Bits) -> Words:
    """Pad each row of bytes to at least one whole 64-bit word."""
    words = np.zeros((*packed.shape[:-1], word_count(8 * packed.shape[-1])), np.uint64)
    words.view(np.uint8)[..., : packed.shape[-1]] = packed
    return words


def words_to_bytes(words: Words, width: int) -> Bits:
    return words.view(np.uint8)[..., : -(-width // 8)]


def pack(bits: NDArray) -> Words:
    return bytes_to_words(pack_bytes(bits))


def unpack(words: NDArray, width: int) -> Bits:
    """The first `width` bits of each row of words, or of bytes."""
    octets = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=width, bitorder="little")


def words_to_integers(words: Words) -> list[int]:
    """Each row as one of Python's integers, which have any number of bits."""
    if words.shape[1] == 1:
        return list(words[:, 0].tolist())
    return [int.from_bytes(row.tobytes(), "little") for row in words]


def integers_to_words(masks: Sequence[int], width: int) -> Words:
    if (count := word_count(width)) == 1:
        return np.array(masks, np.uint64).reshape(-1, 1)
    octets = bytearray().join(each.to_bytes(8 * count, "little") for each in masks)
    return np.frombuffer(octets, np.uint64).reshape(-1, count)


def from_supports(rows: Sequence[Iterable[int]], width: int) -> Bits:
    matrix = np.zeros((len(rows), width), np.uint8)
    for index, support in enumerate(rows):
        matrix[index, list(support)] = 1
    return matrix


def supports(matrix: Bits) -> list[list[int]]:
    return [np.flatnonzero(row).tolist() for row in matrix]


def overlaps(a: Bits, b: Bits) -> Bits:
    """a·bᵀ: the parity of the overlap of each row of `a` with each row of `b`."""
    if a.shape[0] * b.size < 1 << 18:
        return ((a @ b.T) & 1).astype(np.uint8)  # uint8 wraps at 256, which keeps the parity
    return (scipy.sparse.csr_array(a) @ scipy.sparse.csr_array(b).T).toarray() & 1


@kernel(allocates=True)
def _eliminate(rows: Words, order: NDArray[np.int64]) -> NDArray[np.int64]:
    pivots = np.empty(min(len(rows), len(order)), np.int64)
    found = 0
    for column in order:
        word, bit = column >> 6, np.uint64(1) << np.uint64(column & 63)
        source = found
        while source < len(rows) and not rows[source, word] & bit:
            source += 1
        if source == len(rows):
            continue
        for w in range(rows.shape[1]):
            rows[found, w], rows[source, w] = rows[source, w], rows[found, w]
        for other in range(len(rows)):
            if other != found and rows[other, word] & bit:
                for w in range(rows.shape[1]):
                    rows[other, w] ^= rows[found, w]
        pivots[found] = column
        found += 1
    return pivots[:found]


def row_reduce(matrix: Bits, order: NDArray | None = None) -> tuple[Bits, NDArray[np.int64]]:
    """The reduced matrix and its pivot columns, taken from `order` (default: left to right).

    Row i holds pivot i. The rows after the last pivot are zero on every column of `order`.
    """
    width = matrix.shape[1]
    rows = pack(matrix)
    pivots = _eliminate(rows, np.arange(width) if order is None else np.asarray(order, np.int64))
    return unpack(rows, width), pivots


def rank(matrix: Bits) -> int:
    return len(_eliminate(pack(matrix), np.arange(matrix.shape[1])))


def solve(matrix: Bits, targets: Bits) -> Bits | None:
    """Rows v with matrix·v = t for each row t of `targets`; None if any has no solution."""
    width = matrix.shape[1]
    reduced, pivots = row_reduce(np.hstack([matrix, targets.T]), np.arange(width))
    if reduced[len(pivots) :].any():
        return None
    solution = np.zeros((len(targets), width), np.uint8)
    solution[:, pivots] = reduced[: len(pivots), width:].T
    return solution
