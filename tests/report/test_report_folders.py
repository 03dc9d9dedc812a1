"""Reports on several folders, on damaged ones, and on those of format 1."""

import csv
import shutil
import sys
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import runner
from runner.report.__main__ import main
from runner.report.figures.breakdown import breakdown_section
from runner.report.figures.layout import layout_section
from runner.report.figures.scaling import scaling_section
from runner.report.runs import grouped, load_rows, load_runs

FORMAT_1 = Path(__file__).parents[1] / "compat" / "release_0_1" / "outputs"
SHARDED = "0de33615f732c236"


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "old")


def table(report, name):
    with (report / f"tables/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def by_task(out, name):
    return grouped(load_rows(out, name), lambda row: row["task_id"])


def shots(report):
    return {row["task_id"]: row["shots"] for row in table(report, "runs")}


def test_a_folder_of_format_1_reports_every_run_and_state(old):
    report = runner.report(old, figures=0).parent
    runs, states = table(report, "runs"), table(report, "states")
    assert (report, len(runs)) == (old / "report", 7)
    assert len(states) == sum(int(run["states"]) for run in runs)
    (hook,) = [run for run in runs if run["strategy"] == "hook"]
    assert hook["kinds"] == f"{hook['states']} hook"
    runs = load_runs(old)
    plots = layout_section(runs, by_task(old, "layouts"), by_task(old, "states")).plots
    assert [len(plot.draw().axes) for plot in plots] == [2] * 6
    assert not scaling_section(runs).plots


def test_several_folders_make_one_report(old, tmp_path, monkeypatch, capsys):
    other, to = tmp_path / "other", tmp_path / "both"
    for path in old.glob(f"*/{SHARDED}-1.parquet"):
        (other / path.parent.name).mkdir(parents=True)
        path.rename(other / path.parent.name / path.name)
    assert shots(runner.report(other, figures=0).parent) == {SHARDED: "20000"}
    assert shots(runner.report([old, other], figures=0).parent)[SHARDED] == "40000"
    arguments = [old, "--figures=0", other, FORMAT_1, "--to", to]  # the last holds only copies
    monkeypatch.setattr(sys, "argv", ["report", *map(str, arguments)])
    main()
    assert capsys.readouterr().out == f"{to / 'index.html'}\n"
    assert shots(to) == shots(old / "report")


def test_damage_is_named_on_the_page_and_the_rest_is_reported(old):
    first, second = sorted(old.glob("results/f*.parquet"))
    first.write_bytes(first.read_bytes()[:500])
    rows = pq.read_table(second)
    at = rows.schema.get_field_index("config")
    pq.write_table(rows.set_column(at, "config", pa.array(["{"])), second)
    with pytest.warns(UserWarning) as caught:
        page = runner.report(old, figures=0)
    assert len(table(page.parent, "runs")) == 5
    for path in (first, second):
        assert sum(path.stem in str(warning.message) for warning in caught) == 1
        assert path.stem in page.read_text(encoding="utf-8").partition("<h2")[0]


def test_a_lost_file_of_patterns_lowers_no_sampled_rate(old):
    (old / f"patterns/{SHARDED}-1.parquet").unlink()
    (run,) = [run for run in load_runs(old) if run["task_id"] == SHARDED]
    (plot,) = breakdown_section([run], by_task(old, "patterns"), by_task(old, "budgets")).plots
    assert plot.draw().axes[0].lines[-1].get_ydata()[0] == run["error_total"] > 0
