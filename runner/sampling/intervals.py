"""Likelihood intervals, for independent trials and for states that fail together."""

import math
from functools import lru_cache, partial

import scipy  # its optimize loads on first use

# An interval holds the rates that are at least 1/1000 as likely as the best, as in sinter's plots.
LIKELIHOOD_FACTOR = 1000


@lru_cache(1024)  # a soft run's curve has the same counts at many thresholds
def likelihood_interval(hits: float, trials: float) -> tuple[float, float]:
    excess = partial(_log_likelihood, hits, trials)
    best = hits / trials
    floor = excess(best) - math.log(LIKELIHOOD_FACTOR)

    def edge(limit: float) -> float:
        if excess(limit) >= floor:
            return float(round(limit))
        return scipy.optimize.brentq(
            lambda rate: excess(rate) - floor, best, limit, xtol=1e-300, maxiter=2000
        )

    return edge(1e-100), edge(1 - 1e-16)


def rare_interval(total: float, squared: float, trials: float, size: int) -> tuple[float, float]:
    """For `total / trials`, when a shot holds up to `size` trials and mostly adds nothing.

    `total` and `squared` are the sums of what each shot adds, and of its square. That may be a
    number of wrong states, or an infidelity. Their ratio is the weight of a typical failure, and
    the trials count as so many times fewer.
    """
    weight = min(squared / total, size) if total and squared else size
    hits, fewer = min(total, trials) / weight, trials / weight
    best, (low, high) = hits / fewer, likelihood_interval(hits, fewer)
    # Shots with every state wrong may be too rare to have been seen. Beyond `turn`, supposing
    # such shots costs less likelihood than supposing more of the kind that was seen.
    if weight < size and (turn := best / (1 - weight / size)) < high:
        spent = _log_likelihood(hits, fewer, best) - _log_likelihood(hits, fewer, turn)
        unseen = -math.expm1((spent - math.log(LIKELIHOOD_FACTOR)) * size / trials)
        high = max(high, turn + (1 - turn) * unseen)
    return low, high


def independent_trials(total: int, squared: int, shots: int, size: int) -> float:
    """How many independent trials would give the variance of `total / (shots × size)`.

    Each shot adds from 0 to `size`. It counts as one trial if its verdicts are all alike, and as
    `size` at most.
    """
    spread = shots * squared - total**2  # shots² times the variance of one shot
    if spread <= 0:
        return shots
    return shots * min(max(total * (shots * size - total) / spread, 1), size)


def _log_likelihood(hits: float, trials: float, rate: float) -> float:
    """In plain floats, as a root takes dozens of calls. An outcome never seen adds nothing."""
    misses = trials - hits
    return (hits and hits * math.log(rate)) + (misses and misses * math.log1p(-rate))
