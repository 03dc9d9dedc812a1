"""The first-order error of all the series on a code, side by side, by noise source."""

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from runner.report.content import Plot, file_name
from runner.report.figures import style
from runner.report.figures.style import AMBER, BLUE, GREEN, PINK, RED, SKY, Key
from runner.report.runs import (
    RowsByTask,
    Run,
    grouped,
    in_batches,
    representative,
    run_numbers,
    title_and_labels,
)
from runner.results.store import Row

SOURCES = {
    "init": ("preparation", SKY, ""),
    "2q": ("two-qubit gates", AMBER, "//"),
    "idle": ("idling", GREEN, ".."),
    "1q": ("one-qubit gates", PINK, "\\\\"),
    "meas": ("measurement", BLUE, "xx"),
    "wait": ("waiting", RED, "--"),
}
_SERIES_PER_FIGURE = 40


def source_plots(runs: Sequence[Run], budgets: RowsByTask) -> list[Plot]:
    noisy = (run for run in runs if run["task_id"] in budgets and run["p"] > 0)
    chosen = map(representative, grouped(noisy, lambda run: run.series).values())
    plots = []
    for code, members in grouped(chosen, lambda run: run["code"]).items():
        for part in in_batches(members, _SERIES_PER_FIGURE) if members[1:] else ():
            draw = partial(_draw, part, budgets)
            plots.append(Plot(file_name("sources", code), run_numbers(part), draw))
    return plots


def source_keys(budget: Sequence[Row]) -> list[Key]:
    return [
        style.bar_key(label, colour, hatch)
        for source, (label, colour, hatch) in SOURCES.items()
        if any(row["source"] == source for row in budget)
    ]


def _draw(runs: list[Run], budgets: RowsByTask) -> Figure:
    title, labels = title_and_labels(runs)
    labels = [
        textwrap.fill(f"{label} (run {run.number})", 70, max_lines=2)
        for run, label in zip(runs, labels, strict=True)
    ]
    pitch = 0.34 if any("\n" in label for label in labels) else 0.24
    figure = style.new_figure(title, height=0.9 + pitch * len(runs))
    axes, rows, ends = figure.subplots(), range(len(runs)), np.zeros(len(runs))
    for source, (_, colour, hatch) in SOURCES.items():
        widths = [
            sum(row["first_order"] for row in budgets[run["task_id"]] if row["source"] == source)
            / (run["p"] * run["states"])
            for run in runs
        ]
        if any(widths):
            axes.barh(rows, widths, 0.75, ends, **style.bar_style(colour, hatch))
            ends = ends + widths
    for row, end in zip(rows, ends, strict=True):
        axes.text(end, row, f" {end:.2f}", va="center", size=8)
    axes.set_yticks(rows, labels, size=8)
    axes.set(xlabel="first-order error, total / states / p", ylim=(len(runs) - 0.4, -0.6))
    axes.set_xlim(0, 1.1 * ends.max() or 1)
    axes.grid(axis="x")
    keys = source_keys([row for run in runs for row in budgets[run["task_id"]]])
    style.add_legend(figure, keys, most_columns=6)
    return figure
