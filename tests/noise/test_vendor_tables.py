"""IBM's table, a DataFrame and a Qiskit Target, against the same rates in our own table."""

import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from library_helpers import job
from workbench import preset

from runner import InputError
from runner.noise import Part, Uniform
from runner.noise.calibration_table import read_calibration

pytestmark = pytest.mark.filterwarnings("ignore:.*(these are not used|the circuit needs)")

PATH = Path(__file__).parent / "inputs" / "row_per_qubit.csv"
TEXT, STEANE = PATH.read_text(encoding="utf-8"), preset("steane")
PARTS = {
    ("meas", (4,), 0.011),
    ("meas", (7,), 0.02),
    ("1q", (4,), 0.0003),
    ("1q", (7,), 0.00045),
    ("2q", (4, 7), 0.005),
}
FRAME = pd.read_csv(PATH)
COUPLERS = [(q, 7 + check) for check, q in np.argwhere(STEANE.checks).tolist()]


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "ibm.csv").write_bytes(text.encode(encoding, errors="replace"))
    return {entry[:3] for entry in read_calibration(path)}


FORMS = [
    TEXT,
    TEXT.replace(",", ";").replace(".", ","),
    "ibm_somewhere, 3 May\n\n" + TEXT.replace(",", "\t").replace("\n", "\r\n") + "\t\t\t\n",
    TEXT.replace("error,", "error ,").replace("7:", "4_7:").replace("Yes", "true"),
    TEXT.replace("CZ", "CNOT").replace("7:", "cx4_7: ").replace("\n4", "\nQ4"),
    TEXT.replace("CZ", "ECR").replace("4:0.004", "").replace("0.011", "1.10E-02"),
    TEXT.replace("4:0.004", "4:0.003"),  # the worse direction counts
    TEXT.replace("7:0.004", "7:0.4%;9:undefined").replace("0.011", "1.1 %"),
    TEXT.replace("assignment error", "error (%)").replace("0.011", "1.1").replace("0.02,", "2,"),
    FRAME.assign(**{"RZZ error": ["7:0.1", ""], "ID error": 0.3})
    .iloc[::-1, ::-1]
    .to_csv(quoting=1),
]


@pytest.mark.parametrize("text", FORMS, ids=range(len(FORMS)))
def test_ibms_table_as_it_is_saved(tmp_path, text):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
        assert read(tmp_path, text, encoding) == PARTS
    assert read(tmp_path, text.encode().decode("cp1252")) == PARTS  # opened in the wrong encoding


@pytest.mark.parametrize("cell", ["7:0.004;5:0.008", '"7:0,004; 5:0,008"', '"4_7:4e-3, 5_4:8e-3"'])
def test_a_cell_lists_several_couplers(tmp_path, cell):
    assert read(tmp_path, TEXT.replace("7:0.004", cell)) == PARTS | {("2q", (4, 5), 0.01)}


def test_what_is_hopeless_is_dead(tmp_path):
    rows = "8,1,1,0.52,1,9:1;10:0.45,Yes\n9,,,,,,No\n"
    dead = {("meas", (8,)), ("1q", (8,)), ("2q", (8, 9)), ("2q", (8, 10)), ("init", (9,))}
    assert read(tmp_path, TEXT + rows) == PARTS | {(*part, 1) for part in dead}


