"""Unusual first rounds, schedules and codes, and designs of hooks with sites."""

import json
from dataclasses import replace

import numpy as np
import pytest
from examples import hook_and_site
from random_codes import random_css_code
from workbench import errors_of, experiment, preset, search, worked_example

from codes import InputError, Round, css_code, gf2
from runner.analysis.score import score_design
from runner.analysis.volume import footprint
from runner.circuit.program import Role
from runner.design.storage import read_search, to_json
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.surface_hook import SurfaceHook
from runner.design.task import Search
from runner.noise import Si1000


def checked(design, rounds=3):
    """The run in CX gates, after checking what every circuit owes under both gate sets."""
    for gates in ("cz", "cx"):
        run = experiment(design, Si1000(), gates=gates, rounds=rounds)
        program, code = run.program, design.code
        coordinates = run.circuit.get_detector_coordinates()
        assert [[c[2], c[0]] for c in coordinates.values()] == program.detectors[:, :2].tolist()
        assert (program.roles[run.visible_detectors :] == Role.READOUT).all()
        assert run.y_text.partition("MPP")[0].count("DETECTOR") == run.visible_detectors
        size = footprint(program, decided_by_round_two=True)
        assert (size.qubits, size.growth) == (code.n + len(code.checks), 0)
        assert score_design(design, run.device).total == pytest.approx(errors_of(run).total)
    return run


def overlapping_round(code):
    """Each check takes its qubits in order, a moment behind the check before it."""
    check, qubit = np.nonzero(code.checks)
    period = max(code.n + 2, len(code.checks))
    return Round(np.column_stack([1 + check + qubit, check, qubit]), period)


@pytest.mark.parametrize("seed", range(10))
def test_overlapping_rounds_after_an_early_and_thinned_round_one(seed):
    code = random_css_code(np.random.default_rng(seed), 8 + seed)
    design = replace(search(GeneralK(), code).design, schedule=overlapping_round(code))
    gates = design.schedule.gates
    assert gates[:, 0].max() > design.schedule.period
    kept = gates[~design.determined_checks[gates[:, 1]]] - [7, 0, 0]
    thinned = replace(design, opening=(Round(kept, design.schedule.period - 5),))
    assert thinned.kinds == design.kinds
    for each in (design, thinned):
        program = checked(each).program
        fixed = program.detectors[program.roles == Role.FIXED, 1]
        assert fixed.tolist() == np.flatnonzero(design.determined_checks).tolist()


def test_a_fixed_stabilizer_may_be_first_measured_in_round_two():
    design = worked_example()
    gates, late = design.schedule.gates, design.fixed_stabilizers[::2]
    thinned = replace(design, opening=(Round(gates[~np.isin(gates[:, 1], late)], 8),))
    program = experiment(thinned).program
    fixed = program.detectors[program.roles == Role.FIXED]
    assert fixed[fixed[:, 0] == 2, 1].tolist() == late.tolist()
    assert (fixed[:, 3] == -1).all()
    assert np.array_equal(thinned.fixed_stabilizers, design.fixed_stabilizers)
    assert (thinned.protected_qubits, thinned.kinds) == (63, design.kinds)
    assert all(map(np.array_equal, thinned.fixed_supports, design.fixed_supports))


@pytest.mark.parametrize("period", [0, 3])
def test_round_one_may_be_empty(period):
    design = search(GeneralK(), preset("steane")).design
    run = checked(replace(design, opening=(Round(np.zeros((0, 3), np.int64), period),)))
    shorter = experiment(design, Si1000(), rounds=2)
    assert np.array_equal(run.program.ops[:, 1:], shorter.program.ops[:, 1:])


@pytest.mark.parametrize(
    ("hx", "hz"), [([], []), ([], [[0, 1], [1, 2]]), ([[0, 1], [1, 2]], [])], ids=repr
)
def test_codes_that_lack_checks(hx, hz):
    code = css_code("bare", gf2.from_supports(hx, 4), gf2.from_supports(hz, 4))
    design = search(GeneralK(), code).design
    assert errors_of(checked(design)).total > 0.99 * code.k * Si1000().rates.p_init
    for gates in ("cx", "cz"):
        circuit = experiment(design, gates=gates, readout="x").circuit
        assert circuit.num_measurements == 3 * len(code.checks) + 4


@pytest.mark.parametrize("rotation", ["z", "zz"])
def test_hooks_and_sites_are_stored_and_read_back(rotation, tmp_path):
    design = hook_and_site(rotation)
    design = replace(design, code=replace(design.code, qubit_labels=tuple(range(30, 22, -1))))
    path = tmp_path / "design.json"
    path.write_text(to_json(Search(design), {}))
    stored = read_search(path).design
    assert checked(stored).y_text == checked(design).y_text
    assert (stored.kinds, stored.code.qubit_labels) == (("hook", "bare"), design.code.qubit_labels)

    document = json.loads(path.read_text())
    for key, edit in (
        ("rotation", {"rotation": "zzz"}),
        ("qubit_labels", {"code": document["code"] | {"qubit_labels": [1] * 8}}),
        ("a site or a hook", {"hooks": []}),
    ):
        path.write_text(json.dumps(document | edit))
        with pytest.raises(InputError, match=key):
            read_search(path)


@pytest.mark.parametrize(("distance", "patch"), [(3, 3), (4, 4), (7, 5)])
def test_the_surface_code_reaches_a_fifteenth_with_zz_for_one_more_layer(distance, patch):
    code = preset("surface", distance=distance)
    z, zz = (experiment(search(SurfaceHook(patch, r), code).design) for r in ("z", "zz"))
    assert errors_of(zz).total == pytest.approx(1e-3 / 15, rel=1e-3)
    assert [footprint(run.program, decided_by_round_two=True).depth for run in (z, zz)] == [12, 13]
    with pytest.raises(InputError, match=r"strategy.rotation=x is unknown; choose from z, zz"):
        SurfaceHook(rotation="x")
