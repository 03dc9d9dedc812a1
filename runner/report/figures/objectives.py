"""What changes, configuration by configuration, between the two objectives."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runner.digest import digest
from runner.noise import Rates
from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.options import code_options
from runner.report.runs import RowsByTask, Run, grouped
from runner.results.store import Row

Comparison = tuple[Run, list[Row]]  # one of the runs, and a row per configuration

_OBJECTIVES = ("fixed_count", "protection")
_TIE = 0.005  # in units of p; rates that agree to first order still differ at second


def compare_objectives(runs: Sequence[Run], candidates: RowsByTask) -> list[Comparison]:
    """Only noise_aware has an objective. Its candidates do not depend on how a run is sampled."""
    searched = (run for run in runs if run["strategy"] == "noise_aware" and run["p"] > 0)
    comparisons = []
    for alike in grouped(searched, _conditions).values():
        before, after = (
            {
                tuple(sorted(zip(row["logicals"], row["sites"], strict=True))): row
                for run in alike
                if run["objective"] == objective
                for row in candidates.get(run["task_id"], [])
            }
            for objective in _OBJECTIVES
        )
        rows = [_row(alike[0], before[key], after[key]) for key in sorted({*before} & {*after})]
        comparisons += [(alike[0], rows)] if rows else []
    return comparisons


def objectives_section(comparisons: Sequence[Comparison]) -> Section:
    plots = []
    for run, rows in comparisons:
        change = _changes(rows, "first_order_total") / run["p"]
        lower, higher = int((change < -_TIE).sum()), int((change > _TIE).sum())
        caption = (
            f"Of {len(rows):,} configurations, the protection objective lowers the error of "
            f"{lower:,}, leaves {len(rows) - lower - higher:,} unchanged and raises {higher:,}."
        )
        name = file_name("objectives", run["code"], run["noise"], *_device(run), f"p{run['p']:g}")
        plots.append(Plot(name, caption, partial(_draw, run, rows)))
    text = (
        "Each choice of logicals and sites that was scored under both objectives, as Y states "
        "under full post-selection. A change is protection minus fixed_count."
    )
    return Section("The two objectives", text, plots)


def _device(run: Run) -> list[str]:
    return [word for word in run.details if word.startswith(("noise.", "gates="))]


def _conditions(run: Run) -> str:
    columns = ("code", "n", "k", "schedule", "noise", "p", "version", "calibration", *Rates._fields)
    device = {k: v for k, v in run.options.items() if k.startswith(("noise.", "gates"))}
    return digest(code_options(run.options), device, [run[c] for c in columns])


def _row(run: Run, *pair: Row) -> Row:
    return (
        {column: run[column] for column in ("code", "schedule", "noise", "p")}
        | {column: pair[0][column] for column in ("logicals", "sites")}
        | {
            f"{column}_{objective}": row[column]
            for column in ("first_order_total", "fixed_stabilizers", "protected_qubits")
            for objective, row in zip(_OBJECTIVES, pair, strict=True)
        }
    )


def _changes(rows: list[Row], column: str) -> np.ndarray:
    return np.array([row[f"{column}_protection"] - row[f"{column}_fixed_count"] for row in rows])


def _draw(run: Run, rows: list[Row]) -> Figure:
    figure = style.new_figure(
        f"From the fixed_count objective to protection: {run['code']}, {run['schedule']} schedule, "
        + ", ".join((f"{run['noise']} noise", *_device(run), f"p = {run['p']:g}")),
        height=3.4,
    )
    error, fixed = figure.subplots(1, 2)
    error.hist(_changes(rows, "first_order_total") / run["p"], 30, color=style.BLUE, rwidth=0.9)
    error.set_xlabel("change in first-order total error, in units of p")
    values, counts = np.unique(_changes(rows, "fixed_stabilizers"), return_counts=True)
    fixed.bar(values, counts, 0.9, color=style.AMBER)
    fixed.set_xlabel("change in the number of fixed stabilizers")
    fixed.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in (error, fixed):
        axes.axvline(0, color=style.GREY, lw=1, ls=":")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.set_ylabel("configurations")
        axes.grid(axis="y")
    return figure
