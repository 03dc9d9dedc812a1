"""How often a readout's kept outcomes are wrong under the noise model, by sampling.

A readout that is left with a flip sees the state at θ + π. Where a state has several rotations, it
may also see another wrong angle θ + δ. Each counts as sin²(δ/2), which is 1 for a flip.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from runner.readout.decoding import BATCH, Readout
from runner.readout.fidelity import Tally
from runner.sampling.sparse import SparseSampler


class Predicted(NamedTuple):
    errors: Tally  # the sum of sin²(δ/2) over the kept shots
    sine: float  # the mean of sin δ


def predict(readout: Readout, shots: int, seed: int) -> dict[tuple[str, int], Predicted]:
    """By X or Y, and state: for all that the readout reads."""
    source = SparseSampler(readout.faults, readout.postselected, np.random.default_rng(seed))
    logicals = readout.setting.logical if readout.setting else "XY"
    sums = np.zeros((len(logicals), 3, len(readout.states)))
    for start in range(0, shots, BATCH):
        events, flips = map(np.ascontiguousarray, source.sample(min(BATCH, shots - start)))
        kept = readout.accepts(events)
        kept = kept if kept.ndim == 2 else kept[:, None]
        some = kept.any(axis=1)
        width = readout.observables + len(readout.experiment.infidelity.rotations)
        left, fired = np.split(gf2.unpack(flips[some], width), [readout.observables], axis=1)
        left = left ^ readout.correction(events[some])
        # Under the noiseless readout, Ȳ is flipped by either of the Z̄ part and the X̄ part.
        parts = np.split(left, len(logicals), axis=1)
        for total, flipped in zip(sums, np.bitwise_xor.accumulate(parts), strict=True):
            values = np.array([*_angle_errors(readout, flipped, fired), np.ones(flipped.shape)])
            total += (values * kept[some]).sum(axis=1)
    return {
        (logical, state): Predicted(Tally(errors, int(count)), sines / max(count, 1))
        for logical, total in zip(logicals, sums, strict=True)
        for state, (errors, sines, count) in zip(readout.states, total.T.tolist(), strict=True)
    }


def _angle_errors(readout: Readout, flipped: gf2.Bits, fired: gf2.Bits) -> tuple[NDArray, NDArray]:
    """sin²(δ/2) and sin δ, for each shot and each of the readout's states."""
    infidelity = readout.experiment.infidelity
    if not infidelity.rotations:
        return flipped, np.zeros(flipped.shape)
    flips = np.hstack([np.zeros((len(fired), 2 * infidelity.states), np.uint8), fired])
    flips[:, readout.states] = flipped
    return infidelity.chances(flips)[:, readout.states], infidelity.sines(flips)[:, readout.states]
