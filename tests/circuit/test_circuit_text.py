"""The exported circuit: its layout, its noise, and the verification of designs."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import sinter
import stim
from workbench import experiment, preset, search, worked_example

from codes import InputError, Round
from runner.circuit import text
from runner.circuit.program import build_program
from runner.circuit.verify import verify
from runner.design.strategies.annealed import Hooks
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Asymmetric, Si1000, Uniform
from runner.sampling.postselect import Every, Fixed, Full, Never

DISTINCT = Uniform(p_init=0.01, p_meas=0.02, p_idle=0.03, p_1q=0.04, p_2q=0.05, p_wait=0.06)


def moments_of(circuit):
    moments = [[]]
    for op in circuit:
        if op.name == "TICK":
            moments.append([])
        elif op.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            moments[-1].append(op)
    return moments


@pytest.mark.parametrize(
    "design",
    [
        worked_example,
        lambda: search(SurfaceHook(3), preset("surface", distance=5)).design,
        lambda: search(Hooks(effort=0.02), preset("bb72")).design,
    ],
)
def test_every_operation_and_every_wait_has_its_noise_and_nothing_else_does(design):
    design = design()
    *moments, readout = moments_of(experiment(design, DISTINCT).circuit)
    follows = {
        "R": ("X_ERROR", 0.01),
        "RX": ("Z_ERROR", 0.01),
        "RY": ("Z_ERROR", 0.01),
        "S": ("DEPOLARIZE1", 0.04),
        "CX": ("DEPOLARIZE2", 0.05),
    }
    live = set()
    for moment in moments:
        expected, found, touched, collapsed = Counter(), Counter(), set(), set()
        for op in moment:
            groups = [tuple(target.value for target in group) for group in op.target_groups()]
            qubits = {qubit for group in groups for qubit in group}
            if op.name in ("M", "MX"):
                assert op.gate_args_copy() == [0.02]
                live -= qubits
            elif op.name in follows:
                assert not found, "noise comes after the gates"
                expected.update((*follows[op.name], group) for group in groups)
                live |= qubits
            else:
                found.update((op.name, op.gate_args_copy()[0], group) for group in groups)
                continue
            touched |= qubits
            collapsed |= qubits if op.name[0] in "RM" else set()
        expected.update(("DEPOLARIZE1", 0.03, (q,)) for q in live - touched)
        expected.update(("DEPOLARIZE1", 0.06, (q,)) for q in live - collapsed if collapsed)
        assert found == expected
    assert live == set(range(design.code.n))
    assert [(op.name, op.gate_args_copy()) for op in readout] == [("MPP", [])] * len(readout)
    products = sum(len(op.target_groups()) for op in readout)
    assert products == len(design.code.checks) + design.states


def test_the_models_have_the_published_rates():
    assert Asymmetric(p=0.01).rates == (0.001, 0.001, 0.001, 0.001, 0.01, 0)
    assert Si1000(p=0.01).rates == (0.02, 0.05, 0.001, 0.001, 0.01, 0.02)
    assert Uniform(p=0.01, p_idle=0).rates == (0.01, 0.01, 0, 0.01, 0.01, 0)


@pytest.mark.parametrize(
    ("rule", "count"), [(Never(), 0), (Fixed(), 41), (Full(), 41 + 144), (Every(), 41 + 3 * 144)]
)
def test_sinter_reads_the_postselected_detectors_from_the_fourth_coordinate(rule, count):
    circuit = experiment(worked_example(), rule=rule).circuit
    mask = np.unpackbits(sinter.post_selection_mask_from_4th_coord(circuit), bitorder="little")
    assert np.flatnonzero(mask).tolist() == list(range(count))


def test_a_hooks_own_check_counts_as_fixed():
    design = search(SurfaceHook(), preset("surface", distance=5)).design
    run = experiment(design, rule=Fixed())
    chosen = run.program.detectors[run.postselected, :2].tolist()
    assert chosen == [[1, c] for c in design.fixed_stabilizers] + [[2, design.hooks[0].check]]


def test_raw_outcomes_of_the_noiseless_circuit_have_even_parity():
    run = experiment(worked_example(), Uniform(p=0))
    raw = run.circuit.compile_sampler(seed=0).sample(50)
    converter = stim.Circuit(run.text(text.YStates())).compile_m2d_converter(
        skip_reference_sample=True
    )
    assert raw.any()
    assert not converter.convert(measurements=raw, append_observables=True).any()


def test_verification_catches_a_wrong_sign(monkeypatch):
    monkeypatch.setattr(
        text.YStates, "site", lambda self, state, qubit: [f"RY {qubit}", f"X {qubit}"]
    )
    with pytest.raises(InputError, match="wrong sign"):
        verify(build_program(worked_example(), 2))


def test_verification_catches_broken_designs():
    design = worked_example()
    clashing = design.schedule.gates.copy()
    clashing[:, 0] = np.minimum(clashing[:, 0], 6)
    broken = {
        "random": replace(design, bell_pairs=design.bell_pairs[1:]),
        "not pairs of logical": replace(design, lz=design.lz[::-1]),
        "twice": replace(design, schedule=Round(clashing, 8)),
    }
    for reason, wrong in broken.items():
        with pytest.raises(InputError, match=reason):
            verify(build_program(wrong, 2))
