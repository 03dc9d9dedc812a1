"""The circuit in R, M, H and CZ. test_state_vector.py checks the states that it prepares."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from examples import hook_and_site
from random_codes import random_css_code
from workbench import errors_of, experiment, preset, search, worked_example

from codes import InputError, Round
from runner.analysis.faults import read_errors
from runner.analysis.volume import footprint
from runner.circuit.program import build_program
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.hook import Hooks
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Asymmetric, Uniform

DESIGNS = {
    "Bell pairs": worked_example,
    "z": lambda: hook_and_site("z"),
    "zz": lambda: hook_and_site("zz"),
    "grown": lambda: search(SurfaceHook(3), preset("surface", distance=5)).design,
    **{
        f"random {n}": lambda n=n: (
            search(GeneralK(), random_css_code(np.random.default_rng(n), n)).design
        )
        for n in range(4, 12)
    },
}


def timelines(design, readout="ideal"):
    """Per qubit, {moment: gate} of the noiseless circuit."""
    lines, moment = defaultdict(dict), 0
    for op in experiment(design, Uniform(p=0), gates="cz", readout=readout).circuit:
        moment += op.name == "TICK"
        if op.name not in ("TICK", "DETECTOR", "OBSERVABLE_INCLUDE", "MPP"):
            for target in op.targets_copy():
                lines[target.value][moment] = op.name
    return lines


@pytest.mark.parametrize("name", DESIGNS)
def test_only_native_gates_and_no_hadamard_to_cancel_and_no_empty_moment(name):
    for readout in ("ideal", "x"):
        lines = timelines(DESIGNS[name](), readout).values()
        assert {gate for line in lines for gate in line.values()} <= {*"RMHS", "CZ", "SQRT_ZZ"}
        assert not any("H H" in " ".join(line.values()) for line in lines)
        moments = {moment for line in lines for moment in line}
        assert len(moments) == max(moments) + 1


@pytest.mark.parametrize("name", DESIGNS)
def test_without_one_qubit_noise_it_has_the_faults_and_the_depth_of_the_cx_circuit(name):
    design, noise = DESIGNS[name](), Uniform(p_1q=0, p_idle=0, p_init=2e-3, p_meas=3e-3)
    cx, cz = (experiment(design, noise, gates=gates, theta=0.3) for gates in ("cx", "cz"))
    found, due = ({(s, e): p for _, p, s, e in read_errors(run.dem)} for run in (cz, cx))
    assert found == pytest.approx(due)
    sizes = [footprint(run.program, decided_by_round_two=True) for run in (cx, cz)]
    assert sizes[0] == sizes[1]


def test_a_round_takes_no_more_moments_than_it_must():
    def period(design):
        two, five = (np.ptp(build_program(design, n, "cz").ops[:, 0]) for n in (2, 5))
        return (five - two) / 3

    # R H CZ H CZ CZ H CZ H M, the usual round of the surface code.
    assert period(search(SurfaceHook(), preset("surface", distance=5)).design) == 10
    # An ancilla has R H, six gates and H M. It waits twice, as the data change frame.
    assert period(worked_example()) == 12


def test_hundreds_of_rounds_keep_the_rhythm_of_the_first():
    design = search(SurfaceHook(), preset("surface", distance=2)).design
    short, long = (experiment(design, rounds=n, gates="cz").program.ops for n in (3, 203))
    assert np.ptp(long[:, 0]) - np.ptp(short[:, 0]) == 200 * 10


def test_a_hook_costs_two_fifteenths_and_three_one_qubit_gates():
    run = experiment(hook_and_site("z"), Asymmetric(), gates="cz")
    ancilla = timelines(run.program.design)[7]
    turn = next(moment for moment, gate in ancilla.items() if gate == "S")
    assert [ancilla.get(turn + step) for step in range(-2, 3)] == ["CZ", "H", "S", "H", "CZ"]
    design = search(SurfaceHook(), preset("surface", distance=3)).design
    cx, cz = (errors_of(experiment(design, Asymmetric(), gates=g)).total for g in ("cx", "cz"))
    assert cz - cx == pytest.approx(2 * 1e-4 / 3, rel=1e-3)


def test_moments_inserted_for_one_hook_do_not_make_another_idle():
    design = search(Hooks(effort=0.02), preset("bb72")).design
    lines, prompt = timelines(design), []
    for hook in design.hooks:
        own = design.opening[0].gates[design.opening[0].gates[:, 1] == hook.check, 0]
        if {hook.moment - 1, hook.moment + 1} <= set(own):
            line = lines[design.code.n + hook.check]
            turn = next(moment for moment, gate in line.items() if gate == "S")
            assert [line.get(turn + step) for step in range(-2, 3)] == ["CZ", "H", "S", "H", "CZ"]
            prompt.append(hook.moment)
    assert len(set(prompt)) > 1


def test_a_clash_is_refused_and_not_ironed_out():
    design = hook_and_site("z")
    gates = design.schedule.gates.copy()
    gates[:, 0] = np.minimum(gates[:, 0], 3)
    with pytest.raises(InputError, match="twice"):
        build_program(replace(design, schedule=Round(gates, 9)), 2, "cz")
    with pytest.raises(InputError, match=r"gates=iswap is unknown; choose from cx, cz"):
        build_program(design, 2, "iswap")
