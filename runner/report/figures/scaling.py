"""Error and discard against p."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.figures.style import GREY, Look
from runner.report.matching import reported
from runner.report.paper_numbers import PAPER
from runner.report.runs import Run, grouped, in_batches, run_numbers, title_and_labels

_SERIES_PER_FIGURE = 7
_FAMILY = ("code", "noise", "strategy", "postselect")

Series = list[Run]


def scaling_section(runs: Sequence[Run]) -> Section:
    plots = []
    noisy = (run for run in runs if run["p"] > 0)
    for family, members in grouped(noisy, lambda run: tuple(run[c] for c in _FAMILY)).items():
        every = grouped(members, lambda run: run.series).values()
        series = [sweep for sweep in every if len({run["p"] for run in sweep}) > 1]
        for part in in_batches(series, _SERIES_PER_FIGURE):
            caption = run_numbers([run for sweep in part for run in sweep])
            plots.append(Plot(file_name("error-vs-p", *family), caption, partial(_draw, part)))
    text = (
        "A series holds runs that differ in p alone. Those with a single p are left to the table "
        "of runs, as is p = 0."
    )
    return Section("Error and discard against p", text, plots)


def _draw(series: list[Series]) -> Figure:
    title, labels = title_and_labels([sweep[0] for sweep in series])
    figure = style.new_figure(title)
    error, discard = figure.subplots(1, 2)
    keys = []
    for index, (sweep, label) in enumerate(zip(series, labels, strict=True)):
        look = Look.nth(index)
        _draw_predictions(error, discard, sweep, look)
        _draw_samples(error, sweep, "error_per_state", look)
        _draw_samples(discard, sweep, "discard_rate", look)
        if any(run["shots"] for run in sweep):
            keys.append(look.key(label))
        elif series[1:]:
            keys.append(Look(look.colour, "").key(f"{label} (not sampled)", "--"))

    runs = [run for sweep in series for run in sweep]
    proxy = "; discard proxy" * (runs[0]["discard_proxy"] is not None)
    keys.append(Look(GREY, "").key(f"first order{proxy}", "--", lw=1))
    if any(reported(run, "discard_rate") for run in runs):
        keys.append(Look(GREY, "x").key(f"sampled in {PAPER}"))
    if any(run["kept"] and not run["error_marginal"] for run in runs):
        keys.append(style.limit_key())

    low, high = min(run["p"] for run in runs), max(run["p"] for run in runs)
    margin = 1.2 if high > 2 * low else 2
    for axes in (error, discard):
        axes.set(xscale="log", xlim=(low / margin, high * margin), xlabel="physical error rate p")
        style.label_log_axis(axes.xaxis)
        axes.grid()
    discard.set(ylabel="discard rate", ylim=(-0.02, 1.02))
    if error.lines:
        error.set(yscale="log", ylabel="error rate, total / states")
        style.widen(error)
        style.label_log_axis(error.yaxis)
    else:
        style.say_empty(error, "No first-order error, and no kept shot.")
    style.add_legend(figure, keys)
    return figure


def _draw_predictions(error: Axes, discard: Axes, sweep: Series, look: Look) -> None:
    """First-order error and log(acceptance) are nearly linear in p, which fills in between runs."""
    p = [run["p"] for run in sweep]
    between = np.geomspace(p[0], p[-1], 50)
    line: dict[str, Any] = {"color": look.colour, "lw": 1, "ls": "--"}
    first_order = [run["first_order_total"] / run["states"] for run in sweep]
    if all(first_order):
        error.plot(between, np.interp(between, p, first_order), **line)
    if sweep[0]["discard_proxy"] is not None:
        logs = np.log([max(1 - run["discard_proxy"], 1e-300) for run in sweep])
        discard.plot(between, 1 - np.exp(np.interp(between, p, logs)), **line)


def _draw_samples(axes: Axes, sweep: Series, column: str, look: Look) -> None:
    for run in sweep:
        style.draw_rate(axes, run["p"], run.row, column, look, ms=5)
        if (theirs := reported(run, column)) is not None:
            axes.plot(run["p"], theirs, "x", color=look.colour, ms=9, mew=1, zorder=5)
