"""Random numbers for kernels, which cannot hold a NumPy Generator without counting references."""

import math
from typing import Any

import numpy as np

from codes.kernels import inlined, subroutine
from runner.design.search.kernel_data import Record

# SplitMix64 steps a counter by an odd number, and scrambles it with these multipliers and shifts.
_INCREMENT = 0x1E3779B97F4A7C15
_FIRST_MULTIPLIER, _SECOND_MULTIPLIER = 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


class RandomStream(Record):
    counter: int

    @classmethod
    def seeded_by(cls, rng: np.random.Generator) -> "RandomStream":
        return cls.new(counter=rng.integers(0, 1 << 62, 1))


@inlined
def random_word(stream: RandomStream) -> Any:
    stream.counter += _INCREMENT
    word = np.uint64(stream.counter)
    word = (word ^ (word >> np.uint64(30))) * np.uint64(_FIRST_MULTIPLIER)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(_SECOND_MULTIPLIER)
    return np.int64(word ^ (word >> np.uint64(31)))


@inlined
def random_below(stream: RandomStream, limit: int) -> int:
    """A fraction of 31 bits times the limit, which spares a division."""
    return (random_word(stream) & 0x7FFFFFFF) * limit >> 31


@subroutine
def random_exponential(stream: RandomStream) -> float:
    """Of mean 1. Metropolis accepts a step that costs less than the temperature times this."""
    return -math.log(((random_word(stream) & 0xFFFFFFFF) + 1) / 2**32)