REFUSALS = [
    (TEXT.replace("7:0.004", "07:00.0"), "line 2: '07:00.0' .* time of day"),
    (TEXT.replace("7:0.004", "0.00486"), "line 2: '0.00486' is no neighbour"),
    (TEXT.replace("7:0.004", "12:00.0"), "line 2: .* time of day"),
    (TEXT.replace("7:0.004", "7:01"), "line 2: .* time of day"),
    (TEXT.replace("7:0.004", "4:0.004"), "line 2: .* to itself"),
    (TEXT.replace("0.011", "1.1"), "line 2: .*out of range"),
    (TEXT.replace("0.011", "0,011"), "line 2: the row has 8 cells"),
    (TEXT.replace("0.011", "#N/A"), "line 2: .*not a number"),
    (TEXT.replace("Yes", "Perhaps"), "line 2: Operational is 'Perhaps'"),
    (TEXT.replace("T1 (us)", "CZ error"), "line 1: two columns are 'CZ error'"),
    (TEXT + "4,1,1,0.012,,,Yes\n", "line 4: meas on 4 .* line 2"),
    (TEXT + "mean,1,1,0.012,,,\n", "line 4: Qubit is 'mean'"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_refusals_name_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"ibm.csv: {message}"):
        read(tmp_path, text)


def test_a_run_names_what_is_not_used_and_what_is_not_listed():
    with pytest.warns(UserWarning) as caught:
        job(noise={"calibration": PATH})
    unused, absent, unrated = (str(warning.message) for warning in caught)
    assert "not used: T1 (us), T2 (us)." in unused
    assert "does not list the coupler between qubits 3 and 7, nor 5 more" in absent
    assert "gives no error for one-qubit gates on qubit 0, nor" in unrated


def test_an_empty_cell_is_named_if_the_circuit_needs_it():
    table = pd.DataFrame({"Qubit": range(14), "Readout error": 0.01})
    with warnings.catch_warnings(action="error"):
        job(noise={"calibration": table}, qubit_map=range(1, 14))
    with pytest.warns(UserWarning, match="no error for the measurement of qubit 14, which"):
        job(noise={"calibration": table}, qubit_map=range(2, 15))
    table.loc[5, "Readout error"] = None
    with pytest.warns(UserWarning, match="no error for the measurement of qubit 5, which"):
        job(noise={"calibration": table}, qubit_map=range(13))


def test_a_dead_part_may_stand_before_its_qubit(tmp_path):
    assert read(tmp_path, "error,qubit2,qubit,operation\n1,8,7,2q\n") == {("2q", (7, 8), 1)}
    with pytest.raises(InputError, match="line 2: meas acts on one qubit"):
        read(tmp_path, "operation,error (%),qubit,qubit2\nmeas,1,8,7\n")


def test_a_dataframe_in_either_layout():
    rows = [(name, *(*qubits, None)[:2], rate) for name, qubits, rate in PARTS]
    ours = pd.DataFrame(rows, columns=["operation", "qubit", "qubit2", "error"])
    for frame in (FRAME, FRAME.set_index("Qubit"), ours, ours.convert_dtypes()):
        assert Uniform(calibration=frame).device(STEANE).parts == tuple(sorted(PARTS))
    with pytest.raises(InputError, match=r"noise.calibration \(DataFrame\): found no header"):
        job(noise={"calibration": ours.drop(columns="operation")})
    with pytest.raises(InputError, match=r"noise.calibration cannot be this list"):
        job(noise={"calibration": rows})


def _backend(couplers=COUPLERS, size=13, gates=("cz",)):
    fakes = pytest.importorskip("qiskit.providers.fake_provider")
    basis = [*gates, "sx", "rz", "x", "id"]
    return fakes.GenericBackendV2(size, basis, coupling_map=list(map(list, couplers)), seed=1)


@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_a_targets_errors_are_the_infidelities_of_our_channels(gates):
    target = _backend(gates=("cx", "cz")).target
    from qiskit.quantum_info import average_gate_fidelity, pauli_basis
    from qiskit_aer.noise import pauli_error

    parts = Uniform(calibration=target).device(STEANE, gates).parts
    assert len(parts) == 2 * 13 + len(COUPLERS)
    for source, qubits, rate in parts[::3]:
        identity, *others = pauli_basis(len(qubits)).to_labels()
        channel = pauli_error([(identity, 1 - rate), *((p, rate / len(others)) for p in others)])
        error = rate if source == "meas" else 1 - average_gate_fidelity(channel.to_quantumchannel())
        name = {"meas": "measure", "1q": "sx", "2q": gates}[source]
        assert error == pytest.approx(target[name][qubits].error)


def test_a_coupler_that_a_target_lacks_is_refused():
    shifted = [(a + 2, b + 2) for a, b in COUPLERS]
    whole, lacking = (_backend(each, 15) for each in ([(0, 1), *shifted], shifted[1:]))
    with pytest.warns(UserWarning, match="not used: id error, rz error, x error, durations, T1"):
        job(noise={"calibration": whole}, qubit_map=range(2, 15))
    with pytest.raises(InputError, match=r"Target\): steane has no qubit 1[34].*qubit_map"):
        job(noise={"calibration": whole.target})
    with pytest.raises(InputError, match="qubits {} and {}, which .* lacks".format(*shifted[0])):
        job(noise={"calibration": lacking.target}, qubit_map=range(2, 15))


def test_a_bell_pair_takes_the_one_coupler_that_a_target_has():
    three = [[1, 1, 1, 0, 0, 0, 0]]
    code = STEANE.hx, STEANE.hz, three, three
    for pair in ((0, 1), (1, 2)):
        noise = {"calibration": _backend([*COUPLERS, pair]).target}
        (found,) = job(code, strategy="noise_aware", noise=noise).design.bell_pairs
        assert set(found) == set(pair)
    with pytest.raises(InputError, match="which the device lacks"):
        job(code, strategy="noise_aware", noise={"calibration": _backend().target})


@pytest.mark.filterwarnings("ignore:.*no rows")
def test_a_target_without_errors_gives_only_its_couplers():
    Target = pytest.importorskip("qiskit.transpiler").Target
    from qiskit.circuit.library import RXXGate
    from qiskit.transpiler import InstructionProperties

    everywhere = Target.from_configuration(["cx", "h", "measure"], 13)
    assert job(noise={"calibration": everywhere}).circuit() == job().circuit()
    errors = dict.fromkeys(COUPLERS) | {(4, 7): InstructionProperties(error=0.004)}
    (target := Target(num_qubits=13)).add_instruction(RXXGate(np.pi / 2), errors)
    assert Uniform(calibration=target).device(STEANE).parts == (Part("2q", (4, 7), 0.005),)


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", ["DataFrame", "Target"])
def test_a_table_in_memory_survives_config_pickling_and_saving(kind, workers, tmp_path):
    table = FRAME if kind == "DataFrame" else _backend().target
    made = job(noise={"calibration": table}, workers=workers)
    row = pickle.loads(pickle.dumps(made)).sample(200)
    stored = pd.read_parquet(made.save(tmp_path)).config[0]
    again = job(noise=yaml.safe_load(stored)["noise"]).analyse()
    assert row.task_id == again.task_id != job().analyse().task_id and row.shots == 200
    assert job(noise=Uniform(calibration=table)).analyse().task_id == row.task_id


def test_qiskit_is_never_imported():
    program = "import sys, runner.api.injection; sys.exit('qiskit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
