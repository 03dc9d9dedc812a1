import csv
import re
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
import stim

import runner
from runner.report.__main__ import main
from runner.report.build import write_report
from runner.report.figures.breakdown import breakdown_section
from runner.report.figures.geometry import geometry
from runner.report.figures.layout import layout_section
from runner.report.figures.scaling import scaling_section
from runner.report.figures.style import render
from runner.report.figures.tradeoff import tradeoff_section
from runner.report.runs import grouped, load_rows, load_runs

NAME = "<b>=1+1"
NASTY = r"=_$\frac$/../x"

pytestmark = pytest.mark.filterwarnings("ignore:almost no shot", "ignore:the first-order")


def run(out, *jobs):
    for job in jobs:
        runner.run(["code=steane", *job.split(), "workers=1", f"out={out}"], quiet=True)
    return out


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    named = f"code.name='{NAME}' decoder=bposd"
    return run(
        tmp_path_factory.mktemp("edges"),
        f"{named} noise.p=0,1e-9 shots=100",  # no failure
        f"{named} noise.p=1e-3 shots=0",
        f"{named} noise.p=1e-2 shots=3000",
        f"code.name='{NASTY}' decoder=bposd noise.p=0.49,0.5 postselect=all shots=5",  # none kept
        f"{named} noise.p=1e-2 postselect=none shots=300",
    )


@pytest.fixture(scope="module")
def page(out):
    return write_report(out, figures=1).read_text(encoding="utf-8")


def by_task(out, table):
    return grouped(load_rows(out, table), lambda row: row["task_id"])


def cells(page, number):
    """A line of the table of runs, by heading."""
    table = page.partition("<table>")[2].partition("</table>")[0]  # the page opens with it
    line = re.findall("<tr>(.*?)</tr>", table)[number]
    headings = re.findall("<th(?: [^>]*)?>(.*?)</th>", table)
    return dict(zip(headings, re.findall("<td.*?>(.*?)</td>", line), strict=True))


def test_null_is_a_dash_and_no_failure_is_an_upper_limit(out, page):
    lines = {run["p"]: cells(page, run.number) for run in load_runs(out)}
    error = "sampled error, total"
    assert lines[0][error] == lines[1e-9][error] == f"&lt; {1 - 1000**-0.01:.2e}".replace("-0", "-")
    assert lines[1e-3][error] == lines[1e-3]["sampled discard"] == lines[1e-3]["kept"] == "—"
    assert (lines[0.5]["kept"], lines[0.5][error], lines[0.5]["volume per state"]) == (
        "0",
        "—",
        "—",
    )


def test_the_page_stands_alone_and_names_stay_text(out, page):
    assert NAME not in page
    assert "&lt;b&gt;=1+1" in page
    assert not re.search("<script|https?:|>nan<|>None<", page)
    assert {source[:14] for source in re.findall('src="(.*?)"', page)} == {"data:image/png"}
    linked = set(re.findall('href="([^#].*?)"', page))
    report = out / "report"
    assert linked == {path.relative_to(report).as_posix() for path in report.glob("*/*")}
    assert "figures/error-vs-p_b-1-1_uniform_noise-aware_full.pdf" in linked
    assert 'class="paper"' not in page


def test_csv_holds_no_formula_and_leaves_null_empty(out, page):
    with (out / "report/tables/runs.csv").open(encoding="utf-8") as file:
        rows = {float(row["p"]): row for row in csv.DictReader(file)}
    assert (rows[0]["code"], rows[0.5]["code"]) == (NAME, f"'{NASTY}")
    assert (rows[0]["errors"], rows[1e-3]["errors"], rows[0.5]["error_total"]) == ("0", "", "")


def test_a_sweep_draws_what_was_measured_and_nothing_else(out):
    runs = {r["p"]: r for r in load_runs(out) if r["postselect"] == "full"}
    (plot,) = scaling_section(list(runs.values())).plots
    marks = {
        line.get_marker(): line.get_xydata().tolist()
        for line in plot.draw().axes[0].lines
        if line.get_marker() in ("o", "v")
    }
    assert marks == {
        "v": [[1e-9, runs[1e-9]["error_total_high"]]],
        "o": [[1e-2, runs[1e-2]["error_per_state"]]],
    }


def test_a_run_with_no_kept_shot_renders_under_a_name_that_looks_like_mathtext(out):
    (plot,) = scaling_section([r for r in load_runs(out) if r["code"] == NASTY]).plots
    assert plot.name == "error-vs-p_frac-x_uniform_noise-aware_all"
    assert render(plot)["pdf"].startswith(b"%PDF")


def test_both_breakdowns_add_up_to_the_first_order_total(out):
    (run,) = [r for r in load_runs(out) if r["postselect"] == "none"]
    (plot,) = breakdown_section([run], by_task(out, "patterns"), by_task(out, "budgets")).plots
    by_pattern, by_round = plot.draw().axes
    for axes in (by_pattern, by_round):
        total = sum(bar.get_height() for bar in axes.patches)
        assert total == pytest.approx(run["first_order_total"])
    assert by_pattern.lines[-1].get_ydata()[0] == run["error_total"]


def test_a_soft_curve_passes_through_its_operating_point(tmp_path):
    soft = "postselect=soft postselect.calibration_shots=200"
    (only,) = load_runs(run(tmp_path, f"code.name=_x noise.p=1e-2 {soft} shots=2000"))
    (plot,) = tradeoff_section([only], by_task(tmp_path, "curves")).plots
    for axes, column in zip(plot.draw().axes, ("discard_rate", "volume_per_state"), strict=True):
        point = [only[column], only["error_marginal"]]
        assert point in axes.lines[0].get_xydata().tolist()
        assert axes.lines[-1].get_xydata().tolist() == [point]


