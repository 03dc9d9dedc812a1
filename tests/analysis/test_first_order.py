import math
from collections import Counter

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from workbench import discard_of, errors_of, experiment, preset, search, worked_example

from codes import css_code
from runner.analysis.discard import acceptance_proxy
from runner.analysis.faults import FaultModel
from runner.analysis.first_order import first_order
from runner.analysis.infidelity import Infidelity
from runner.analysis.score import score_design
from runner.analysis.volume import footprint
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.noise_aware import NoiseAware
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Asymmetric, Si1000, Uniform
from runner.sampling.postselect import Never


@pytest.mark.parametrize(
    ("noise", "total", "discard"), [(Uniform(), 6.262, 0.9225), (Asymmetric(), 2.666, 0.8088)]
)
def test_the_worked_example(noise, total, discard):
    design = worked_example()
    run = experiment(design, noise)
    assert (len(design.fixed_stabilizers), design.protected_qubits) == (41, 63)
    assert errors_of(run).total / 1e-3 == pytest.approx(total, abs=5e-4)
    assert errors_of(run).correlated / 1e-3 == pytest.approx(0.067, abs=5e-4)
    assert discard_of(run) == pytest.approx(discard, abs=5e-5)
    assert footprint(run.program, decided_by_round_two=True) == (288, 22, 288 * 22, 0)


def test_the_fixed_factor_is_the_chance_that_no_fixed_stabilizer_fires():
    run = experiment(worked_example(), Uniform(p=1e-4))
    events = run.circuit.compile_detector_sampler(seed=0).sample(50_000)
    proxy = acceptance_proxy(run.faults, run.program.roles, run.postselected)
    assert 1 - events[:, :41].any(axis=1).mean() == pytest.approx(proxy.fixed, abs=0.004)
    assert 1 - events[:, run.postselected].any(axis=1).mean() == pytest.approx(
        proxy.total, abs=0.007
    )


def test_the_surface_hook_has_the_published_first_order_error_and_volume():
    run = experiment(search(SurfaceHook(), preset("surface")).design)
    budget = errors_of(run).budget(run.tagged_dem())
    assert errors_of(run).total / 1e-3 == pytest.approx(8 / 15, rel=1e-3)
    assert budget == pytest.approx(
        {((0,), "1q", 1): 5e-3 / 15, ((0,), "2q", 1): 3e-3 / 15}, rel=1e-3
    )
    assert discard_of(run) == pytest.approx(0.333, abs=0.002)
    assert footprint(run.program, decided_by_round_two=True) == (241, 12, 49 * 8, 241 * 4)
    assert footprint(run.program, decided_by_round_two=False)[2:] == (49 * 8 + 241 * 4, 0)


def test_a_kept_fault_counts_when_a_likelier_one_shares_its_syndrome():
    dem = stim.DetectorErrorModel("""
        error(0.01) L0
        error(0.02) D0 L0
        error(0.003) D0 L1
        error(0.04) D1 L0
        error(0.05) D2 L0
        error(0.06) D2
    """)
    model = FaultModel.from_dem(dem)
    errors = first_order(
        model, ~model.touches(np.array([0, 0, 1], bool)), Infidelity([math.pi / 2] * 2)
    )
    assert (errors.total, errors.correlated, errors.marginal) == pytest.approx(
        (0.013, 0.003, 0.008)
    )


def test_initialisation_costs_each_state_one_p_and_nothing_correlated():
    run = experiment(worked_example())
    budget = errors_of(run).budget(run.tagged_dem())
    initial = {pattern: p for (pattern, source, _), p in budget.items() if source == "init"}
    assert initial == pytest.approx({(state,): 1e-3 for state in range(4)}, rel=2e-3)


@pytest.mark.parametrize("theta", [math.pi / 2, 0.4])
def test_the_patterns_add_up_to_the_totals(theta):
    run = experiment(search(GeneralK(), preset("bb72"), 5).design, rule=Never(), theta=theta)
    errors, sizes = errors_of(run), Counter()
    for (pattern, _, _), p in errors.budget(run.tagged_dem()).items():
        sizes[len(pattern)] += p
    assert sum(sizes.values()) == pytest.approx(errors.total)
    assert sum(sizes.values()) - sizes[1] == pytest.approx(errors.correlated)
    assert sum(size * p for size, p in sizes.items()) / 5 == pytest.approx(errors.marginal)


def test_the_two_bit_model_gives_the_y_state_figures_at_the_opposite_angle():
    y, minus_y = (
        errors_of(experiment(worked_example(), theta=t)) for t in (math.pi / 2, -math.pi / 2)
    )
    assert (minus_y.total, minus_y.correlated) == pytest.approx((y.total, y.correlated), rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_score_agrees_with_stim_on_random_codes(seed):
    rng = np.random.default_rng(seed)
    noise = [Uniform(), Asymmetric(), Si1000()][seed % 3]
    design = search([GeneralK(), NoiseAware()][seed % 2], random_css_code(rng, 14), "max").design
    run, score = experiment(design, noise), score_design(design, noise.rates)
    assert score.total == pytest.approx(errors_of(run).total, rel=1e-9)
    pairs = sum(
        run.faults.probabilities[a]
        * run.faults.probabilities[b]
        * (run.faults.effects[a] ^ run.faults.effects[b]).bit_count()
        for syndrome, group in run.faults.by_syndrome().items()
        for a in group
        for b in group
        if syndrome and a < b
    )
    assert score.second_order == pytest.approx(pairs, rel=0.1)


def test_the_fast_score_holds_beyond_64_states():
    ones = np.ones((1, 72), np.uint8)
    design = search(GeneralK(), css_code("iceberg", ones, ones)).design
    errors, score = errors_of(experiment(design)), score_design(design, Uniform().rates)
    assert design.states == 70
    assert score.total == pytest.approx(errors.total, rel=1e-9)
    assert score.correlated == pytest.approx(errors.correlated, rel=0.02)
