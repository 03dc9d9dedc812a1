"""The cluster decoder's risk for each observable, and `postselect=each` from end to end."""

import functools
import itertools

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from workbench import assert_same_rate, seeds

import runner
from codes import gf2
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.cluster import Cluster


def risks(dem, visible, shots, correctable=None):
    dem = stim.DetectorErrorModel(dem)
    correctable = np.array(correctable or [True] * dem.num_observables)
    model = Cluster().compile_observable_risks_for_dem(
        dem=dem, visible=visible, correctable=correctable
    )
    return model.risks(gf2.pack_bytes(gf2.from_supports(shots, visible)))


def posterior(dem, visible, shot):
    """By brute force: the chance that the best decoding of all detectors gets each one wrong."""
    model = FaultModel.from_dem(stim.DetectorErrorModel(dem))
    sets = np.array(list(itertools.product([0, 1], repeat=len(model.effects))))
    chances = np.where(sets, model.probabilities, 1 - model.probabilities).prod(axis=1)
    events, flips = sets @ model.incidence().toarray() % 2, sets @ model.effect_bits() % 2
    fits = (events[:, :visible] == gf2.from_supports([shot], visible)).all(axis=1)
    wrong = np.zeros(model.num_observables)
    for outcome in np.unique(events[fits], axis=0):
        alike = (events == outcome).all(axis=1)
        wrong += chances[alike] @ (flips[alike] ^ flips[alike][chances[alike].argmax()])
    return wrong / chances[fits].sum()


AMBIGUOUS = """
    error(0.003) D0
    error(0.001) D0 L0 L1
    error(0.002) D1 D2
    error(0.004) D1 L2
    error(0.005) D2
    error(0.001) D3 D4 L0
    error(0.002) D3 D5
    error(0.0005) D3 D5 L2
"""


@pytest.mark.parametrize("shot", [[], [0], [1, 2], [3], [0, 3], [0, 1, 2, 3]])
def test_each_risk_is_the_posterior_chance_that_its_observable_is_wrong(shot):
    assert risks(AMBIGUOUS, 4, [shot])[0] == pytest.approx(
        posterior(AMBIGUOUS, 4, shot), rel=0.05, abs=1e-4
    )


def test_an_ambiguous_pair_counts_though_the_answer_holds_only_one_of_it():
    # D0 with D1 is ambiguous. The likeliest explanation of D1 and D3 is one fault, not two.
    dem = """
        error(0.01) D0
        error(0.01) D1
        error(0.005) D0 D2 L0
        error(0.005) D1 D2
        error(0.001) D1 D3 D4
        error(0.01) D3 D5
        logical_observable L1
    """
    (found,), exact = risks(dem, 4, [[0, 1, 3]]), posterior(dem, 4, [0, 1, 3])
    assert exact[0] > 0.01 and found == pytest.approx(exact, rel=0.3, abs=1e-9)


def test_an_observable_that_cannot_be_corrected_counts_whenever_it_is_flipped():
    dem = "error(0.03) D0 L0 L1\nerror(0.001) D0 L0\nerror(0.01) D1"
    fired = 0.03 / 0.97 / (0.03 / 0.97 + 0.001 / 0.999)
    assert risks(dem, 2, [[0], [1]], [True, False]) == pytest.approx(np.array([[0, fired], [0, 0]]))
    assert risks(dem, 2, [[0]])[0] == pytest.approx([0, 1 - fired])


def test_a_shot_that_nothing_explains_is_risky_for_every_observable():
    assert np.isinf(risks("error(0.1) D0 D1 L0 L1", 2, [[0]])).all()


@functools.cache
def job():
    rule = {"type": "each", "calibration_shots": 3000}
    strategy = {"type": "mixed", "effort": 0.02}
    return runner.inject("bb72", strategy=strategy, postselect=rule, workers=1, quiet=True)


def test_the_readout_changes_no_verdict():
    bits = job().circuit(readout="x").compile_sampler(seed=0).sample(500)
    scrambled, rounds = bits.copy(), job().circuit(readout=None).num_measurements
    scrambled[:, rounds:] ^= np.random.default_rng(0).random(scrambled[:, rounds:].shape) < 0.005
    honest, tampered = job().decode(bits), job().decode(scrambled)
    assert (honest.accepted.any(axis=1) != honest.accepted.all(axis=1)).any()
    assert np.array_equal(honest.accepted, tampered.accepted)
    before_any_readout = job().decode(bits[:, :rounds], None)
    assert np.array_equal(before_any_readout.accepted, honest.accepted)
    assert before_any_readout.outcomes.shape == (500, 0)


def test_stim_through_decode_keeps_as_many_states_as_sample():
    shots = 8000
    bits = job().circuit(readout="x").compile_sampler(seed=1).sample(shots)
    accepted, row = job().decode(bits).accepted, job().sample(shots)
    assert 0.5 <= row.state_yield < 0.6
    # At worst an attempt's states share one verdict, so the shots count as the trials.
    assert_same_rate(accepted.mean() * shots, shots, row.state_yield * shots, shots)
    curve = job().table("curves")
    assert curve.iloc[-1].error_marginal_low > 2 * row.error_marginal


@pytest.mark.parametrize("seed", seeds(3, 30))
def test_on_a_random_code_the_kept_states_are_no_worse_than_all(seed):
    made = runner.inject(
        random_css_code(np.random.default_rng(seed), 14),
        strategy="general_k",
        theta=0.9,
        postselect={"type": "each", "calibration_shots": 1000},
        workers=1,
        quiet=True,
    )
    row, everything = made.sample(4000), made.table("curves").iloc[-1]
    assert row.state_yield > 0.47 and everything.state_yield == 1
    assert row.error_marginal_low <= everything.error_marginal
