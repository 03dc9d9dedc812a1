"""Which channel follows which operation. Every circuit and every search reads this table.

A Pauli term is numbered x + 2z on the first qubit, plus SECOND times that on the second. Its
*intensity* is the mean of a Poisson process that applies it, so to first order its probability.
"""

from typing import NamedTuple

import numpy as np

from codes.kernels import Floats
from runner.circuit import operations as op

X, Z, Y = 1, 2, 3
SECOND = 4
_ALMOST_ONE = 1 - 1e-12  # a flip with chance ½ would have an infinite intensity


class Channel(NamedTuple):
    source: str  # its total rate is the model's p_<source>
    width: int = 1
    flip: int | None = None  # the only term, or None for all of them
    biased: bool = False

    def intensities(self, rates: Floats, bias: float | None) -> Floats:
        """A row per rate: independent Poisson processes, one per term, that give this channel.

        Intensities of faults with one effect add. A term is negative if no such processes exist.
        """
        size = 4**self.width
        table = np.zeros((len(rates), size))
        if self.flip is not None:
            table[:, self.flip] = _decay(rates * 2) / 2
        elif bias is None or not self.biased:
            table[:, 1:] = (_decay(rates * size / (size - 1)) / size)[:, None]
        else:
            # The channel shrinks products of Z's by one factor, and other Paulis by another.
            only_z = [term for term in range(1, size) if not term & (X + SECOND * X)]
            count, rest = len(only_z), rates / (1 + bias)
            each_z, each_other = (rates - rest) / count, rest / (size - 1 - count)
            other = _decay(size * each_other) / size
            shrunk = _decay((count + 1) * each_z + (size - count - 1) * each_other)
            table[:, 1:] = other[:, None]
            table[:, only_z] = ((shrunk - (size - count - 1) * other) / (count + 1))[:, None]
        return table


def _decay(loss: Floats) -> Floats:
    return -np.log1p(-np.minimum(loss, _ALMOST_ONE))


CHANNELS = {
    op.RESET_Z: Channel("init", flip=X),
    op.RESET_X: Channel("init", flip=Z),
    # Z takes any state on the equator to the orthogonal one, so it serves a site at every angle.
    op.SITE: Channel("init", flip=Z),
    # A measurement's flip comes before it, and is written as a wrong outcome.
    op.MEASURE_Z: Channel("meas", flip=X),
    op.MEASURE_X: Channel("meas", flip=Z),
    op.MEASURE_Y: Channel("meas", flip=X),
    op.HADAMARD: Channel("1q"),
    op.SQRT_X: Channel("1q"),
    op.SQRT_X_DAG: Channel("1q"),
    op.ROTATE: Channel("1q"),
    op.CX: Channel("2q", width=2),
    op.CZ: Channel("2q", width=2, biased=True),
    op.ROTATE_ZZ: Channel("2q", width=2, biased=True),
    # For each moment that idling.py names.
    op.IDLE: Channel("idle", biased=True),
    op.WAIT: Channel("wait", biased=True),
}
