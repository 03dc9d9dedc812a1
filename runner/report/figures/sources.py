"""The first-order error of all the series on a code, side by side, by noise source."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from runner.report.content import Plot, file_name
from runner.report.figures import style
from runner.report.figures.style import AMBER, BLUE, GREEN, PINK, RED, SKY, Key
from runner.report.runs import Run, grouped, numbers, telling, title_and_labels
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

Budgets = Mapping[str, list[Row]]


def source_plots(runs: Sequence[Run], budgets: Budgets) -> list[Plot]:
    noisy = (run for run in runs if run["task_id"] in budgets and run["p"] > 0)
    chosen = map(telling, grouped(noisy, lambda run: run.series).values())
    plots = []
    for code, members in grouped(chosen, lambda run: run["code"]).items():
        for start in range(0, len(members), _SERIES_PER_FIGURE) if members[1:] else ():
            part = members[start : start + _SERIES_PER_FIGURE]
            draw = partial(_draw, part, budgets)
            plots.append(Plot(file_name("sources", code), numbers(part), draw))
    return plots


def source_keys(budget: Sequence[Row]) -> list[Key]:
    return [
        (Patch(facecolor=colour, hatch=hatch, edgecolor="white"), label)
        for source, (label, colour, hatch) in SOURCES.items()
        if any(row["source"] == source for row in budget)
    ]


def _draw(runs: list[Run], budgets: Budgets) -> Figure:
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
            axes.barh(rows, widths, 0.75, ends, color=colour, hatch=hatch, ec="white", lw=0)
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
