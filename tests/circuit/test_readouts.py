"""Circuits that end without the ideal readout, as stim text and as OpenQASM."""

from dataclasses import replace

import numpy as np
import pytest
import stim
from examples import hook_and_site
from workbench import experiment, preset, search

from codes import InputError
from runner.circuit.program import Role, build_program
from runner.circuit.qasm import qasm_text
from runner.circuit.text import PlusStates
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Uniform

CASES = [(rotation, gates) for rotation in ("z", "zz") for gates in ("cx", "cz")]


@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_no_readout_is_the_ideal_circuit_cut_short(gates):
    ideal, cut = (experiment(hook_and_site("z"), gates=gates, readout=r) for r in ("ideal", None))
    assert cut.y_text == ideal.y_text[: ideal.y_text.index("MPP")]
    assert cut.circuit.num_detectors == len(cut.postselected) == ideal.visible_detectors


@pytest.mark.parametrize("gates", ["cx", "cz"])
@pytest.mark.parametrize("rotation", ["z", "zz"])
def test_the_x_readout_gives_the_x_checks_and_the_states_from_the_data_bits(rotation, gates):
    design = search(SurfaceHook(2, rotation), preset("surface", distance=3)).design
    code = design.code
    ideal, run = (experiment(design, gates=gates, readout=r) for r in ("ideal", "x"))
    circuit = stim.Circuit(run.text(PlusStates()))
    visible, every = ideal.visible_detectors, ideal.circuit.get_detector_coordinates()
    assert circuit.get_detector_coordinates() == {
        d: every[d] for d in range(visible + len(code.hx))
    }
    assert (run.program.roles[visible:] == Role.READOUT).all()
    assert circuit.detector_error_model().num_observables == 1

    clean = circuit.without_noise()
    bits = clean.compile_sampler(seed=0).sample(20)
    assert bits.shape[1] == run.program.noisy_records + code.n
    converter = clean.compile_m2d_converter(skip_reference_sample=True)
    assert bits.any()
    assert not converter.convert(measurements=bits, append_observables=True).any()
    wrong = np.hstack(
        [bits[:1, : -code.n].repeat(code.n, 0), bits[0, -code.n :] ^ np.eye(code.n, dtype=bool)]
    )
    fired = converter.convert(measurements=wrong, append_observables=True)
    assert np.array_equal(fired[:, visible:].T, np.vstack([code.hx, design.lx]))


@pytest.mark.parametrize(("rotation", "gates"), CASES)
def test_at_angle_zero_only_the_rotations_are_left_out(rotation, gates):
    run = experiment(hook_and_site(rotation), gates=gates, readout="x")
    lines = run.y_text.replace("RY", "RX").splitlines()
    assert run.text(PlusStates()).splitlines() == [line for line in lines if line[0] != "S"]


@pytest.mark.parametrize(("rotation", "gates"), CASES)
def test_the_openqasm_gives_cos_theta_on_aer(rotation, gates):
    qasm3, aer = pytest.importorskip("qiskit.qasm3"), pytest.importorskip("qiskit_aer")
    design, theta, shots = hook_and_site(rotation), np.array([0.7, 2.4]), 400
    labels = (8, 0, 3, 7, 1, 2, 6, 5)
    design = replace(design, code=replace(design.code, qubit_labels=labels))
    run = experiment(design, Uniform(p=0), rounds=2, gates=gates, readout="x")
    loaded = qasm3.loads(qasm_text(run.program, theta))
    assert set(loaded.count_ops()) - {"barrier", "reset", "measure"} <= {
        "h",
        gates,
        "rz",
        f"r{rotation}",
    }
    read = [loaded.find_bit(step.qubits[0]).index for step in loaded.data if step.name == "measure"]
    assert (len(loaded.cregs), read[-6:]) == (1, list(labels[:6]))

    # Written out, the rzz that is tested is the file's own and not Aer's.
    backend = aer.AerSimulator(method="statevector", max_parallel_threads=1)
    job = backend.run(loaded.decompose("rzz"), shots=shots, memory=True, seed_simulator=0)
    bits = np.array([[bit == "1" for bit in word[::-1]] for word in job.result().get_memory()])
    converter = stim.Circuit(run.text(PlusStates())).compile_m2d_converter()
    events, outcomes = converter.convert(measurements=bits, separate_observables=True)
    assert not events.any()
    assert 1 - 2 * outcomes.mean(axis=0) == pytest.approx(np.cos(theta), abs=3 / shots**0.5)


def test_other_readouts_are_refused():
    with pytest.raises(InputError, match="readout='z' is unknown; choose from 'ideal', 'x', None"):
        build_program(hook_and_site("z"), 2, readout="z")
    with pytest.raises(ValueError, match="ideal readout"):
        qasm_text(build_program(hook_and_site("z"), 2), [0.1, 0.2])
