"""The OpenQASM after Qiskit has compiled it, against the program that was designed."""

import warnings

import numpy as np
import pytest
from library_helpers import BICYCLE, SURFACE, job

from runner.circuit.operations import MEASUREMENTS, TWO_QUBIT
from runner.circuit.program import build_program

qiskit = pytest.importorskip("qiskit")
ZZ = {"type": "surface_hook", "rotation": "zz"}


def _steps(circuit):
    """Resets, measurements and two-qubit gates, each after the number of barriers before it."""
    moment, steps = 0, []
    for step in circuit.data:
        qubits = sorted(circuit.find_bit(qubit).index for qubit in step.qubits)
        moment += step.name == "barrier"
        if step.name in ("reset", "measure") or (len(qubits) == 2 and step.name != "barrier"):
            bits = [circuit.find_bit(bit).index for bit in step.clbits]
            steps.append((moment, qubits, step.name * (step.name not in ("cx", "cz")), bits))
    return sorted(steps)


@pytest.mark.filterwarnings("ignore:the design needs rzz")
@pytest.mark.parametrize("gates", ["cx", "cz"])
@pytest.mark.parametrize(
    ("code", "options", "readout"),
    [
        (BICYCLE, {}, "y"),
        (SURFACE, {"strategy": ZZ}, "x"),
        ("steane", {}, None),
        pytest.param(
            "bb72", {"strategy": {"type": "mixed", "effort": 0.1}}, "y", marks=pytest.mark.slow
        ),
    ],
)
def test_the_highest_level_keeps_every_gate_in_its_moment(code, options, readout, gates):
    from qiskit.providers.fake_provider import GenericBackendV2

    made = job(code, gates=gates, theta=0.3, rounds=2, **options)
    circuit = qiskit.qasm3.loads(made.qasm(readout))
    designed = _steps(circuit)
    if readout != "y":
        ops = build_program(made.design, 2, gates, readout).ops
        ops = ops - [ops[0, 0], 0, 0, 0]
        pairs = [(t, sorted(pair)) for t, _, *pair in ops[np.isin(ops[:, 1], TWO_QUBIT)].tolist()]
        assert [step[:2] for step in designed if len(step[1]) == 2] == sorted(pairs)
        assert circuit.num_clbits == np.isin(ops[:, 1], MEASUREMENTS).sum()
    couplers = {tuple(step[1][::way]) for step in designed if step[1][1:] for way in (1, -1)}
    basis, size = ["cz", "rzz", "sx", "rz", "x"], circuit.num_qubits
    device = GenericBackendV2(size, basis, coupling_map=list(map(list, couplers)), seed=0)
    pinned = {"initial_layout": range(size), "routing_method": "none"}
    assert _steps(qiskit.transpile(circuit, device, optimization_level=3, **pinned)) == designed


def test_only_a_circuit_with_rzz_warns_of_it():
    with pytest.warns(UserWarning, match="rzz as one native gate"):
        assert "// Warning: the design needs rzz" in job(SURFACE, strategy=ZZ).qasm()
    with warnings.catch_warnings(action="error"):
        assert "Warning" not in job(SURFACE, strategy="surface_hook").qasm()
