"""The annealed and hook strategies."""

import numpy as np
import pytest
from random_codes import random_css_code
from workbench import discard_of, errors_of, experiment, preset, search

from codes import InputError, css_code, gf2
from runner.analysis.score import score_design
from runner.design.search.injection_points import NO_HOOKS, possible_hooks
from runner.design.search.operators import draft_design
from runner.design.search.regions.restarts import RegionSearch
from runner.design.search.retiming import plain_round_one, retime_round_one
from runner.design.strategies.annealed import Annealed
from runner.design.strategies.hook import Hooks
from runner.noise import Asymmetric, Uniform


def regions(code, x_checks, z_checks):
    return code.hx[x_checks].any(axis=0), code.hz[z_checks].any(axis=0)


def site_example():
    code = preset("bb144")
    x = [3, 6, 8, 9, 10, 16, 23, 25, 26, 32, 35, 38, 39, 60, 71]
    z = [19, 21, 28, 34, 37, 47, 50, 51, 54, 59, 64, 65, 68, 69, 70]
    sites = np.array([2, 12, 14, 36, 57, 85, 112, 115, 120, 127, 128, 133])
    return draft_design(code, code.native_round, *regions(code, x, z), NO_HOOKS, sites)


def hook_example():
    code = preset("bb144")
    x = [0, 6, 7, 8, 16, 17, 18, 19, 20, 22, 25, 26, 28, 30, 34, 42, 53, 56, 62, 70]
    z = [2, 10, 11, 38, 46, 50, 52, 55, 58, 60, 64, 66, 67]
    a = [0, 15, 6, 9, 18, 21, 30, 31, 41, 27, 35, 48]
    b = [72, 133, 84, 86, 90, 92, 99, 102, 87, 104, 112, 116]
    checks = [0, 6, 12, 15, 18, 21, 27, 31, 32, 33, 41, 45]
    hooks = np.column_stack([a, b, checks])
    return draft_design(code, code.native_round, *regions(code, x, z), hooks, np.zeros(0, int))


def test_the_example_of_twelve_sites():
    run = experiment(site_example())
    assert errors_of(run).total / 1e-3 == pytest.approx(17.92, abs=0.005)
    assert errors_of(run).correlated == 0
    assert discard_of(run) == pytest.approx(0.9216, abs=5e-5)
    assert errors_of(experiment(site_example(), Asymmetric())).total / 1e-3 == pytest.approx(
        7.13, abs=0.005
    )


def test_the_example_of_twelve_hooks():
    plain = plain_round_one(hook_example())
    assert errors_of(experiment(plain)).total / 1e-3 == pytest.approx(7.0, abs=0.005)
    assert errors_of(experiment(plain, Asymmetric())).total / 1e-3 == pytest.approx(3.4, abs=0.005)
    device = Uniform().device(plain.code)
    retimed = retime_round_one(hook_example(), device, 10_000, np.random.default_rng(0)).design
    errors = errors_of(experiment(retimed))
    assert 12 * 7 / 15 <= errors.total / 1e-3 <= 6.5
    assert errors.correlated == 0
    assert retimed.opening[0].depth <= plain.opening[0].depth
    before, after = (score_design(design, Uniform().rates) for design in (plain, retimed))
    assert after.second_order < before.second_order / 2


def test_the_matrix_relates_the_operators_to_the_reference_basis():
    design = site_example()
    code, (x_change, z_change) = design.code, design.basis_change
    assert design.basis_changed
    for own, change, reference, checks in (
        (design.lx, x_change, code.lx, code.hx),
        (design.lz, z_change, code.lz, code.hz),
    ):
        assert gf2.solve(checks.T, own ^ gf2.overlaps(change, reference.T)) is not None


@pytest.mark.parametrize("name", ["bb72", "hgp225"])
def test_the_compiled_search_finds_exactly_the_sites_that_the_definition_gives(name):
    code = preset(name)
    _, found = RegionSearch(code, code.k, NO_HOOKS).restart(0, 5000, np.random.default_rng(0))
    assert found
    for plus, zero, _, sites in found:
        expected = [
            q
            for q in np.flatnonzero(~plus & ~zero)
            if gf2.solve(code.hz[:, plus], code.hz[:, [q]].T) is not None
            and gf2.solve(code.hx[:, zero], code.hx[:, [q]].T) is not None
        ]
        assert not (plus & zero).any()
        assert sites.tolist() == expected


@pytest.mark.parametrize("strategy", [Annealed(effort=0.02), Hooks(effort=0.02)], ids=repr)
def test_a_seed_fixes_the_design_and_every_support_qubit_is_protected(strategy):
    first, again, other = (
        search(strategy, preset("bb72"), 3, seed=seed, workers=workers).design
        for seed, workers in ((0, 1), (0, 2), (1, 1))
    )
    assert first.bases == again.bases != other.bases
    assert np.array_equal(first.opening[0].gates, again.opening[0].gates)
    assert first.protected_qubits == (first.lx | first.lz).any(axis=0).sum() - len(first.sites)
    assert errors_of(experiment(first)).total / 3e-3 < (1.6 if first.sites else 0.7)


@pytest.mark.parametrize("seed", range(20))
def test_retiming_keeps_random_codes_valid_and_never_makes_them_worse(seed):
    code = random_css_code(np.random.default_rng(seed), 10 + seed)
    for strategy in (Annealed, Hooks):
        try:
            plain, retimed = (
                search(strategy(0.004, again), code, seed=seed).design for again in (False, True)
            )
        except InputError as error:
            assert strategy is Hooks
            assert "found no hook" in str(error)
            continue
        before, after = (score_design(design, Uniform().rates) for design in (plain, retimed))
        assert after.total == pytest.approx(errors_of(experiment(retimed)).total, rel=1e-9)
        assert after.cost <= before.cost


def test_a_code_without_hooks_gets_a_clear_message_and_still_has_sites():
    assert len(possible_hooks(preset("steane"))) > 0
    with pytest.raises(InputError, match=r"no hook in steane.*strategy=annealed"):
        search(Hooks(0.1), preset("steane"))
    assert search(Annealed(0.1), preset("steane")).design.states == 1


def test_too_many_states_is_an_error_that_names_the_most_found():
    with pytest.raises(InputError, match=r"states=12 .* the most found is \d"):
        search(Hooks(effort=0.001), preset("bb72"), 12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "noise", "per_state", "correlated"),
    [
        (Annealed(), Uniform(), 1.5, 0.2),
        (Hooks(), Uniform(), 0.58, 0.1),
        (Hooks(), Asymmetric(), 0.29, 0.1),
    ],
)
def test_the_gross_code_is_filled(strategy, noise, per_state, correlated):
    design = search(strategy, preset("bb144"), noise=noise, workers=2).design
    errors = errors_of(experiment(design, noise))
    assert design.states == 12
    assert errors.total / 12e-3 <= per_state
    assert errors.correlated / 1e-3 <= correlated


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"), [("bb72", 11), ("bb90", 8), ("bb108", 8), ("bb288", 12), ("hgp225", 9)]
)
def test_other_codes_are_filled(name, least):
    assert search(Annealed(retime=False), preset(name), workers=2).design.states >= least


@pytest.mark.slow
def test_a_shuffled_gross_code_is_filled():
    code, rng = preset("bb144"), np.random.default_rng(0)
    order = rng.permutation(code.n)
    shuffled = css_code("shuffled", *(rng.permutation(h)[:, order] for h in (code.hx, code.hz)))
    assert search(Annealed(retime=False), shuffled, workers=2).design.states == 12
