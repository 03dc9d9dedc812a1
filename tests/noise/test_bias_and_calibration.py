"""From a noise model's options to a device, and on to the figures."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from examples import hook_and_site, random_calibration, write_calibration
from random_codes import random_css_code
from workbench import assert_same_rate, errors_of, experiment, preset, search

from codes import InputError, css_code
from runner.analysis.experiment import Experiment
from runner.analysis.score import score_design
from runner.circuit.operations import CX, IDLE, MEASURE_X
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.noise_aware import NoiseAware
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Asymmetric, NoiseModel, Part, Rates, Si1000, Uniform
from runner.sampling.decoders.matching import Matching
from runner.sampling.sparse import SparseSampler

STEANE = preset("steane")  # qubits 0 to 12
COUPLER = (int(STEANE.hx[0].argmax()), 7)


@pytest.fixture
def table(tmp_path):
    return lambda rows, name="table.csv": write_calibration(tmp_path / name, rows)


@pytest.mark.parametrize("seed", range(12))
def test_the_score_is_the_reported_first_order_error(seed, table):
    rng = np.random.default_rng(seed)
    if seed < 4:
        design = hook_and_site(["z", "zz"][seed // 2])
    else:
        design = search(GeneralK(), random_css_code(rng, 10), "max").design
    path, gates = table(random_calibration(design.code, rng, 0.01)), ["cx", "cz"][seed % 2]
    noise = [Uniform, Asymmetric, Si1000][seed % 3](bias=10 ** rng.uniform(-1, 3), calibration=path)
    run = experiment(design, noise, gates=gates)
    errors = errors_of(run)
    assert score_design(design, run.device).total == pytest.approx(errors.total, rel=1e-9)
    assert errors.total != pytest.approx(errors_of(experiment(design, gates=gates)).total, rel=1e-3)
    assert sum(errors.budget(run.tagged_dem()).values()) == pytest.approx(errors.total)


def test_a_biased_zz_gate_is_charged_to_the_two_qubit_budget():
    design = search(SurfaceHook(rotation="zz"), preset("surface", distance=3)).design
    for bias, share in ((None, 1 / 15), (9, 0.9 / 3)):
        run = experiment(design, Uniform(p=1e-5, bias=bias))
        budget = errors_of(run).budget(run.tagged_dem())
        assert budget == pytest.approx({((0,), "2q", 1): share * 1e-5}, rel=1e-3)


@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_our_sampler_agrees_with_stims_own(gates, table):
    design, shots = hook_and_site("zz"), 300_000
    path = table(random_calibration(design.code, np.random.default_rng(0), 0.04))
    run = experiment(design, Si1000(p=0.004, bias=20, calibration=path), gates=gates)
    ours = SparseSampler(run.faults, run.postselected, np.random.default_rng(1)).sample(shots)
    sampler = run.circuit.compile_detector_sampler(seed=1)
    events, flips = sampler.sample(shots, bit_packed=True, separate_observables=True)
    kept = ~(events & np.packbits(run.postselected, bitorder="little")).any(axis=1)

    def statistics(events, flips):
        bits = np.unpackbits(np.hstack([events, flips]), axis=1).astype(np.float32)
        return bits.T @ bits, len(bits)

    assert kept.sum() > 10_000
    assert_same_rate(len(ours[0]), shots, kept.sum(), shots)
    assert_same_rate(*statistics(*ours), *statistics(events[kept], flips[kept]))


def test_matching_can_split_the_biased_errors():
    design = search(SurfaceHook(rotation="zz"), preset("surface", distance=3)).design
    run = experiment(design, Uniform(bias=30), gates="cz")
    assert "^" in str(Matching().error_model(run.circuit))


def test_a_table_of_the_models_own_rates_changes_nothing(table):
    model = Si1000(p=7e-4)
    rows = random_calibration(STEANE, np.random.default_rng(0), 1)
    own = {"init": 0.14 / 100, "meas": 0.35 / 100, "idle": 7e-5, "1q": 7e-5, "2q": 0.07 / 100}
    same = replace(model, calibration=table({part: own[part[0]] for part in rows}))
    assert same.device(STEANE) == model.device(STEANE)
    assert same.reference_device(STEANE) == model.reference_device(STEANE)
    design = search(NoiseAware(), STEANE).design
    assert experiment(design, same).y_text == experiment(design, model).y_text


def test_the_identity_follows_the_content_and_not_the_file(table):
    rows = {("2q", COUPLER): 0.01, ("meas", (8,)): 0.02}
    first, moved, edited = (
        Uniform(calibration=table(content, f"{index}.csv")).device(STEANE)
        for index, content in enumerate(
            [rows, dict(reversed(rows.items())), rows | {("meas", (8,)): 0.03}]
        )
    )
    assert first == moved != edited


def test_searches_see_the_table_scaled_with_the_rest(table):
    def reference(p, rate):
        return Asymmetric(p=p, calibration=table({("2q", COUPLER): rate})).reference_device(STEANE)

    assert reference(3e-4, 3e-3) == reference(1e-3, 1e-2) == reference(5e-3, 5e-2)
    assert reference(3e-4, 3e-3).rates == Asymmetric().rates
    assert reference(3e-4, 3e-3).parts == (Part("2q", COUPLER, 1e-2),)
    assert reference(1e-3, 0.5).parts[0].rate == 0.5
    # Neither a table that dwarfs the model nor one that stands alone leaves the range.
    assert reference(1e-7, 1e-2).parts[0].rate / reference(1e-7, 1e-2).rates.p_2q == pytest.approx(
        1e5
    )
    assert reference(1e-7, 1e-2).parts[0].rate <= 0.5
    assert (max(reference(0, 2e-2).rates), reference(0, 2e-2).parts[0].rate) == (0, 1e-3)


def test_a_search_steers_around_a_bad_coupler(table):
    everyone = np.ones((1, 7), np.uint8)  # as X̄ and Z̄, it allows a site anywhere
    code = css_code("steane", STEANE.hx, STEANE.hz, everyone, everyone)
    (site,) = search(NoiseAware(), code).design.sites
    noise = Uniform(calibration=table({("2q", (site, 7 + int(code.hx[:, site].argmax()))): 0.5}))
    design = search(NoiseAware(), code, noise=noise).design
    assert design.sites != (site,)
    assert math.isfinite(score_design(design, noise.device(STEANE)).cost)


def test_a_memory_circuits_numbers_are_mapped_to_ours(table):
    code = replace(STEANE, qubit_labels=tuple(range(100, 87, -1)))
    rows = {("2q", (100 - COUPLER[0], 93)): 0.01, ("meas", (92,)): 0.02, ("idle", (100,)): 0.0}
    device = Uniform(calibration=table(rows)).device(code)
    assert device.rate(CX, [7, COUPLER[0], 8], [COUPLER[0], 7, 0]).tolist() == [0.01, 0.01, 1e-3]
    assert device.rate(MEASURE_X, [7, 8]).tolist() == [1e-3, 0.02]
    assert device.rate(IDLE, [0, 1]).tolist() == [0, 1e-3]
    with pytest.raises(
        InputError, match=r"table.csv: line 2: steane has no qubit 3;.*memory circuit"
    ):
        Uniform(calibration=table({("init", (3,)): 0.1})).device(code)


def test_an_unknown_qubit_is_an_error_that_names_the_line(table):
    with pytest.raises(InputError, match=r"line 3: steane has no qubit 13; its qubits are 0 to 12"):
        Uniform(calibration=table({("init", (12,)): 0.1, ("2q", (0, 13)): 0.1})).device(STEANE)


def test_couplers_that_the_circuit_never_uses_are_counted_and_ignored(table):
    design = search(GeneralK(), STEANE).design
    unused = {("2q", (7, 8)): 0.1, ("2q", (0, 1)): 0.1, ("2q", (9, 10)): 1e-3}
    with_them, without = (
        experiment(design, Uniform(calibration=table({("2q", COUPLER): 0.01} | rows)))
        for rows in (unused, {})
    )
    assert with_them.device.unused_couplers(with_them.program.ops) == 3
    assert without.device.unused_couplers(without.program.ops) == 0
    assert with_them.y_text == without.y_text


@pytest.mark.parametrize("bias", [0, -1, math.nan, 1e-6])
def test_a_bias_that_no_channel_has_is_refused(bias):
    with pytest.raises(InputError, match=r"noise.bias="):
        Uniform(bias=bias)


def test_plug_ins_get_both_options_unless_they_had_their_own(table):
    @dataclass(frozen=True)
    class Plain(NoiseModel):
        multiples = Rates(1, 2, 0, 1, 1)
        note: str = ""

    @dataclass(frozen=True)
    class Tilted(NoiseModel):
        bias: float = 3.0

        @property
        def multiples(self):
            return Rates(1, self.bias, 1, 1, 1)

    model = Plain(1e-3, *[None] * 6, "mine", bias=5, calibration=table({("1q", (2,)): 0.1}))
    assert (model.note, model.device(STEANE).bias, len(model.device(STEANE).parts)) == (
        "mine",
        5,
        1,
    )
    assert (Tilted().device(STEANE).bias, Tilted().rates.p_meas) == (None, 3e-3)


def test_a_device_refuses_a_program_in_other_gates():
    run = experiment(hook_and_site("z"), Uniform(bias=5), gates="cz")
    assert replace(run, postselected=~run.postselected).device == run.device
    with pytest.raises(ValueError, match="cx cannot run a program in cz"):
        Experiment(run.program, Uniform().device(STEANE), run.infidelity, run.postselected)
