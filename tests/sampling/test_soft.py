"""Soft post-selection."""

import functools

import numpy as np
import pytest
import stim
from workbench import experiment, preset, search

import runner
from codes import gf2
from runner.analysis.faults import FaultModel
from runner.design.strategies.hook import Hooks
from runner.sampling.collect import sinter_task
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.decoders.cluster.risk import RiskModel
from runner.sampling.postselect import Soft
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import THRESHOLDS, Grader
from runner.sampling.sparse import SparseSampler


@functools.cache
def hooked():
    return experiment(search(Hooks(effort=0.02), preset("bb72")).design, rule=Soft())


def test_the_visible_detectors_are_exactly_those_before_the_noiseless_readout():
    run = hooked()
    noisy_part = stim.Circuit(run.text(run.infidelity.dialect).rpartition("TICK")[0])
    assert "MPP" not in str(noisy_part)
    assert noisy_part.num_detectors == run.visible_detectors < run.circuit.num_detectors


def test_the_accept_decision_ignores_the_readout_and_the_true_outcome():
    run, rng = hooked(), np.random.default_rng(0)
    visible, grade = run.visible_detectors, int(np.searchsorted(THRESHOLDS, 1e-3))
    events, flips = SparseSampler(run.faults, run.postselected, rng).sample(3000)
    scrambled = np.unpackbits(events, axis=1, count=run.circuit.num_detectors, bitorder="little")
    scrambled[:, visible:] ^= rng.random(scrambled[:, visible:].shape) < 0.02
    scrambled = np.packbits(scrambled, axis=1, bitorder="little")

    grader = Grader(Cluster(), run.dem, visible)
    assert len(set(grader.grades(events))) > 20
    assert np.array_equal(grader.grades(events), grader.grades(scrambled))

    def sample(events, flips):
        compiled = InjectionSampler(
            Cluster(), run.infidelity, visible, grade
        ).compiled_sampler_for_task(sinter_task(run, Cluster()))
        # No correction: scrambled events have no explanation for a decoder to find.
        compiled.decoder.decode_shots_bit_packed = lambda **shots: np.zeros_like(flips)
        compiled.source.sample, compiled.batch = (lambda shots: (events, flips)), len(events)
        return compiled.sample(len(events))

    honest, tampered = sample(events, flips * 0), sample(scrambled, flips | 1)
    assert 0 < honest.discards == tampered.discards < len(events)
    assert (honest.errors, tampered.errors) == (0, len(events) - honest.discards)


def test_risk_is_the_posterior_number_of_wrong_observables():
    dem = stim.DetectorErrorModel("""
        error(0.003) D0
        error(0.001) D0 L0 L1
        error(0.002) D1 D2
        error(0.004) D1 L0
        error(0.005) D2
        error(0.001) D3 D4 L0
    """)
    risk = RiskModel(FaultModel.from_dem(dem), visible=4, budget=100)
    quiet, ambiguous, outweighed, safe = risk.risks(np.array([[0], [1], [6], [8]], np.uint8))
    assert (quiet, safe) == (0, 0)
    assert ambiguous == pytest.approx(2 * 0.001 / 0.004, rel=0.01)
    assert outweighed == pytest.approx(0.004 * 0.005 / 0.002, rel=0.03)


def test_two_faults_that_three_others_mimic_are_riskier_than_if_those_do_no_harm():
    def risks(effect):
        # The first two fire what the next three do. The rest put them on a short logical error.
        dem = stim.DetectorErrorModel(f"""
            error(0.01) D0 D1 D2
            error(0.01) D3 D4 D5
            error(0.02) D0 D3 {effect}
            error(0.02) D1 D4
            error(0.02) D2 D5
            error(1e-9) D0 D3 D6 L1
            error(1e-9) D6 D7
            error(1e-9) D0 D3 D7
        """)
        model = RiskModel(FaultModel.from_dem(dem), visible=8, budget=100)
        return model.risks(np.array([[0b111111], [0b111], [0b111111]], np.uint8))

    harmful, harmless = risks("L0"), risks("")
    posterior = 0.02**3 / (0.02**3 + 0.01**2)
    assert posterior / 2 < harmful[0] - harmless[0] < posterior
    assert harmful[1] == harmless[1] == 0
    assert harmful[2] == harmful[0], "remembered"


@pytest.mark.parametrize(
    ("dem", "visible"),
    [("detector D2", 2), ("error(0.1) L0\ndetector D2", 2), ("error(0.1) D2 L0", 2), ("", 0)],
)
def test_a_model_with_nothing_to_see_has_no_risk(dem, visible):
    grader = Grader(Cluster(), stim.DetectorErrorModel(dem), visible)
    assert grader.grades(np.zeros((3, -(-visible // 8)), np.uint8)).tolist() == [0, 0, 0]


def test_single_faults_are_graded_as_shots_are():
    run = hooked()
    grader = Grader(Cluster(), run.dem, run.visible_detectors)
    events = gf2.from_supports(list(run.faults.syndromes), run.faults.num_detectors)
    grades = grader.grades(np.packbits(events, axis=1, bitorder="little"))
    assert grades.any()
    assert np.array_equal(grader.grade_faults(run.faults), grades)


def test_a_run_meets_its_discard_limit_and_stores_the_whole_curve(tmp_path):
    options = ["code=bb72", "strategy=hook", "strategy.effort=0.02", "shots=40000", "workers=1"]
    options += [
        "postselect=soft",
        "postselect.max_discard=0.4",
        "postselect.calibration_shots=10000",
    ]
    row = runner.run([*options, f"out={tmp_path}"], quiet=True).iloc[0]
    curve = runner.load(tmp_path, "curves").sort_values("risk_threshold")
    point = curve[curve.operating_point].iloc[0]
    assert 0.33 < row.discard_rate < 0.405
    assert (point.kept, point.errors, point.risk_threshold) == (
        row.kept,
        row.errors,
        row.risk_threshold,
    )
    assert set(curve.shots) == {40_000}, "calibration shots are not counted"
    assert curve.kept.is_monotonic_increasing
    assert curve.iloc[-1].discard_rate == 0
    assert curve.iloc[-1].error_marginal_low > 2 * row.error_marginal_high
    assert row.volume_per_state == pytest.approx(
        row.qubits * row.depth / (1 - row.discard_rate) / row.states
    )
    assert np.isnan(row.discard_proxy)


@pytest.mark.parametrize(
    "options",
    [
        "code=steane strategy=general_k theta=pi/4",
        "code=steane strategy=noise_aware rounds=2",
        "code=surface code.distance=3 strategy=annealed theta=0.3",
        "code=surface code.distance=5 strategy=surface_hook strategy.inject_distance=3",
    ],
)
def test_it_works_with_every_strategy_and_lowers_the_error(options, tmp_path):
    common = ["postselect=soft", "postselect.calibration_shots=2000", "shots=60000", "workers=1"]
    row = runner.run([*options.split(), *common, f"out={tmp_path}"], quiet=True).iloc[0]
    unselected = runner.load(tmp_path, "curves").iloc[-1]
    assert row.error_total_low < 1.2 * row.first_order_total < 1.2 * row.error_total_high
    assert row.error_total < unselected.error_total


def test_a_limit_of_zero_keeps_everything(tmp_path):
    options = [
        "code=steane",
        "postselect=soft",
        "postselect.max_discard=0",
        "shots=2000",
        "workers=1",
    ]
    assert runner.run([*options, f"out={tmp_path}"], quiet=True).kept[0] == 2000
