"""Programs written for release 0.2.0 keep working, and its designs and answers are still ours."""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from release_0_2 import make_pins

import runner
from runner.report.build import write_report

HERE = Path(__file__).parent / "release_0_2"
STORED = HERE / "outputs"
TABLES = sorted({path.parent.name for path in STORED.glob("*/*.parquet")})
PINS = json.loads((HERE / "designs.json").read_text())
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in make_pins.SLOW]


@pytest.mark.parametrize("table", TABLES)
def test_every_row_and_column_loads(table):
    raw, loaded = pd.read_parquet(STORED / table), runner.load(STORED, table)
    (sharded,) = pd.read_parquet(STORED / "results").query("shard == 1").task_id
    alone = [
        rows.loc[rows.task_id != sharded, raw.columns].convert_dtypes().reset_index(drop=True)
        for rows in (raw, loaded)
    ]
    assert len(alone[0]) and alone[0].to_json() == alone[1].to_json()
    for column in {"shots", "kept", "errors"} & set(raw.columns):
        assert loaded[column].sum() == raw[column].sum() > 0


def test_the_folder_gives_a_report(tmp_path):
    shutil.copytree(STORED, tmp_path / "old")
    page = write_report(tmp_path / "old", figures=1)
    assert len(pd.read_csv(page.parent / "tables" / "runs.csv")) == len(runner.load(STORED))


def test_a_program_that_uses_the_whole_manual(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(HERE / "manual_program.py"))
    now = json.loads(capsys.readouterr().out)
    for key, then in json.loads((HERE / "manual_program.json").read_text()).items():
        # A table may gain columns, after those that it had.
        assert (now[key][: len(then)] if key.startswith("columns") else now[key]) == then, key


@pytest.mark.filterwarnings("ignore:the first-order")
@pytest.mark.parametrize("name", [*make_pins.QUICK, *SLOW])
def test_a_search_finds_the_design_that_it_found(name):
    now = make_pins.describe((make_pins.QUICK | make_pins.SLOW)[name])
    for key, then in PINS[name].items():
        assert now[key] == (then if isinstance(then, str) else pytest.approx(then, rel=1e-9)), key


@pytest.mark.parametrize("name", make_pins.DECODED)
def test_the_decoder_fails_no_more_often_than_it_did_and_gives_the_same_risks(name):
    with np.load(HERE / "decoded.npz") as stored:
        keys = ("events", "flips", "predictions", "risks")
        events, flips, then, risks = (stored[f"{name}.{key}"] for key in keys)
    now = make_pins.answers(*make_pins.decoding_problem(name), events)
    assert (now[0] != flips).any(axis=1).sum() <= (then != flips).any(axis=1).sum()
    assert now[1] == pytest.approx(risks, rel=1e-6)


def test_an_old_path_of_codes_needs_no_other_import():
    program = "import sys, codes; print('runner' in sys.modules); from codes.coloring import *"
    done = subprocess.run([sys.executable, "-c", f"{program}; coloring_round"], capture_output=True)
    assert (done.stdout.strip(), done.stderr) == (b"False", b"")
