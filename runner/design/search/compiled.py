"""What the search kernels share: how they are compiled, random numbers, and sets as bits."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes import gf2, kernels
from codes.bits import count_bits, lowest_bit

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
kernel, routine, inlined = kernels.kernel, kernels.subroutine, kernels.inlined


def stream(rng: np.random.Generator) -> Ints:
    """The state of `draw`: a kernel cannot hold a Generator."""
    return rng.integers(0, 1 << 62, 1)


@inlined
def draw(state: Ints) -> Any:
    """64 random bits, by SplitMix64."""
    state[0] += np.int64(0x1E3779B97F4A7C15)
    word = np.uint64(state[0])
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(word ^ (word >> np.uint64(31)))


@inlined
def below(state: Ints, limit: int) -> int:
    return (draw(state) & 0x7FFFFFFF) * limit >> 31


@routine
def exponential(state: Ints) -> float:
    return -math.log(((draw(state) & 0xFFFFFFFF) + 1) / 2**32)


@inlined
def lowest(word: int) -> int:
    return lowest_bit(np.uint64(word))


@inlined
def weight(word: int) -> int:
    return count_bits(np.uint64(word))


def as_words(bits: NDArray) -> Ints:
    """Signed, because numba turns arithmetic between signed and unsigned words into floats."""
    return gf2.pack(bits).view(np.int64)


def grouped(keys: NDArray, size: int) -> tuple[Ints, Ints]:
    """`order[starts[key] : starts[key + 1]]` lists the places of each key."""
    order = np.argsort(keys, kind="stable")
    return np.searchsorted(keys[order], np.arange(size + 1)), order
