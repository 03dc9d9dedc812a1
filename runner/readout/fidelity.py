"""A state's fidelity from the means of its X̄ and Ȳ, as measured and as predicted.

The ideal state has the Bloch vector (cos θ, sin θ, 0), so F = (1 + x cos θ + y sin θ)/2. That is a
weighted sum of two independent rates. Its interval holds each value for which some pair of rates is
within the likelihood factor of the best pair: the profile likelihood.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # its optimize and special load on first use

from runner.sampling.intervals import LIKELIHOOD_FACTOR

_NEGLIGIBLE = 1e-12  # cos(π/2) is not quite 0 in floats


class Tally(NamedTuple):
    hits: float
    trials: int


class Estimate(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def columns(self, name: str) -> dict[str, float]:
        return dict(zip((name, f"{name}_low", f"{name}_high"), self, strict=True))


def measured_fidelity(theta: float, minus: Mapping[str, Tally]) -> Estimate:
    """From how often X and Y gave −1. It is not clipped, which would bias a mean of many."""
    weights = {"X": math.cos(theta), "Y": math.sin(theta)}
    terms = [(-weight, minus.get(logical)) for logical, weight in weights.items()]
    return weighted_sum((1 + sum(weights.values())) / 2, terms)


def predicted_fidelity(
    theta: float, errors: Mapping[str, Tally], sines: Mapping[str, float]
) -> Estimate:
    """From each readout's sum of sin²(δ/2) and mean of sin δ, if it sees the angle θ + δ."""
    cos, sin = math.cos(theta), math.sin(theta)
    tilt = cos * sin * (sines.get("Y", 0) - sines.get("X", 0)) / 2
    return weighted_sum(1 + tilt, [(-(cos**2), errors.get("X")), (-(sin**2), errors.get("Y"))])


def weighted_sum(offset: float, terms: Sequence[tuple[float, Tally | None]]) -> Estimate:
    """`offset` plus each weight times its rate. It is unknown if a rate that counts is."""
    needed = [(weight, *(t or (0, 0))) for weight, t in terms if abs(weight) > _NEGLIGIBLE]
    weights, hits, trials = np.array(needed, float).T
    if not trials.all():
        return Estimate()

    def rates(pull: float) -> np.ndarray:
        """Those that maximise the log likelihood plus `pull` times the sum: a quadratic's root."""
        force = pull * weights
        turned, size = force > 0, np.abs(force)  # by symmetry, each is pushed towards 0
        own = np.where(turned, trials - hits, hits)
        root = np.sqrt((trials - size) ** 2 + 4 * size * (trials - own))
        pushed = 2 * own / (trials + size + root)
        return np.where(turned, 1 - pushed, pushed)

    def likelihood(pull: float) -> float:
        rate = rates(pull)
        return (scipy.special.xlogy(hits, rate) + scipy.special.xlog1py(trials - hits, -rate)).sum()

    def edge(pull: float) -> float:
        floor = likelihood(0) - math.log(LIKELIHOOD_FACTOR)
        while likelihood(pull) > floor:
            if abs(pull) * _NEGLIGIBLE > trials.max():  # every rate is at the end of its range
                return pull
            pull *= 2
        return scipy.optimize.brentq(lambda trial: likelihood(trial) - floor, 0, pull)

    return Estimate(*(float(offset + weights @ rates(pull)) for pull in (0, edge(-1), edge(1))))
