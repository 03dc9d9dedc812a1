"""Rates, intervals and volumes, from the columns that add."""

import math
from typing import Any

from runner.results.schemas import Row
from runner.sampling.intervals import independent_trials, likelihood_interval, rare_interval


def derived_columns(row: Row, expected_acceptance: float | None = None) -> Row:
    """What follows from a row's sums, its `states` and its volumes per attempt.

    Without shots, volumes rest on `expected_acceptance`. What is left out was not measured.
    """
    shots, states = row["shots"], row["states"]
    if not shots:
        accepted = expected_acceptance or 0.0
        return _volumes(row, accepted, accepted, 1 - accepted)
    kept, state_yield = row["kept"], row["kept_states"] / (shots * states)
    trials = independent_trials(row["kept_states"], row["kept_states_squared"], shots, states)
    columns = _rate("discard_rate", shots - kept, shots)
    columns |= _rate("state_yield", state_yield * trials, trials) | {"state_yield": state_yield}
    columns |= _volumes(row, kept / shots, state_yield, row["hard_rejected"] / shots)
    return columns | (_errors(row) | _pairs(row) if kept else {})


def state_columns(sums: Row, y_states: bool) -> Row:
    """One state's sums, and what follows from them. Its failures are independent between shots."""
    if not sums["kept"] or sums["errors"] is None:
        return sums
    if sums["infidelity_sum"] is None:
        columns = _rate("error", sums["errors"], sums["kept"])
    else:
        columns = _rare("error", sums, "infidelity_sum", sums["kept"], 1)
    if (sines := 0.0 if y_states else sums["sine_sum"]) is not None:
        columns["trace_distance"] = math.hypot(columns["error"], sines / sums["kept"] / 2)
    return sums | columns


def mean_trace_distance(states: list[Row]) -> float | None:
    """Over the states that were ever kept."""
    distances: list[Any] = [state.get("trace_distance") for state in states if state["kept"]]
    return sum(distances) / len(distances) if distances and None not in distances else None


def _errors(row: Row) -> Row:
    kept, kept_states, states = row["kept"], row["kept_states"], row["states"]
    if row["infidelity_sum"] is None:
        failed, columns = row["errors"], _rate("error_total", row["errors"], kept)
        columns |= _rare("error_marginal", row, "wrong_states", kept_states, states)
    else:
        failed = row["block_infidelity_sum"]
        columns = _rare("error_total", row, "block_infidelity_sum", kept, 1)
        columns |= _rare("error_marginal", row, "infidelity_sum", kept_states, states)
    return columns | {
        "error_correlated": row["errors_correlated"] / kept,
        "error_per_state": failed / kept_states,
        "error_pair_independent": columns["error_marginal"] ** 2 if states > 1 else None,
    }


def _pairs(row: Row) -> Row:
    """The chance that two kept states of one attempt are both wrong."""
    wrong = (row["wrong_states_squared"] - row["wrong_states"]) // 2
    if not (kept := (row["kept_states_squared"] - row["kept_states"]) // 2):
        return {}
    if row["wrong_pairs_squared"] is None:  # in an older file
        return {"error_pair": wrong / kept}
    sums = {"wrong_pairs": wrong, "wrong_pairs_squared": row["wrong_pairs_squared"]}
    return _rare("error_pair", sums, "wrong_pairs", kept, math.comb(row["states"], 2))


def _volumes(row: Row, acceptance: float, state_yield: float, hard_rejected: float) -> Row:
    """Per accepted attempt, and per kept state."""
    if not acceptance:
        return {}
    injection, growth = row["volume_injection"], row["volume_growth"]
    volumes = {"volume": injection / acceptance + growth}
    if (cut_short := row["volume_rejected"]) is not None:
        each = hard_rejected * cut_short + (1 - hard_rejected) * (injection + growth)
        volumes["expected_volume"] = each / acceptance
    kept_states = row["states"] * (state_yield / acceptance)
    volumes |= {f"{name}_per_state": volume / kept_states for name, volume in volumes.items()}
    return {name: volume for name, volume in volumes.items() if math.isfinite(volume)}


def _rate(name: str, hits: float, trials: float) -> Row:
    return _named(name, hits / trials, likelihood_interval(hits, trials))


def _rare(name: str, row: Row, column: str, trials: int, size: int) -> Row:
    total = row[column]
    return _named(
        name, total / trials, rare_interval(total, row[f"{column}_squared"], trials, size)
    )


def _named(name: str, rate: float, interval: tuple[float, float]) -> Row:
    return {name: rate, f"{name}_low": interval[0], f"{name}_high": interval[1]}
