"""Bits of 64-bit words, for compiled code; and random words to hash sets with."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from codes.kernels import kernel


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


def random_hashes(count: int, stream: int) -> NDArray[np.uint64]:
    """A word per item. A set's hash is the XOR of its items', so hashes add as the sets do."""
    return np.random.default_rng(stream).integers(0, 1 << 64, count, np.uint64)
