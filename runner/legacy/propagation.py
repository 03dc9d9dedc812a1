"""What runner.design.propagation offered beside today's names."""

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Words
from runner.analysis import score
from runner.design.model import Design
from runner.design.search.propagation import Faults, final_signatures
from runner.noise import Rates
from runner.noise.channels import CHANNELS


def intensities(rates: Rates) -> NDArray[np.float64]:
    """The Poisson intensity of one Pauli term of each channel, in the order of `rates`."""
    terms = {
        channel.source: channel.intensities(np.array([rates.of(channel.source)]), None).max()
        for channel in CHANNELS.values()
    }
    return np.array([terms[name.removeprefix("p_")] for name in Rates._fields])


def final_flips(design: Design, readout: Words) -> tuple[Words, Words]:
    """With a row of zeros for each ancilla."""
    states = score.state_signatures(design.states)
    final = final_signatures(design, readout, states, states)
    x, z = np.pad(final, ((0, 0), (0, len(design.code.checks)), (0, 0)))
    return x, z


def weigh_faults(
    found: Words, weight: NDArray[np.float64], singles: Words
) -> tuple[float, float, float, float]:
    return score.weigh_faults(Faults(found, weight), singles)
