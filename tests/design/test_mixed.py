"""The mixed strategy, and every strategy on degenerate codes."""

import numpy as np
import pytest
from random_codes import degenerate_css_code, random_css_code
from scipy.linalg import block_diag
from workbench import errors_of, experiment, preset, search, seeds

from codes import InputError, css_code
from runner.analysis.score import score_design
from runner.design.strategies.annealed import Annealed
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.hook import Hooks
from runner.design.strategies.mixed import Mixed
from runner.design.strategies.noise_aware import NoiseAware
from runner.noise import Uniform


def errors_by_state(design):
    errors = errors_of(experiment(design))
    return errors.probabilities @ errors.chances / 1e-3


@pytest.mark.parametrize("seed", seeds(12, 24))
def test_all_k_states_on_random_codes(seed):
    code = random_css_code(np.random.default_rng(seed), 6 + seed)
    strategy = Mixed(0.004, retime=seed % 3 > 0, rotation=["z", "zz"][seed % 2])
    design = search(strategy, code, seed=seed).design
    assert design.states == len(design.kinds) == code.k
    total = errors_of(experiment(design)).total
    assert score_design(design, Uniform().rates).total == pytest.approx(total, rel=1e-9)


@pytest.mark.parametrize(
    "strategy", [GeneralK(), NoiseAware(), Annealed(0.02), Hooks(0.02), Mixed(0.02)], ids=repr
)
@pytest.mark.parametrize("seed", seeds(4, 8))
def test_degenerate_codes(strategy, seed):
    code = degenerate_css_code(np.random.default_rng(seed), seed % 4)
    try:
        design = search(strategy, code, "max").design
    except InputError as error:
        assert type(strategy) is Hooks
        assert "found no hook" in str(error)
        return
    assert errors_of(experiment(design)).total > 0
    if type(strategy) is not Hooks:
        unchecked = np.flatnonzero(~code.checks.any(axis=0))
        assert set(unchecked) <= set(design.sites)
    if type(strategy) in (GeneralK, Mixed) or not (len(code.hx) and len(code.hz)):
        assert design.states == code.k


def test_it_fills_a_block_that_hooks_under_fixed_checks_do_not():
    code = preset("bb72")
    design = search(Mixed(0.05), code).design
    errors, kinds = errors_by_state(design), np.array(design.kinds)
    assert search(Hooks(0.05, retime=False), code).design.states < design.states == 12
    assert (kinds == "hook").sum() >= 10
    assert errors[kinds == "hook"].max() < 0.75
    assert errors.max() < 1.6


def test_a_number_of_states_takes_the_best():
    """Beside a surface code, a Steane code and a bare qubit, which are both noisier."""
    steane, surface = preset("steane"), preset("surface", distance=3)
    hx = block_diag(steane.hx, surface.hx, np.zeros((0, 1), int))
    hz = block_diag(steane.hz, surface.hz, np.zeros((0, 1), int))
    code = css_code("three", hx, hz)
    everything, best = (search(Mixed(0.1), code, states).design for states in ("auto", 1))
    assert (everything.states, best.kinds) == (3, ("hook",))
    assert 7 <= best.hooks[0].a < 16
    assert errors_by_state(best)[0] <= errors_by_state(everything).min() + 0.1


def test_a_seed_fixes_the_design_whatever_the_workers():
    first, again = (search(Mixed(0.01), preset("bb72"), workers=w).design for w in (1, 2))
    assert (first.bases, first.hooks) == (again.bases, again.hooks)
    assert np.array_equal(first.opening[0].gates, again.opening[0].gates)


def test_a_search_that_runs_out_of_effort_says_so():
    with pytest.raises(InputError, match=r"before strategy.effort=1e-12 ran out.*strategy=mixed"):
        search(Hooks(1e-12), preset("steane"))
    with pytest.raises(InputError, match="no two of its qubits share"):
        search(Hooks(), css_code("repetition", [], [[1, 1, 0], [0, 1, 1]]))


def test_an_unknown_rotation_is_refused():
    with pytest.raises(InputError, match=r"strategy.rotation=x .* z, zz"):
        Mixed(rotation="x")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "name", "options", "states"),
    [
        (Hooks(), "surface", {"distance": 41}, 1),
        (Mixed(), "bicycle", {"l": 30, "m": 24, "a": "x^3+y+y^2", "b": "y^3+x+x^2"}, 12),
    ],
)
def test_large_codes(strategy, name, options, states):
    design = search(strategy, preset(name, **options), workers=2).design
    assert design.states == states
    assert errors_by_state(design).mean() < 0.6
