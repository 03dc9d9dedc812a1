"""From decoded shots to counts: each state's fate is drawn, and each verdict is applied."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.analysis.infidelity import Infidelity
from runner.sampling.counts import named_counts, outcome_key, pattern_key, wrong_state_sums

_Ints = NDArray[np.int64]


def count_shots(
    grades: _Ints,
    threshold: int,
    faulty: _Ints,
    flips: Bits,
    infidelity: Infidelity,
    rng: np.random.Generator,
) -> Counter[str]:
    """The custom counts of shots that have passed the hard rule.

    `grades` has one grade per shot, or else one per shot and state. The shots listed in `faulty`
    are left with the observables `flips` after decoding, and the others with none.
    """
    chances = infidelity.chances(flips)
    wrong = rng.random(chances.shape) < chances  # as a measurement of the real state would find
    own = grades[faulty] if grades.ndim == 2 else np.broadcast_to(grades[faulty, None], wrong.shape)
    kept = own <= threshold

    counts: Counter[str] = Counter()
    if grades.ndim == 1:
        counts.update(_by_block(grades, faulty, wrong))
    else:
        counts.update(_by_state(grades, threshold, own, wrong))
    if infidelity.exact:
        counts.update(_exact(own, kept, chances))
    if not infidelity.y_states:
        sines = (infidelity.sines(flips) * kept).sum(axis=0)
        counts.update(named_counts("state", "sine_plus", sines))
        counts.update(named_counts("state", "sine_minus", -sines))
    failures = (wrong & kept)[(wrong & kept).any(axis=1)]
    for pattern, count in zip(*np.unique(failures, axis=0, return_counts=True), strict=True):
        counts[pattern_key(tuple(np.flatnonzero(pattern)))] = int(count)
    return counts


def _by_block(grades: _Ints, faulty: _Ints, wrong: NDArray[np.bool_]) -> dict[str, int]:
    sizes, base = np.zeros(len(grades), np.int64), wrong.shape[1] + 1
    sizes[faulty] = wrong.sum(axis=1)
    outcomes = np.bincount(grades * base + sizes)
    return {outcome_key(*divmod(int(i), base)): int(outcomes[i]) for i in np.flatnonzero(outcomes)}


def _by_state(grades: _Ints, threshold: int, own: _Ints, wrong: NDArray) -> dict[str, int]:
    kept = np.arange(1, grades.shape[1] + 1)
    sums = {"kept": kept > 0, "kept_states": kept, "kept_states_squared": kept**2}
    counts = _gains(np.sort(grades, axis=1), sums)
    own, wrong = _by_grade(own, wrong)
    counts |= _gains(own, wrong_state_sums(wrong.cumsum(axis=1)))
    return counts | named_counts("state", "kept", (grades <= threshold).sum(axis=0))


def _exact(own: _Ints, kept: NDArray[np.bool_], chances: NDArray[np.float64]) -> dict[str, int]:
    counts = named_counts("state", "infidelity_sum", (chances * kept).sum(axis=0))
    counts |= named_counts("state", "infidelity_sum_squared", (chances**2 * kept).sum(axis=0))
    own, chances = _by_grade(own, chances)
    with np.errstate(divide="ignore"):  # a state may be wrong for sure
        block = -np.expm1(np.log1p(-chances).cumsum(axis=1))
    for name, values in (("infidelity", chances.cumsum(axis=1)), ("block_infidelity", block)):
        counts |= _gains(own, {f"{name}_sum": values, f"{name}_sum_squared": values**2})
    return counts


def _by_grade(grades: _Ints, values: NDArray) -> tuple[_Ints, NDArray]:
    """Each shot's states, in the order in which a rising threshold comes to keep them."""
    order = np.argsort(grades, axis=1)
    return np.take_along_axis(grades, order, 1), np.take_along_axis(values, order, 1)


def _gains(grades: _Ints, sums: dict[str, NDArray]) -> dict[str, int]:
    """`sums[name][shot, j]` is what a shot adds to a column if it keeps its first j + 1 states."""
    counts: dict[str, int] = {}
    for name, running in sums.items():
        gains = np.broadcast_to(np.diff(1 * running, prepend=0), grades.shape)
        counts |= named_counts("sum", name, np.bincount(grades.ravel(), gains.ravel()))
    return counts
