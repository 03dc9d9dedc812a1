"""Bits of 64-bit words, for compiled code; and random words to hash sets with."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from codes.kernels import i64, inlined, kernel


@intrinsic
def _trailing_zeros(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


@intrinsic
def _ones(context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@kernel
def lowest_bit(word: Any) -> int:
    """The place of the lowest 1 of a word, signed or not."""
    return _trailing_zeros(np.uint64(word))  # type: ignore[call-arg]


@kernel
def count_bits(word: Any) -> int:
    return _ones(np.uint64(word))  # type: ignore[call-arg]


@inlined
def has_bit(words: NDArray[np.uint64], place: Any) -> Any:
    at = np.uint64(place)
    return words[at >> np.uint64(6)] >> (at & np.uint64(63)) & np.uint64(1) != 0


@inlined
def flip_bit(words: NDArray[np.uint64], place: Any) -> None:
    at = np.uint64(place)
    words[at >> np.uint64(6)] ^= np.uint64(1) << (at & np.uint64(63))


@inlined
def copy_words(source: NDArray[np.uint64], target: NDArray[np.uint64]) -> None:
    for w in range(len(target)):
        target[w] = source[w]


@inlined
def next_bit(words: NDArray[np.uint64], start: int) -> Any:
    """The place of the first 1 from `start` on, or −1."""
    start = max(start, 0)
    skipped = np.uint64(start & 63)
    for w in range(start >> 6, len(words)):
        if words[w] >> skipped:
            return 64 * w + lowest_bit(words[w] >> skipped << skipped)
        skipped = np.uint64(0)
    return i64(-1)


def random_hashes(count: int, stream: int) -> NDArray[np.uint64]:
    """A word per item. A set's hash is the XOR of its items', so hashes add as the sets do."""
    return np.random.default_rng(stream).integers(0, 1 << 64, count, np.uint64)
