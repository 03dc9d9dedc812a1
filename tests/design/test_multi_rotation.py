"""The search for states of several rotations."""

import math

import numpy as np
import pytest
from random_codes import random_css_code
from statevector import Simulation, parse
from workbench import assert_same_rate, experiment, preset, search, seeds

import runner
from codes import InputError
from runner.analysis.first_order import first_order
from runner.analysis.score import score_design
from runner.circuit.text import RealRotations
from runner.design.search.harm import REFERENCE_THETA
from runner.design.strategies.multi_rotation import MultiRotation
from runner.noise import Asymmetric, Uniform

SMALL = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}
BRIEF = {"type": "multi_rotation", "effort": 0.02}


def job(code, strategy=BRIEF, **options):
    return runner.inject(code, strategy=strategy, **{"theta": 0.01, "workers": 1} | options)


def leading(design, noise, theta=REFERENCE_THETA, gates="cx"):
    run = experiment(design, noise, theta=theta, gates=gates)
    kept = ~run.leading_faults.touches(run.postselected)
    return first_order(run.leading_faults, kept, run.infidelity)


@pytest.mark.parametrize("seed", seeds(4, 24))
def test_on_random_codes_a_kept_attempt_holds_the_states_asked_for(seed):
    rng, gates, basis = (
        np.random.default_rng(seed),
        ["cx", "cz"][seed % 2],
        ["free", "code"][seed % 3 > 0],
    )
    strategy = BRIEF | {"rotation": ["z", "zz"][seed // 2 % 2]}
    for _ in range(50):
        try:
            code = random_css_code(rng, 8)
            design = job(
                code, strategy, states="max", gates=gates, basis=basis, schedule="coloring"
            ).design
        except InputError as error:
            assert "X checks" in str(error)
            continue
        if len(code.checks) <= 7:
            break
    theta = rng.uniform(-0.3, 0.3, design.states)
    run = experiment(design, Uniform(0), theta=theta, rounds=2, gates=gates)
    lines = parse(run.text(RealRotations(run.infidelity.theta, design.rotations)))
    trials = (Simulation(lines, rng) for _ in range(100))
    kept = next(trial for trial in trials if not any(trial.detectors))
    assert kept.infidelities(design, theta) == pytest.approx(0, abs=1e-9)
    assert design.rotations_per_state == 3 and not (basis == "code" and design.basis_changed)


@pytest.mark.parametrize(("rotation", "gates"), [("z", "cx"), ("zz", "cx"), ("z", "cz")])
def test_the_score_is_the_leading_order_but_for_the_rarer_branch(rotation, gates):
    noise = Asymmetric(1e-4)
    design = search(MultiRotation(0.02, rotation=rotation), preset("bb72"), 3, gates=gates).design
    score = score_design(design, noise.device(design.code, gates))
    assert score.total == pytest.approx(leading(design, noise, gates=gates).total, rel=0.05)
    assert any(len(part) > 1 for part in design.parts)


def test_the_error_falls_as_the_four_thirds_power_of_the_angle():
    design = search(MultiRotation(0.05), preset("bb90"), 2).design
    errors = [leading(design, Uniform(), theta).marginal for theta in (1e-3, 1e-2, -1e-2)]
    assert math.log10(errors[1] / errors[0]) == pytest.approx(4 / 3, abs=0.04)
    assert errors[1] == pytest.approx(errors[2])
    # Each hook leaves a fault of 7p/15 unseen.
    assert errors[1] == pytest.approx(3 * 7e-3 / 15 * math.tan(0.005) ** (4 / 3), rel=0.2)


def test_it_fills_the_logical_qubits_that_are_named_at_an_angle_each():
    made = job("bb72", BRIEF | {"logicals": [7, 2]}, basis="code", theta=[0.02, -0.002])
    states = made.table("states")
    assert states.logical.tolist() == [7, 2] and not made.analyse().basis_changed
    assert states.first_order[0] > 5 * states.first_order[1]
    assert made.qasm().count("rz(") == 6


def test_a_design_does_not_depend_on_the_workers_and_is_saved_whole(tmp_path):
    one, two = (job("bb72", states=2, workers=workers) for workers in (1, 2))
    assert one.circuit() == two.circuit()
    one.save(tmp_path)
    stored = {"type": "saved", "path": tmp_path / one.analyse().design_path}
    assert job(None, stored).circuit() == one.circuit()


def test_the_stim_circuit_has_the_samplers_acceptance_and_the_real_mean_of_x():
    made = job("steane", theta=0.4, noise={"p": 2e-3})
    circuit, row = made.circuit(), made.sample(50_000)
    events, flips = circuit.compile_detector_sampler().sample(50_000, separate_observables=True)
    kept = ~events[:, [at[3] == 1 for at in circuit.get_detector_coordinates().values()]].any(1)
    assert kept.mean() == pytest.approx(row.state_yield, abs=0.015)
    assert 1 - 2 * flips[~events.any(axis=1)].mean() == pytest.approx(math.cos(0.4), abs=0.03)


@pytest.mark.parametrize(
    ("code", "options", "more", "reason"),
    [
        ("steane", {"parts": 2}, {}, "must be odd"),
        ("steane", {"parts": 1}, {}, "strategy=mixed"),
        ("steane", {"parts": 5}, {}, "needs 4 independent X checks"),
        (SMALL, {}, {"states": 4}, "found room for [0-3] of 4 states"),
        ("steane", {"logicals": [0]}, {}, "needs basis=code"),
        ("bb288", {}, {"postselect": "soft"}, "postselect=soft is not sound"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_reason(code, options, more, reason):
    with pytest.raises(InputError, match=reason):
        job(code, BRIEF | options, **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "theta", "p", "rotation"),
    [
        ("steane", [0.4], 1e-2, "z"),
        ("steane", [-0.9], 1e-2, "zz"),
        ("bb72", [0.9, -0.6], 1e-3, "z"),
    ],
)
def test_sampling_agrees_with_the_exact_simulator(tmp_path, code, theta, p, rotation):
    """With `all`, no decoder stands between the two."""
    clifft = pytest.importorskip("clifft")
    options = {"states": len(theta), "theta": theta, "noise": {"p": p}, "rounds": 2}
    made = job(code, BRIEF | {"rotation": rotation}, postselect="all", **options)
    row, shots = made.sample(20_000_000), 4_000_000
    (path,) = made.save(tmp_path).parents[1].glob("circuits/*.exact.stim")
    text = path.read_text()
    mask = [1] * made.circuit().num_detectors
    theirs = clifft.sample_survivors(clifft.compile(text, postselection_mask=mask), shots, seed=0)
    assert_same_rate(theirs.passed_shots, shots, row.kept, row.shots, sigmas=4)
    expected = len(theta) * theirs.passed_shots * row.error_marginal
    assert expected > 100, "enough to tell"
    assert np.sum(theirs.observable_ones) == pytest.approx(expected, abs=4 * expected**0.5)