def test_only_p_varies_along_a_series_and_labels_tell_series_apart(tmp_path):
    others = "theta=pi/4 rounds=4 seed=1 decoder=bplsd noise.p_meas=0 strategy.budget=9 states=1"
    jobs = ["noise.p=1e-3,2e-3", "shard=1", *others.split()]
    runs = load_runs(run(tmp_path, *(f"{job} shots=0" for job in jobs)))
    series = grouped(runs, lambda r: r.series).values()
    assert {members[0].details: len(members) for members in series} == {
        ("states=auto",): 2,
        ("states=1",): 1,
        ("theta=0.25π",): 1,
        ("rounds=4",): 1,
        ("seed=1",): 1,
        ("decoder=bplsd",): 1,
        ("noise.p_meas=0",): 1,
        ("strategy.budget=9",): 1,
    }


def test_a_device_has_its_own_series_figures_and_bad_parts(tmp_path):
    header, table = "operation,qubit,qubit2,error\n", tmp_path / "lab.csv"
    for rate in (0.02, 0.03):  # too little to change the design
        table.write_text(f"{header}meas,7,,{rate}\nidle,1,,1e-5\n")
        run(tmp_path, f"noise.calibration={table} shots=0")
    runs = load_runs(
        run(tmp_path, *(f"{job} shots=0" for job in ("", "gates=cz", "noise.bias=10")))
    )
    assert len({r.series for r in runs}) == len({r.words for r in runs}) == 5
    assert not scaling_section(runs).plots
    plots = layout_section(runs, by_task(tmp_path, "layouts"), by_task(tmp_path, "states")).plots
    by_name = {plot.name.removeprefix("design_steane_noise-aware_1-state"): plot for plot in plots}
    assert set(by_name) == {"", "_gates-cz", "_bias-10", "_calibration-lab-csv"}
    drawn = by_name["_calibration-lab-csv"].draw().axes[0].collections
    assert [len(c.get_offsets()) for c in drawn if c.get_label() == "bad qubits"] == [1]


def test_seeds_and_decoders_share_their_figures(out):
    (first,) = [r for r in load_runs(out) if r["postselect"] == "none"]
    others = [
        replace(
            first, series=word, details=(word,), number=10 + index, row=first.row | {"shots": 1}
        )
        for index, word in enumerate(("seed=1", "seed=2", "decoder=bplsd"))
    ]
    runs, budgets = [*others, first], by_task(out, "budgets")
    sources, detail = breakdown_section(runs, by_task(out, "patterns"), budgets).plots
    (design,) = layout_section(runs, by_task(out, "layouts")).plots
    assert (sources.name, detail.name) == ("sources_b-1-1", "breakdown_b-1-1_noise-aware_1-state")
    assert detail.caption == f"Run {first.number}."
    assert design.caption.endswith(detail.caption)
    widths = sum(bar.get_width() for bar in sources.draw().axes[0].patches)
    assert widths == pytest.approx(4 * first["first_order_total"] / first["p"])


def test_a_code_file_that_changed_starts_a_new_series(tmp_path):
    for p, text in ((1e-3, "1 1 1 1\n"), (2e-3, "1 1 1 1 1 1\n")):
        (path := tmp_path / "h.txt").write_text(text)
        code = ["code=file", f"code.hx={path}", f"code.hz={path}", "code.name=mine", "states=1"]
        runner.run([*code, f"noise.p={p}", "shots=0", "workers=1", f"out={tmp_path}"], quiet=True)
    first, second = load_runs(tmp_path)
    assert first.series != second.series
    assert first.words != second.words


def test_a_bicycle_qubit_sits_in_its_cell():
    places = geometry({"torus": [12, 6]})
    i, j = 7, 4
    left, right = places.qubits[[6 * i + j, 72 + 6 * i + j]]
    assert np.round([left, right, places.z_checks[6 * i + j]]).tolist() == [[i, j]] * 3
    assert len({*map(tuple, places.qubits)}) == 144


def test_a_rerun_removes_its_stale_files_and_no_others(out, page, tmp_path):
    shutil.copytree(out / "report", report := tmp_path / "report")
    (report / "figures/mine.png").write_text("mine")
    (tmp_path / "notes.csv").write_text("mine")
    with (report / ".manifest").open("a") as manifest:
        manifest.write("\n../notes.csv")
    assert "no runs yet" in write_report(tmp_path).read_text(encoding="utf-8")
    left = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert left == {"index.html", ".manifest", "mine.png", "notes.csv"}


def test_a_missing_folder_gets_one_line(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["report", str(tmp_path / "absent")])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == f"Error: There is no results folder at {tmp_path / 'absent'}."
    assert not (tmp_path / "absent").exists()


def test_the_page_says_whose_qubit_numbers_its_files_have(tmp_path, page):
    memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3)
    job = runner.inject(memory, strategy="general_k", shots=0)
    job.save(tmp_path)
    assert "qubit_labels[i]" in write_report(tmp_path, figures=0).read_text(encoding="utf-8")
    assert "qubit_labels[i]" not in page
    (row,) = csv.DictReader((tmp_path / "report/tables/runs.csv").read_text().splitlines())
    assert row["qubit_labels"] == str(list(job.design.code.qubit_labels))
