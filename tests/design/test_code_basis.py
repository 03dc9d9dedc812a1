"""`basis=code`: each state is on the code's own operators, whichever those are."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from random_codes import after_random_cnots, degenerate_css_code, random_css_code
from statevector import Simulation, parse
from test_retiming import bad_tenth
from workbench import errors_of, experiment, preset, search, seeds

import runner
from codes import css_code, gf2
from runner.circuit.frame import pauli_frame
from runner.circuit.text import RealRotations
from runner.design.search.information_set.encoder import find_encoder
from runner.design.search.injection_points import NO_HOOKS, InjectionPoints
from runner.design.strategies.annealed import Annealed
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.hook import Hooks
from runner.design.strategies.mixed import Mixed
from runner.noise import Uniform

BRIEF = 0.003


def in_random_basis(code, rng):
    """After random logical CNOTs, and with random checks multiplied into the operators."""
    lx, lz = after_random_cnots(code.lx, code.lz, rng)
    for operators, checks in ((lx, code.hx), (lz, code.hz)):
        operators ^= gf2.overlaps(rng.integers(0, 2, (code.k, len(checks)), np.uint8), checks.T)
    return css_code(code.name, code.hx, code.hz, lx, lz)


def assert_on_own_operators(design, logicals, rng, gates):
    """Each state is pure on the code's X̄ and Z̄, and so is entangled with nothing."""
    theta, code = rng.uniform(-math.pi, math.pi, len(logicals)), design.code
    run = experiment(design, Uniform(p=0), theta=theta, rounds=2, gates=gates)
    simulation = Simulation(parse(run.text(RealRotations(theta.tolist()))), rng, readout=False)
    assert not any(simulation.detectors)
    x, z = (bits @ np.array(simulation.records, int) % 2 for bits in pauli_frame(run.program))
    own = SimpleNamespace(states=len(logicals), lx=code.lx[logicals], lz=code.lz[logicals])
    carried = (-1.0) ** x * theta + math.pi * z
    assert simulation.infidelities(own, carried) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", seeds(8, 150))
def test_random_codes_in_random_bases_against_a_state_vector(seed):
    rng = np.random.default_rng(seed)
    if seed % 8 == 7:
        code = degenerate_css_code(rng, seed // 8 % 4)
    else:
        codes = [random_css_code(rng, int(rng.integers(6, 10))) for _ in range(4)]
        code = max(codes, key=lambda code: code.k)
    code = in_random_basis(code, rng)
    gates, rotation = rng.choice(["cx", "cz"]), rng.choice(["z", "zz"])
    some = rng.permutation(code.k)[: rng.integers(1, code.k + 1)].tolist()
    for logicals in (None, some):
        for strategy in (
            Mixed(BRIEF, rotation=rotation, logicals=logicals),
            GeneralK(logicals=logicals),
        ):
            design = search(strategy, code, seed=seed, gates=gates, basis="code").design
            assert_on_own_operators(design, logicals or list(range(code.k)), rng, gates)
    for strategy in (Annealed(BRIEF), Hooks(BRIEF, rotation=rotation)):
        try:
            design = search(strategy, code, seed=seed, gates=gates, basis="code").design
        except runner.InputError as error:
            assert "found no hook" in str(error)
        else:
            assert_on_own_operators(design, list(design.logicals), rng, gates)


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_mixed_fills_a_larger_block_in_any_basis(seed):
    """Here hooks, sites and the encoder meet in one design. `experiment` verifies it."""
    rng = np.random.default_rng(seed)
    code = in_random_basis(preset("bb72") if seed % 2 else random_css_code(rng, 40), rng)
    strategy = Mixed(BRIEF, rotation=rng.choice(["z", "zz"]))
    design = search(strategy, code, seed=seed, basis="code").design
    experiment(design)
    assert not design.basis_changed and design.logicals == tuple(range(code.k))


@pytest.mark.parametrize("seed", range(5))
def test_the_encoder_spreads_each_site_over_qubits_of_its_class(seed):
    rng, code = np.random.default_rng(seed), preset("bb72")
    classes = in_random_basis(code, rng).lx
    points = InjectionPoints(code, Uniform().device(code, "cx"), NO_HOOKS)
    encoder = find_encoder(classes, np.arange(code.k), code.k, [], points, rng)
    sites = gf2.from_supports([[encoder.sites[i]] for i in range(code.k)], code.n)
    assert np.array_equal(gf2.overlaps(classes, encoder.spread(sites)), np.eye(code.k))


def test_operators_in_standard_form_need_no_encoder():
    code = random_css_code(np.random.default_rng(3), 40)
    for strategy in (GeneralK(), Annealed(BRIEF), Mixed(BRIEF)):
        design = search(strategy, code, basis="code").design
        assert design.states == code.k > 3 and not design.encoder


def test_a_design_does_not_depend_on_the_workers():
    one, two = (
        search(Mixed(0.01), preset("bb72"), workers=workers, basis="code").design
        for workers in (1, 2)
    )
    assert (one.bases, one.hooks, one.sites) == (two.bases, two.hooks, two.sites)


def test_the_gross_code_takes_twelve_hooks():
    design = search(Hooks(0.2), preset("bb144"), basis="code").design
    assert design.kinds == ("hook",) * 12 and not design.basis_changed
    assert errors_of(experiment(design)).marginal < 0.5e-3


def test_hooks_avoid_a_devices_bad_parts(tmp_path):
    code = preset("bb108")
    noise = bad_tenth(code, 1, tmp_path)
    design = search(Hooks(0.05), code, noise=noise, basis="code").design
    assert design.states == code.k and errors_of(experiment(design, noise)).marginal < 0.55e-3


@pytest.mark.parametrize("name", ["annealed", "hook", "mixed", "general_k"])
def test_logicals_and_states_choose_what_is_filled(name):
    strategy = {"type": name} | ({} if name == "general_k" else {"effort": BRIEF})
    listed = strategy | {"logicals": [7, 2]}
    job = runner.inject("bb72", strategy=listed, basis="code", workers=1)
    assert job.design.logicals == (7, 2) and job.analyse().basis_cnots == 0
    assert (
        runner.inject("bb72", strategy=strategy, basis="code", states=3, workers=1).design.states
        == 3
    )
    with pytest.raises(runner.InputError, match="needs basis=code"):
        runner.inject("bb72", strategy=listed, workers=1)


@pytest.mark.parametrize(("logicals", "states"), [(list(range(12)), "auto"), (None, 12)])
def test_hook_refuses_more_than_it_finds(logicals, states):
    code = in_random_basis(preset("bb72"), np.random.default_rng(0))
    with pytest.raises(runner.InputError, match=r"more than hook found room for.*strategy=mixed"):
        search(Hooks(BRIEF, logicals=logicals), code, states, basis="code")
