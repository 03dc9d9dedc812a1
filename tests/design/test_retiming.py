"""The incremental searches against plain algebra and stim, and what they do with a device."""

from dataclasses import replace

import numpy as np
import pytest
import stim
from examples import random_calibration, write_calibration
from random_codes import random_css_code
from workbench import errors_of, experiment, preset, search, seeds

from codes import css_code, gf2
from codes.schedules.coloring import coloring_round
from codes.schedules.optimized import optimized_round
from runner.analysis.volume import footprint
from runner.design.search.injection_points import possible_hooks
from runner.design.search.operators import draft_design
from runner.design.search.regions.restarts import RegionSearch
from runner.design.search.retiming import retime_round_one
from runner.design.strategies.hook import Hooks
from runner.design.strategies.mixed import Mixed
from runner.design.task import CORRELATION_PENALTY
from runner.noise import Asymmetric, Uniform


def depth_of(design, gates="cx"):
    return footprint(experiment(design, gates=gates).program, decided_by_round_two=False).depth


def per_state(design, noise, gates="cx"):
    return errors_of(experiment(design, noise, gates=gates)).marginal / 1e-3


def bad_tenth(code, seed, path):
    """A tenth of the couplers and of the qubits are ten times worse."""
    rng, qubits = np.random.default_rng(seed), code.n + len(code.checks)
    couplers = rng.permutation(np.argwhere(code.checks))[: code.checks.sum() // 10].tolist()
    table = {("2q", (qubit, code.n + check)): 0.01 for check, qubit in couplers}
    for qubit in rng.permutation(qubits)[: qubits // 10].tolist():
        table |= {(name, (qubit,)): 0.01 for name in ("init", "meas", "1q")}
    return Uniform(calibration=write_calibration(path / "table.csv", table))


def many_blocks():
    block, copies = preset("surface", distance=2), np.eye(70, dtype=np.uint8)
    return css_code("many", *(np.kron(copies, m) for m in (block.hx, block.hz, block.lx, block.lz)))


@pytest.mark.parametrize("seed", range(4))
def test_the_hooks_found_are_hooks_by_the_definition(seed):
    """The second code has more than 64 logical qubits and 64 checks of a type."""
    rng = np.random.default_rng(seed)
    code = preset("bb72") if seed % 2 else many_blocks()
    table = possible_hooks(code)
    _, found = RegionSearch(code, code.k, table, kept=2).restart(0, 20_000, rng)
    assert found[0].states > code.k / 2
    for plus, zero, rows, sites in found:
        design = draft_design(code, coloring_round(code), plus, zero, table[rows], sites)
        assert not (
            gf2.overlaps(design.lx, code.hz).any() or gf2.overlaps(design.lz, code.hx).any()
        )
        assert np.array_equal(gf2.overlaps(design.lx, design.lz), np.eye(len(rows)))
        assert len({hook.check for hook in design.hooks}) == len(rows)
        assert not design.exposed.any()


@pytest.mark.parametrize("seed", seeds(6, 12))
def test_the_running_cost_of_retiming_is_what_stim_finds_in_round_one(seed, tmp_path):
    """After thousands of moves, kept and undone, on a device whose parts all differ."""
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 12 + seed)
    checked = code.checks.any(axis=0)  # no timing can change the idling of the others
    code = css_code("checked", code.hx[:, checked], code.hz[:, checked])
    table = write_calibration(tmp_path / "table.csv", random_calibration(code, rng, 1e-6))
    noise = Uniform(p=1e-6, calibration=table, bias=[None, 20][seed % 3 == 0])
    design = search(Mixed(0.004, False, ["z", "zz"][seed % 2]), code).design
    if seed % 4 < 2:
        design = replace(design, schedule=optimized_round(code))
    found = retime_round_one(design, noise.device(code), 3000, rng)

    run = experiment(found.design, noise, rounds=2)
    silent = [
        (error.args_copy()[0], len(error.targets_copy()))
        for error in _round_one(run).detector_error_model()
        if error.type == "error" and all(t.is_logical_observable_id() for t in error.targets_copy())
    ]
    cost = sum(p * (wrong + (CORRELATION_PENALTY - 1) * (wrong > 1)) for p, wrong in silent)
    assert found.error == pytest.approx(cost, rel=2e-3, abs=1e-9)


def _round_one(run):
    """With the noise of round 2 taken out."""
    circuit = stim.Circuit()
    for op in stim.Circuit(run.text(run.infidelity.dialect, tagged=True)):
        if not op.tag.endswith(":2"):
            circuit.append(op.name, op.targets_copy(), op.gate_args_copy())
        elif op.tag == "init:2":  # a data qubit with no gate in round 1 is prepared later
            late = [t for t in op.targets_copy() if t.value < run.program.design.code.n]
            circuit.append(op.name, late, op.gate_args_copy())
        elif op.name in ("M", "MX"):
            circuit.append(op.name, op.targets_copy())
    return circuit


@pytest.mark.parametrize(("rotation", "error"), [("z", 7 / 15), ("zz", 1 / 15)])
def test_packed_hooks_cost_at_most_two_layers_and_only_what_they_must(rotation, error):
    design = search(Hooks(0.1, rotation=rotation), preset("bb72"), 6).design
    assert depth_of(design) <= design.schedule.depth_of(3) + 2
    assert per_state(design, Uniform()) == pytest.approx(error, abs=0.012)


def test_the_search_steers_around_bad_parts(tmp_path):
    code = preset("bb72")
    noise = bad_tenth(code, 1, tmp_path)
    blind, aware = (search(Hooks(0.1), code, 8, model).design for model in (Uniform(), noise))
    assert per_state(aware, noise) < 0.5 < per_state(blind, noise)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_gross_code(seed, tmp_path):
    code = preset("bb144")
    cases = [
        ("z", Uniform(), "cx", 0.48),
        ("zz", Uniform(), "cx", 0.10),
        ("z", Asymmetric(), "cz", 0.25),
        ("z", bad_tenth(code, seed, tmp_path), "cx", 1.15 * 7 / 15),
    ]
    for rotation, noise, gates, error in cases:
        strategy = Hooks(rotation=rotation)
        design = search(strategy, code, noise=noise, seed=seed, workers=2, gates=gates).design
        assert design.states == 12
        assert depth_of(design, gates) <= 23
        assert per_state(design, noise, gates) <= error
