"""Sampled figures against the paper's, the analysis, and an exact simulator."""

import numpy as np
import pytest
import stim
from workbench import assert_same_rate

import runner


@pytest.fixture
def run(tmp_path):
    def run(options):
        return runner.run([*options.split(), f"out={tmp_path}"], quiet=True).iloc[0]

    return run


def test_four_states_sample_between_the_first_order_figure_and_the_papers(run, tmp_path):
    row = run("strategy.logicals=[4,5,7,10] shots=4e6 workers=1")
    assert row.error_total_low < 6.47e-3
    assert row.error_total_high > 6.26e-3
    assert 0.915 < row.discard_rate < 0.94
    patterns = runner.load(tmp_path, "patterns")
    singles = patterns[patterns.logicals.map(len) == 1]
    assert singles.logicals.map(list).tolist() == [[4], [5], [7], [10]]
    assert (singles.errors / row.kept).tolist() == pytest.approx(
        singles.first_order.tolist(), rel=0.25
    )
    assert patterns.errors.sum() == row.errors


def test_the_surface_code_baseline(run):
    """With plain matching: the correlated default errs less, at the edge of the tolerance."""
    patch = "code=surface code.distance=11 strategy=surface_hook"
    row = run(f"{patch} decoder=pymatching decoder.correlated=false shots=3e6 workers=1")
    assert row.error_total == pytest.approx(8.4e-4, rel=0.25)
    assert row.discard_rate == pytest.approx(0.33, abs=0.04)
    assert row.volume == pytest.approx(1568, rel=0.05)


@pytest.mark.parametrize(
    "options",
    [
        "code=hgp225 states=1 shots=2e6",
        "code=bb72 strategy=general_k states=3 theta=[pi/4,0.3,0] shots=2e5",
        "code=surface code.distance=3 strategy=hook theta=pi/4 shots=2e7",
    ],
)
def test_sampling_agrees_with_first_order_at_low_p(run, options):
    row = run(f"{options} noise.p=1e-4 workers=1")
    assert row.errors > 50
    assert row.error_total_low < row.first_order_total * 1.1
    assert row.error_total_high > row.first_order_total * 0.95
    assert row.error_marginal_low < row.first_order_marginal * 1.1
    assert row.error_marginal_high > row.first_order_marginal * 0.95


@pytest.mark.slow
def test_a_hundred_million_shots(run):
    assert 6.15e-3 < run("shots=1e8").error_total < 6.6e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "error", "volume"), [("annealed", 1.4e-3, 1150), ("hook", 5.9e-4, 1230)]
)
def test_soft_postselection_on_the_gross_code(run, strategy, error, volume):
    row = run(f"strategy={strategy} postselect=soft postselect.max_discard=0.55 max_errors=2000")
    assert row.error_marginal <= error
    assert row.volume_per_state <= volume
    assert row.discard_rate <= 0.55


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["annealed", "hook", "hook strategy.rotation=zz"])
def test_real_t_states_in_an_exact_simulator(run, tmp_path, strategy):
    clifft = pytest.importorskip("clifft")
    row = run(
        f"strategy={strategy} strategy.effort=0.5 theta=pi/4 postselect=all noise.p=3e-4 shots=2e7"
    )
    path = tmp_path / row.circuit_path
    coordinates = stim.Circuit.from_file(path).get_detector_coordinates()
    mask = [int(coordinates[d][3]) for d in range(len(coordinates))]
    program = clifft.compile(path.with_suffix(".exact.stim").read_text(), postselection_mask=mask)
    shots = int(500 / (row.error_total * (1 - row.discard_rate)))
    exact = clifft.sample_survivors(program, shots, seed=1, threads="auto")
    assert row.states == 12
    assert exact.logical_errors > 400
    assert_same_rate(exact.passed_shots, exact.total_shots, row.kept, row.shots, sigmas=4)
    assert_same_rate(exact.logical_errors, exact.passed_shots, row.errors, row.kept, sigmas=4)
    assert_same_rate(
        np.sum(exact.observable_ones),
        12 * exact.passed_shots,
        row.wrong_states,
        12 * row.kept,
        sigmas=4,
    )


def test_a_hopeless_discard_rate_is_announced_with_what_to_change(run):
    with pytest.warns(UserWarning, match=r"almost no shot will be kept.*Lower noise.p"):
        row = run("code=hgp225 states=1 strategy.budget=1 shots=1000 workers=1")
    assert row.discard_proxy > 0.99
