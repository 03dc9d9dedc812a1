"""A verdict for each state: its counts against a plain loop, and the rule from end to end."""

import math
from collections import Counter

import numpy as np
import pytest
from multi_examples import steane_sites

from runner.analysis.infidelity import Infidelity
from runner.results.tables import counted_columns
from runner.sampling.counting import count_shots
from runner.sampling.counts import EXACT_SHOTS, SHOTS_WITH_SINES, Counts

VOLUMES = {"volume_injection": 100, "volume_growth": 0, "volume_rejected": 60}


def _counts(grades, threshold, flips, infidelity, shots):
    faulty = np.flatnonzero(flips.any(axis=1))
    custom = count_shots(
        grades, threshold, faulty, flips[faulty], infidelity, np.random.default_rng(0)
    )
    marks = {SHOTS_WITH_SINES: shots, EXACT_SHOTS: shots * infidelity.exact}
    return Counts(shots, 0.0, custom + Counter(marks))


@pytest.mark.parametrize("seed", range(3))
def test_the_counts_at_every_threshold_are_those_of_a_plain_loop(seed):
    rng, states = np.random.default_rng(seed), 5
    grades, wrong = rng.integers(0, 6, (300, states)), rng.random((300, states)) < 0.2
    counts = _counts(grades, 2, wrong.astype(np.uint8), Infidelity([math.pi / 2] * states), 400)
    for level in range(7):
        kept = grades <= level
        k, w = kept.sum(axis=1), (kept & wrong).sum(axis=1)
        row = counted_columns(VOLUMES | {"states": states}, counts, level)
        expected = {
            "kept": (k > 0).sum(),
            "errors": (w > 0).sum(),
            "errors_correlated": (w > 1).sum(),
            "error_marginal": w.sum() / k.sum(),
            "state_yield": k.sum() / (400 * states),
            "error_pair": (w * (w - 1)).sum() / (k * (k - 1)).sum(),
            "hard_rejected": 100,
            "volume_per_state": 400 * 100 / k.sum(),
            "expected_volume_per_state": (300 * 100 + 100 * 60) / k.sum(),
        }
        assert {name: row[name] for name in expected} == pytest.approx(expected)
    own = counts.state_sums(2, states)
    assert [each["kept"] for each in own] == (grades <= 2).sum(axis=0).tolist()
    assert [each["errors"] for each in own] == ((grades <= 2) & wrong).sum(axis=0).tolist()


def test_exact_infidelities_add_up_at_every_threshold():
    rng, rotations = np.random.default_rng(0), steane_sites().rotations
    infidelity = Infidelity([0.3, -0.1], (*rotations, *(r._replace(state=1) for r in rotations)))
    grades, flips = rng.integers(0, 4, (200, 2)), (rng.random((200, 10)) < 0.1).astype(np.uint8)
    counts, chances = _counts(grades, 1, flips, infidelity, 200), infidelity.chances(flips)
    for level in range(4):
        kept = chances * (grades <= level)
        row = counted_columns(VOLUMES | {"states": 2}, counts, level)
        assert row["error_marginal"] == pytest.approx(kept.sum() / (grades <= level).sum())
        assert row["infidelity_sum_squared"] == pytest.approx((kept.sum(axis=1) ** 2).sum())
        assert row["block_infidelity_sum"] == pytest.approx((1 - (1 - kept).prod(axis=1)).sum())
    sines = (infidelity.sines(flips) * (grades <= 1)).sum(axis=0)
    assert [each["sine_sum"] for each in counts.state_sums(1, 2)] == pytest.approx(sines)


def test_the_intervals_cover_the_truth_when_states_fail_and_are_kept_together():
    rng, states, shots, missed = np.random.default_rng(0), 40, 1500, Counter()
    infidelity = Infidelity([math.pi / 2] * states)
    for _ in range(100):
        keep, fail = rng.choice([0.1, 0.9], (shots, 1)), 0.5 * (rng.random((shots, 1)) < 0.004)
        grades = 1 * (rng.random((shots, states)) > keep)
        flips = (rng.random((shots, states)) < fail).astype(np.uint8)
        counts = _counts(grades, 0, flips, infidelity, shots)
        row = counted_columns(VOLUMES | {"states": states}, counts, 0)
        for name, truth in {"state_yield": 0.5, "error_marginal": 2e-3, "error_pair": 1e-3}.items():
            missed[name] += not row[f"{name}_low"] <= truth <= row[f"{name}_high"]
    assert max(missed.values()) <= 1
