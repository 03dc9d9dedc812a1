"""What runner.design.propagation offered beside today's names."""

import numpy as np
from numpy.typing import NDArray

from runner.noise import Rates
from runner.noise.channels import CHANNELS


def intensities(rates: Rates) -> NDArray[np.float64]:
    """The Poisson intensity of one Pauli term of each channel, in the order of `rates`."""
    terms = {
        channel.source: channel.intensities(np.array([rates.of(channel.source)]), None).max()
        for channel in CHANNELS.values()
    }
    return np.array([terms[name.removeprefix("p_")] for name in Rates._fields])
