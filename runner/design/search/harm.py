"""How much a fault that fires no detector costs, from the word of bits that says what it spoils.

Where each state has one rotation, the word has a bit per state, and the harm is their count.

Where each has m, the Z of every rotation counts as a logical operator of its own. A state then has
a *field* of m bits, for the parts of which the fault is the product, and one more bit for its X̄. A
fault that equals w parts hides their firing, which has a chance of about tan²(φ/2) each, and then
leaves a wrong angle. All m parts make a Z̄. Designs do not depend on θ, so these are priced at
REFERENCE_THETA, and in units of the harm of one part.
"""

import math
from typing import NamedTuple

import numpy as np

from codes.bits import count_bits, lowest_bit
from codes.kernels import Floats, Ints, inlined, subroutine

REFERENCE_THETA = 0.01


class Harm(NamedTuple):
    parts: int  # m
    passing: Floats  # by w: the chance that the firing of rotations hides the fault
    infidelity: Floats  # by w: of the state then
    reversal: float  # the infidelity of an X̄
    unit: float  # the infidelity that a harm of 1 stands for

    @classmethod
    def of(cls, parts: int) -> "Harm":
        if parts == 1:
            return cls(1, np.ones(2), np.arange(2.0), 0.0, 1.0)
        tangent, w = math.tan(REFERENCE_THETA / 2) ** (1 / parts), np.arange(parts + 1)
        passing = tangent ** (2 * np.minimum(w, parts - w))
        angles = 2 * np.arctan(tangent ** (parts - 2.0 * w)) * (-1.0) ** w
        infidelity = np.sin((angles - REFERENCE_THETA) / 2) ** 2
        unit = float(passing[1] * infidelity[1])
        return cls(parts, passing, infidelity / unit, math.sin(REFERENCE_THETA) ** 2 / unit, unit)

    @property
    def fields(self) -> int:
        """How many states fit in a word."""
        return 64 // (self.parts + 1)

    def bit(self, states: Ints, places: Ints | int) -> Ints:
        """Within each state's field; place m is its X̄. Beyond one word, states share fields."""
        return np.asarray(1 << states % self.fields * (self.parts + 1) + places)


@inlined
def harm_of(harm: Harm, spoiled: int) -> float:
    if harm.parts == 1:
        return float(count_bits(spoiled))
    passing, infidelity = weigh_fields(harm, spoiled)
    return passing * infidelity


@subroutine
def weigh_fields(harm: Harm, spoiled: int) -> tuple[float, float]:
    """The chance that the fault passes, and the states' summed infidelity if it does."""
    passing, infidelity, width = 1.0, 0.0, harm.parts + 1
    left = np.int64(spoiled)
    while left:
        shift = lowest_bit(left) // width * width
        field = left >> shift & (1 << width) - 1
        left ^= field << shift
        equal = count_bits(field & (1 << harm.parts) - 1)
        passing *= harm.passing[equal]
        infidelity += harm.infidelity[equal] + harm.reversal * (field >> harm.parts)
    return passing, infidelity
