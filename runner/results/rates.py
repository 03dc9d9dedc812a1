"""Rates, likelihood intervals and volume from counts."""

import math
from functools import lru_cache, partial

import scipy  # its optimize loads on first use

from runner.sampling.counts import Tally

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


def sampled_columns(
    tally: Tally, states: int, injection: int, growth: int, expected_acceptance: float | None = None
) -> dict[str, float | int | None]:
    """Every column that follows from counts. What is left out was not measured, and is null."""
    columns: dict[str, float | int | None] = {"shots": tally.shots}
    acceptance = expected_acceptance
    if tally.shots:
        acceptance = tally.kept / tally.shots
        columns |= tally._asdict() | _rate("discard_rate", tally.shots - tally.kept, tally.shots)
    if tally.kept:
        columns |= _rate("error_total", tally.errors, tally.kept) | _marginal(tally, states)
        columns["error_correlated"] = tally.errors_correlated / tally.kept
        columns["error_per_state"] = tally.errors / tally.kept / states
    if acceptance and math.isfinite(volume := injection / acceptance + growth):
        columns |= {"volume": volume, "volume_per_state": volume / states}
    return columns | {"volume_injection": injection, "volume_growth": growth}


def state_columns(errors: int | None, kept: int | None) -> dict[str, float | int | None]:
    """One state's counts and rate. Its failures are independent from shot to shot."""
    columns: dict[str, float | int | None] = {"kept": kept, "errors": errors}
    return columns | _rate("error", errors, kept) if kept and errors is not None else columns


def _rate(name: str, hits: float, trials: float) -> dict[str, float]:
    low, high = likelihood_interval(hits, trials)
    return {name: hits / trials, f"{name}_low": low, f"{name}_high": high}


def _marginal(tally: Tally, states: int) -> dict[str, float]:
    """The states of one shot fail together, so they are fewer independent trials than it seems."""
    clump = tally.wrong_states_squared / tally.wrong_states if tally.errors else states
    hits, trials = tally.wrong_states / clump, states * tally.kept / clump
    best, (low, high) = hits / trials, likelihood_interval(hits, trials)
    # Shots with every state wrong may be too rare to have been seen. Beyond `turn`, supposing
    # such shots costs less likelihood than supposing more of the kind that was seen.
    if clump < states and (turn := best / (1 - clump / states)) < high:
        spent = _log_likelihood(hits, trials, best) - _log_likelihood(hits, trials, turn)
        unseen = -math.expm1((spent - math.log(LIKELIHOOD_FACTOR)) / tally.kept)
        high = max(high, turn + (1 - turn) * unseen)
    return {
        "error_marginal": tally.wrong_states / (states * tally.kept),
        "error_marginal_low": low,
        "error_marginal_high": high,
    }


def _log_likelihood(hits: float, trials: float, rate: float) -> float:
    """In plain floats, as a root takes dozens of calls. An outcome never seen adds nothing."""
    misses = trials - hits
    return (hits and hits * math.log(rate)) + (misses and misses * math.log1p(-rate))
