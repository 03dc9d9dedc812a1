"""Words for compiled loops: random hashes, and operations that LLVM makes one instruction."""

from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

_trailing_zeros: Any = numbers.trailing_zeros


@numba.njit(cache=True, nogil=True)
def lowest_bit(word: np.uint64) -> Any:
    return np.int64(_trailing_zeros(word))


@numba.njit(cache=True, nogil=True)
def count_bits(word: np.uint64) -> int:
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


def random_hashes(count: int, stream: int) -> NDArray[np.uint64]:
    return np.random.default_rng(stream).integers(0, 1 << 64, count, np.uint64)
