"""Qubit maps and dead parts, against what the OpenQASM really uses."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import hook_and_site, random_calibration, write_calibration
from library_helpers import HAMMING, SURFACE, command, job, saved_job

import runner
from runner import InputError
from runner.options.qubit_map import read_map

INPUTS = Path(__file__).parent / "inputs"
MAP = [31, 4, 17, 9, 0, 22, 13, 8, 40, 2, 27, 5, 11]
# Logical operators that share three qubits: one is the site, and the others a Bell pair.
PAIRED = (HAMMING, HAMMING, [[1, 1, 1, 0, 0, 0, 0]], [[1, 1, 1, 0, 0, 0, 0]])


def calibrated(table, code="steane", p=1e-3, **options):
    return job(code, noise={"p": p, "calibration": table}, **options)


def dead(*parts):
    rows = [(name, *(*qubits, None)[:2], 1) for name, qubits in parts]
    return pd.DataFrame(rows, columns=["operation", "qubit", "qubit2", "error"])


def test_a_dead_coupler_that_is_never_used_changes_nothing():
    names = ("dead_coupler.csv", "dead_coupler_reference.csv")
    row, reference = (calibrated(INPUTS / name).analyse() for name in names)
    assert row.task_id == reference.task_id
    assert row.first_order_total == pytest.approx(1.380e-2, abs=5e-6)


def test_a_whole_chip_needs_a_map(tmp_path):
    (short := tmp_path / "short.csv").write_text(
        "\n".join((INPUTS / "whole_chip.csv").read_text().splitlines()[:3])
    )
    whole = calibrated(INPUTS / "whole_chip.csv", qubit_map=range(13))
    assert whole.circuit() == calibrated(short).circuit() != job().circuit()
    assert "2 parts outside qubit_map left out" in str(whole)
    with pytest.raises(InputError, match=r"line 4: steane has no qubit 20.*qubit_map"):
        calibrated(INPUTS / "whole_chip.csv")


@pytest.mark.parametrize("own_numbers", [None, tuple(range(12, -1, -1))])
def test_a_map_renumbers_the_table_and_the_openqasm(own_numbers, tmp_path):
    design = job().design
    rates = random_calibration(design.code, np.random.default_rng(0), 0.01)
    moved = {(name, tuple(MAP[q] for q in qubits)): r for (name, qubits), r in rates.items()}
    tables = [write_calibration(tmp_path / f"{n}.csv", t) for n, t in enumerate((rates, moved))]
    plain = saved_job(design, tmp_path, noise={"calibration": tables[0]})
    design = replace(design, code=replace(design.code, qubit_labels=own_numbers))
    mapped = saved_job(design, tmp_path, noise={"calibration": tables[1]}, qubit_map=MAP)
    assert mapped.circuit(readout="y") == plain.circuit(readout="y")
    assert f"sites {MAP[design.sites[0]]} (" in str(mapped) and "in qubit_map" in str(mapped)

    text = re.sub(r"q\[(\d+)\]", lambda found: f"q[{MAP[int(found[1])]}]", plain.qasm("y"))
    barrier = "barrier " + ", ".join(f"q[{q}]" for q in sorted(MAP))
    assert mapped.qasm("y") == text.replace("barrier q", barrier).replace("[13] q;", "[41] q;")


def test_a_maps_content_is_its_identity(tmp_path):
    (path := tmp_path / "map.csv").write_text("".join(f"{q},{d}\n" for q, d in enumerate(MAP)))
    rows = [command(tmp_path, f"qubit_map={given}") for given in (path, str(MAP).replace(" ", ""))]
    forms = [np.array(MAP), dict(reversed(list(enumerate(MAP)))), pd.Series(MAP), path]
    rows += [job(qubit_map=given).analyse() for given in forms]
    assert len({row.task_id for row in rows}) == 1
    assert (tmp_path / rows[0].circuit_path).with_suffix(".qasm").read_text().count("q[40]")
    assert job(qubit_map=MAP[::-1]).analyse().task_id != rows[0].task_id


MAP_FILES = [
    "0,7\n1,3\n2,5\n",
    "Layout of 3 May\n\ncircuit;device\n2;5\n0;7\n1;3\n;\n",
    "physical\tvirtual\n7\t0\n3\t1\n5\t2\n",
    '"qubit","device"\r\n"0","Q7"\r\n"1","Q3"\r\n"2","Q5"\r\n',
    "# map\n0 7.0\n1 3.0\n2 5.0 # the best\n0 7\n",
    "| qubit | device |\n|---|---|\n| 0 | 7 |\n| 1 | 3 |\n| 2 | 5 |\n",
]


@pytest.mark.parametrize("text", MAP_FILES, ids=range(len(MAP_FILES)))
def test_a_maps_file_as_people_save_it(text, tmp_path):
    for encoding in ("utf-8-sig", "utf-16"):
        (path := tmp_path / "map.csv").write_bytes(text.encode(encoding))
        assert read_map(str(path)) == [7, 3, 5]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (MAP[1:], "has 12 qubits, but the circuit of steane has 13"),
        ([], "has 0 qubits"),
        ([4, *MAP[1:]], "both qubits 0 and 1 on the device's qubit 4"),
        ([-1, *MAP[1:]], "-1, which is no qubit"),
        ([0.5], "a list of whole numbers"),
        (13, "a list of whole numbers"),
        ({0: 3, 2: 4}, "qubit 1 has no number"),
        ("0,3\n0,4\n", "line 2: the circuit's qubit 0 already has the number 3"),
        ("0,3\n1\n", "line 2: expected two qubits"),
        ("0,3,4\n", "line 1: expected two qubits"),
        ("0;1.000\n", "line 1: expected two qubits"),
        ("qubit,device\n", "qubit 0 has no number"),
        (Path("absent.csv"), "no such file"),
    ],
)
def test_a_bad_map_is_refused_by_name(given, message, tmp_path):
    if isinstance(given, str):
        (tmp_path / "map.csv").write_text(given)
        given = tmp_path / "map.csv"
    with pytest.raises(InputError, match=f"qubit_map.*{message}"):
        job(qubit_map=given)


def _used_by_the_openqasm(made):
    used = set()
    for line in "".join(map(made.qasm, made.readouts)).splitlines():
        name, qubits = re.split(r"\W", line)[0], re.findall(r" q\[(\d+)\]", line)
        if qubits and name != "barrier":
            operation = {"reset": "init", "m": "meas"}.get(name, f"{len(qubits)}q")
            used.add((operation, tuple(sorted(map(int, qubits)))))
    return used


@pytest.mark.filterwarnings("ignore:the design needs rzz")
@pytest.mark.parametrize(("rotation", "gates"), [("z", "cx"), ("zz", "cx"), ("z", "cz")])
def test_a_dead_part_is_refused_just_if_the_openqasm_uses_it(rotation, gates, tmp_path):
    def made(**noise):
        return saved_job(hook_and_site(rotation), tmp_path, gates=gates, rounds=2, noise=noise)

    whole = made()
    parts = [(name, (q,)) for name in ("init", "meas", "1q") for q in (0, 4, 5, 6, 7)]
    parts += [("2q", pair) for pair in ((0, 1), (1, 6), (1, 7), (6, 7))]
    used = _used_by_the_openqasm(whole)
    for name, qubits in used.intersection(parts):
        words = " and ".join(map(str, qubits))
        with pytest.raises(
            InputError, match=f"line 2: the circuit needs .*qubits? {words}, .*dead"
        ):
            made(calibration=dead((name, qubits)))
    unused = dead(*set(parts) - used)
    assert len(unused) == 2 + (rotation == "zz")
    assert made(calibration=unused).analyse().task_id == whole.analyse().task_id


@pytest.mark.parametrize("p", [1e-5, 1e-3])
def test_a_bell_pair_avoids_dead_couplers_while_it_can(p):
    def made(*pairs):
        table = dead(("2q", (5, 6)), *(("2q", pair) for pair in pairs))
        return calibrated(table, PAIRED, p, strategy="noise_aware")

    plain = job(PAIRED, strategy="noise_aware", noise={"p": p})
    assert made().analyse().task_id == plain.analyse().task_id
    (pair,) = plain.design.bell_pairs
    steered = made(pair)
    assert set(steered.design.bell_pairs[0]) != set(pair)
    best = steered.table("candidates").first_order_total.min()
    assert steered.analyse().first_order_total == pytest.approx(best, rel=0.03)
    with pytest.raises(InputError, match=r"needs the coupler between qubits [01] and [12]"):
        made((0, 1), (0, 2), (1, 2))


def test_a_hook_avoids_an_ancilla_that_cannot_be_rotated():
    options = {"code": SURFACE, "strategy": {"type": "hook", "effort": 0.05}}
    (hook,) = job(**options).design.hooks
    steered = calibrated(dead(("1q", (9 + hook.check,))), **options)
    assert steered.design.hooks[0].check != hook.check
    assert "1 unused 1q rate ignored" in str(steered)


def test_a_refusal_has_the_devices_numbers():
    with pytest.raises(InputError, match=r"between qubits 0 and 8, .* and 1 more .*qubit_map"):
        calibrated(dead(("2q", (8, 0)), ("2q", (40, 13))), qubit_map=MAP)


def test_a_report_names_a_table_that_had_no_file(tmp_path):
    from runner.report.options import read_options

    with warnings.catch_warnings(action="error"):
        calibrated(pd.read_csv(INPUTS / "whole_chip.csv"), qubit_map=range(13)).save(tmp_path)
    (row,) = runner.load(tmp_path).to_dict("records")
    assert re.fullmatch(r"table \w{6}", read_options(row)["noise.calibration"])
