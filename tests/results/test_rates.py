from collections import Counter

import numpy as np
import pytest
import sinter
from hypothesis import given, settings
from hypothesis import strategies as st

from runner.results.tables import counted_columns
from runner.sampling.counts import Counts, outcome_key
from runner.sampling.intervals import LIKELIHOOD_FACTOR, likelihood_interval

VOLUMES = {"volume_injection": 10, "volume_growth": 0, "volume_rejected": 4}


def _columns(histogram):
    """`histogram[w]` shots had w wrong states."""
    custom = Counter({outcome_key(0, wrong): int(count) for wrong, count in enumerate(histogram)})
    counts = Counts(int(sum(histogram)), 0.0, custom)
    return counted_columns(VOLUMES | {"states": len(histogram) - 1}, counts, 0)


@pytest.mark.parametrize(
    ("hits", "shots"), [(0, 1), (1, 1), (0, 1000), (3, 1000), (999, 1000), (47_000, 10**8)]
)
def test_intervals_agree_with_sinter(hits, shots):
    fit = sinter.fit_binomial(
        num_shots=shots, num_hits=hits, max_likelihood_factor=LIKELIHOOD_FACTOR
    )
    # sinter searches a grid of a hundredth of a hit, in single precision.
    assert likelihood_interval(hits, shots) == pytest.approx(
        (fit.low, fit.high), rel=2e-3, abs=0.02 / shots
    )


@settings(deadline=None, derandomize=True)  # a busy machine must not fail it
@given(st.lists(st.integers(0, 5) | st.integers(0, 10**12), min_size=2, max_size=13).filter(any))
def test_every_interval_holds_its_estimate(histogram):
    columns = _columns(histogram)
    for name in ("error_total", "error_marginal", "discard_rate", "state_yield"):
        low, best, high = (columns[name + end] for end in ("_low", "", "_high"))
        assert 0 <= low <= best * (1 + 1e-12) and best <= high * (1 + 1e-12) and high <= 1


@pytest.mark.parametrize("histogram", [[990, 10], [990, 0, 0, 10], [1000, 0, 0, 0]])
def test_states_that_only_fail_together_are_one_trial(histogram):
    columns = _columns(histogram)
    for end in ("_low", "", "_high"):
        assert columns[f"error_marginal{end}"] == pytest.approx(columns[f"error_total{end}"])


@pytest.mark.parametrize(
    "expected", [{1: 50}, {12: 5}, {1: 3, 12: 1}, {1: 2, 12: 3}, {1: 30, 2: 5, 6: 2, 12: 2}]
)
def test_the_marginal_interval_covers_rare_failures_of_many_states(expected):
    """`expected[w]` is the mean number of shots with w of 12 states wrong."""
    shots, chances = 10_000, np.zeros(13)
    chances[list(expected)] = np.array(list(expected.values())) / shots
    chances[0] = 1 - chances.sum()
    truth = chances @ np.arange(13) / 12
    runs = map(_columns, np.random.default_rng(0).multinomial(shots, chances, 500))
    assert sum(not r["error_marginal_low"] <= truth <= r["error_marginal_high"] for r in runs) <= 2


def test_with_many_failures_the_marginal_interval_is_no_wider_than_it_must_be():
    columns = _columns([990_000, 10_000, 0, 0, 0])
    interval = columns["error_marginal_low"], columns["error_marginal_high"]
    assert interval == pytest.approx(likelihood_interval(10_000, 4_000_000))


def test_what_was_not_measured_is_left_out():
    run = VOLUMES | {"states": 2}
    assert counted_columns(run, Counts(), 0) == run | {"shots": 0}
    discarded = counted_columns(run, Counts(9), 0, expected_acceptance=0.1)
    assert (discarded["discard_rate"], discarded["state_yield"]) == (1, 0)
    assert not [name for name in discarded if name.startswith("error_") or name.endswith("volume")]


def test_two_states_fail_together_as_often_as_their_pairs_say():
    columns = _columns([900, 60, 30, 10])
    assert columns["error_pair"] == pytest.approx((30 + 3 * 10) / (3 * 1000))
    assert columns["error_pair_independent"] == pytest.approx((150 / 3000) ** 2)
    assert columns["error_pair_low"] < columns["error_pair"] < columns["error_pair_high"]
