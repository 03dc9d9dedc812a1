"""When a qubit idles and when it waits. The exported circuit and the score both read this rule.

A qubit is *live* from its reset until its measurement. A live qubit *idles* in each moment in which
it has no operation. It *waits* in each moment in which another qubit is reset or measured and it is
not, which only SI1000 charges for.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.kernels import Ints
from runner.circuit.operations import COLLAPSING, MEASUREMENTS, NAMES

_COLLAPSES, _MEASURES = (np.isin(range(len(NAMES)), kinds) for kinds in (COLLAPSING, MEASUREMENTS))


class Idling(NamedTuple):
    """Each is indexed by [moment, qubit]."""

    latest: NDArray[np.int32]  # its latest use so far, or −1
    idles: NDArray[np.bool_]
    waits: NDArray[np.bool_]


def idling(moments: Ints, kinds: Ints, qubits: Ints, length: int) -> Idling:
    """From each use of a qubit by an operation, in order of time, in `length` moments from 0."""
    latest = np.full((length, qubits.max(initial=-1) + 1), -1, np.int32)
    latest[moments, qubits] = np.arange(len(qubits))
    busy, collapsing = latest >= 0, np.zeros(latest.shape, bool)
    collapsing[moments, qubits] = _COLLAPSES[kinds]
    np.maximum.accumulate(latest, out=latest)
    live = (latest >= 0) & ~_MEASURES[kinds].take(latest)
    return Idling(latest, live & ~busy, live & ~collapsing & collapsing.any(axis=1, keepdims=True))
