"""The trace distance, against density matrices."""

import math

import numpy as np
import pytest

import runner
from runner.analysis.infidelity import Infidelity
from runner.results.rates import state_columns

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])


@pytest.mark.parametrize("theta", [0.01, -0.7, math.pi / 2, 2.5, 7.0])
def test_it_is_that_of_the_mean_density_matrix(theta):
    flips = (np.random.default_rng(0).random((50, 2)) < 0.2).astype(np.uint8)
    ideal, infidelity = np.array([1, np.exp(1j * theta)]) / 2**0.5, Infidelity([theta, 1.0])
    power = np.linalg.matrix_power
    states = np.array([power(X, x) @ power(Z, z) @ ideal for z, x in flips])
    difference = states.T @ states.conj() / len(states) - np.outer(ideal, ideal.conj())
    both = np.repeat(flips, 2, axis=1)
    chances, sines = infidelity.chances(both)[:, 0], infidelity.sines(both)[:, 0]
    sums = {"kept": 50, "errors": 0, "sine_sum": sines.sum()}
    sums |= {"infidelity_sum": chances.sum(), "infidelity_sum_squared": chances @ chances}
    expected = np.abs(np.linalg.eigvalsh(difference)).sum() / 2
    assert state_columns(sums, y_states=False)["trace_distance"] == pytest.approx(expected)


def test_a_y_state_is_right_or_orthogonal_and_a_t_state_is_further_off():
    options = {"strategy": "general_k", "noise": {"p": 3e-3}, "workers": 1}
    y, t = (runner.inject("steane", theta=a, **options).sample(10**6) for a in ("pi/2", "pi/4"))
    assert y.trace_distance == y.error_marginal > 0
    assert 1.02 * t.error_marginal < t.trace_distance < 2**0.5 * t.error_marginal
