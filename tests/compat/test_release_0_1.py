"""Programs written for release 0.1.0 keep working, and what it stored opens whole."""

import importlib
import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml

import runner
from runner.report.build import write_report

HERE = Path(__file__).parent / "release_0_1"
STORED = HERE / "outputs"
TABLES = ["results", "patterns", "budgets", "candidates", "curves", "layouts"]
RUNS = pq.read_table(STORED / "results").to_pylist()
FIRST_SHARDS = [row for row in RUNS if row["shard"] == 0]
NAMES = [line.split() for line in (HERE / "names.txt").read_text().splitlines()[1:]]
FIGURES = """n k states logicals sites bell_pairs hooks fixed_stabilizers protected_qubits
    basis_changed exhaustive first_order_total first_order_correlated first_order_marginal
    discard_proxy accept_fixed accept_parity qubits depth volume_injection volume_growth"""


def _label(row):
    return "-".join(row[column] for column in ("code", "strategy", "postselect"))


def _plain(frame, schema):
    return sorted(map(repr, pa.Table.from_pandas(frame, schema).to_pylist()))


def test_the_folder_holds_every_kind_of_run():
    assert all(any(row[column] for row in RUNS) for column in ("sites", "bell_pairs", "hooks"))
    assert all(any(row[c] for row in RUNS) for c in ("shard", "risk_threshold", "volume_growth"))
    assert {(row["version"], row["format_version"]) for row in RUNS} == {("0.1.0", 1)}


@pytest.mark.parametrize("table", TABLES)
def test_every_row_and_column_loads(table):
    raw, loaded = pd.read_parquet(STORED / table), runner.load(STORED, table)
    assert set(loaded.task_id) == set(raw.task_id)
    (sharded,) = {row["task_id"] for row in RUNS if row["shard"]}
    schema = pq.read_table(STORED / table).schema
    alone = [_plain(rows[rows.task_id != sharded], schema) for rows in (raw, loaded)]
    assert alone[0] == alone[1] != []
    for column in {"shots", "kept", "errors"} & set(raw.columns):
        assert loaded[column].sum() == raw[column].sum() > 0


def test_the_folder_gives_a_report(tmp_path):
    shutil.copytree(STORED, tmp_path / "old")
    page = write_report(tmp_path / "old", figures=1)
    assert all(row["code"] in page.read_text(encoding="utf-8") for row in RUNS)
    assert len(pd.read_csv(page.parent / "tables" / "runs.csv")) == len(FIRST_SHARDS)


@pytest.mark.filterwarnings("ignore:the first-order")
@pytest.mark.parametrize("old", FIRST_SHARDS, ids=_label)
def test_a_stored_design_gives_the_same_circuits_and_figures(tmp_path, old):
    config = yaml.safe_load(old["config"])
    typed = [f"{key}={old[key]}" for key in ("noise", "postselect", "rounds")]
    typed += [f"noise.p={old['p']}", f"theta={config['theta']}", "shots=0", "workers=1"]
    typed += ["strategy=saved", f"strategy.path={STORED / old['design_path']}", f"out={tmp_path}"]
    soft = old["postselect"] == "soft"
    typed += ["postselect.calibration_shots=2000"] * soft
    runner.run(typed, quiet=True)
    (new,) = pq.read_table(tmp_path / "results").to_pylist()

    circuits = sorted(STORED.glob(f"circuits/{old['task_id']}.*"))
    assert len(circuits) == 1 + (config["theta"] != "pi/2")
    for path in circuits:
        twin = tmp_path / "circuits" / path.name.replace(old["task_id"], new["task_id"])
        assert twin.read_bytes() == path.read_bytes()
    # A soft threshold is calibrated anew for each task, and decides which single faults are kept.
    for column in [name for name in FIGURES.split() if not (soft and "first_order" in name)]:
        rounded = isinstance(old[column], float)
        assert new[column] == (pytest.approx(old[column], 1e-9) if rounded else old[column]), column


def test_a_program_with_a_plugin_for_every_group(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(HERE / "plugin_program.py"))
    printed_by_0_1_0 = json.loads((HERE / "plugin_program.json").read_text())
    assert json.loads(capsys.readouterr().out) == printed_by_0_1_0


def test_every_module_imports_and_every_documented_name_resolves():
    assert len(NAMES) > 100
    missing = [
        f"{path}.{name}"
        for path, *names in NAMES
        for module in [importlib.import_module(path)]
        for name in names
        if not hasattr(module, name)
    ]
    assert missing == []
