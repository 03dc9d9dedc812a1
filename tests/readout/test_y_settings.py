"""The settings of Ȳ, against brute force and against stim's own signs."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import stim
from examples import hook_and_site
from random_codes import after_random_cnots, degenerate_css_code, random_css_code
from workbench import experiment, preset, search, seeds, worked_example

from codes import gf2
from runner.circuit.setting import Setting
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.surface_hook import SurfaceHook
from runner.readout.parities import Parities
from runner.readout.tableau import Tableau, count_errors, count_unread, set_letter
from runner.readout.y_settings import y_settings


def _design(seed, n):
    rng = np.random.default_rng(seed)
    code = degenerate_css_code(rng, seed // 5 % 4) if seed % 5 == 4 else random_css_code(rng, n)
    return search(GeneralK(), code, "max").design


def _in_another_basis(design, rng):
    """Its operators alone, mixed so that the preparation's bases no longer read them."""
    lx, lz = after_random_cnots(design.lx, design.lz, rng)
    return replace(design, lx=lx, lz=lz)


def _span(matrix):
    choices = np.array(list(itertools.product((0, 1), repeat=len(matrix))), np.uint8)
    return np.unique(gf2.overlaps(choices, matrix.T), axis=0)


def _brute_force(design):
    """From letters (x + 2z) to the supports of the stabilizers measured, and of each Ȳ or None."""
    x, z = _span(design.code.hx), _span(design.code.hz)
    group = (x[:, None] + 2 * z[None]).reshape(-1, design.code.n)

    def measured(letters):
        def matching(paulis):
            return paulis[((paulis == 0) | (paulis == letters)).all(axis=1)] > 0

        cosets = (matching(group ^ y) for y in design.lx + 2 * design.lz)
        return matching(group), [found[0] if len(found) else None for found in cosets]

    return measured


@pytest.mark.parametrize("seed", seeds(10, 60))
def test_the_tableau_and_the_setting_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    design = _in_another_basis(_design(seed, 9), rng)
    n, measured = design.code.n, _brute_force(design)
    tableau = Tableau.of(design.code, design.lx, design.lz)
    start = ["_XZY".index(letter) for letter in y_settings(design)[0].letters]
    for qubit, letter in [*enumerate(start), *rng.integers((0, 1), (n, 4), (20, 2)).tolist()]:
        set_letter(tableau, qubit, letter)
        if not tableau.letters.all():
            continue
        stabilizers, ys = measured(tableau.letters)
        states = tuple(i for i, y in enumerate(ys) if y is not None)
        assert count_unread(tableau) == design.states - len(states)
        first, errors = {}, 0
        for q, syndrome in enumerate(stabilizers.T):
            own = np.array([ys[i][q] for i in states], bool)
            errors += (own ^ first.setdefault(syndrome.tobytes(), own & syndrome.any())).sum()
        assert count_errors(tableau) == errors

        setting = Setting(design, "".join("_XZY"[each] for each in tableau.letters), "Y", states)
        products = gf2.from_supports(setting.detectors, len(design.code.checks))
        assert not gf2.overlaps(products, setting.checks.clashes.T).any()
        assert 2 ** gf2.rank(gf2.overlaps(products, setting.checks.bits.T)) == len(stabilizers)
        for state, bits in zip(states, setting.observables, strict=True):
            assert (stabilizers == (bits ^ ys[state])).all(axis=1).any()


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_no_setting_reads_more_states_than_the_first(seed):
    design = _in_another_basis(_design(5 * seed, 6), np.random.default_rng(seed))
    measured, settings = _brute_force(design), y_settings(design)
    every = itertools.product((1, 2, 3), repeat=design.code.n)
    most = max(sum(y is not None for y in measured(np.array(each))[1]) for each in every)
    assert len(settings[0].states) == most


def test_states_that_no_one_setting_reads_are_shared_out():
    design = _in_another_basis(
        search(GeneralK(), preset("bb72"), "max").design, np.random.default_rng(0)
    )
    settings = y_settings(design)
    assert 1 < len(settings) < 12
    assert sorted(state for each in settings for state in each.states) == list(range(12))
    for each in settings:
        moved = gf2.overlaps(each.factors, each.checks.clashes.T)
        assert np.array_equal(moved, each.operators.clashes)


def _assert_every_parity_is_even(design, setting, gates):
    """Raw parities with our signs, which stim's reference sample plays no part in."""
    run = experiment(design, gates=gates, readout=setting)
    circuit = stim.Circuit(run.y_text)
    assert circuit.detector_error_model().num_observables == len(setting.states)
    bits = circuit.without_noise().compile_sampler(seed=0).sample(40)
    events, outcomes = Parities(run.program).convert(bits)
    assert not events.any() and not outcomes.any()
    measuring = [op for op in circuit.flattened() if op.name in ("M", "MX", "MY")]
    measured = [target.value for op in measuring for target in op.targets_copy()]
    assert measured[-design.code.n :] == list(range(design.code.n))
    assert gates == "cx" or {op.name for op in measuring} == {"M"}


@pytest.mark.parametrize("gates", ["cx", "cz"])
@pytest.mark.parametrize("seed", seeds(10, 100))
def test_without_noise_every_setting_gives_plus_one(seed, gates):
    """Random letters too, since those need products of checks with random outcomes, and signs."""
    rng = np.random.default_rng(seed)
    design = hook_and_site(["z", "zz"][seed]) if seed < 2 else _design(seed, 8)
    settings, measured = y_settings(design), _brute_force(design)
    for letters in rng.integers(1, 4, (40, design.code.n)):
        states = tuple(i for i, y in enumerate(measured(letters)[1]) if y is not None)
        if states and len(settings) < 5:
            settings.append(Setting(design, "".join("_XZY"[k] for k in letters), "Y", states))
    for setting in settings:
        _assert_every_parity_is_even(design, setting, gates)


@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_bell_pairs_and_a_code_that_grows(gates):
    for design in (worked_example(), search(SurfaceHook(3), preset("surface", distance=5)).design):
        (setting,) = y_settings(design)
        _assert_every_parity_is_even(design, setting, gates)


def test_a_self_dual_code_keeps_its_distance():
    design = search(GeneralK(), preset("steane")).design
    (setting,) = y_settings(design)
    assert (setting.letters, len(setting.detectors)) == ("Y" * 7, 3)


def test_the_settings_stay_what_they_were():
    """Bits that were measured for one release must decode in the next."""
    assert [each.letters for each in y_settings(hook_and_site("z"))] == ["ZYXXYZ"]
    assert (
        y_settings(worked_example())[0].letters[:48]
        == "XZXYXXXYZZZZZZXYYZYYZZYYZYZYZXYZZZZXZZYYZZZZZYXX"
    )
