"""Error and cost against the angle θ."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from matplotlib.figure import Figure

from runner.digest import digest
from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.figures.style import GREY, Look
from runner.report.figures.tradeoff import VOLUME
from runner.report.runs import Run, grouped, in_batches, run_numbers, title_and_labels

_SWEEPS_PER_FIGURE = 7

Sweep = list[Run]


def angles_section(runs: Sequence[Run]) -> Section:
    plots = []
    usable = sorted((run for run in runs if _angle(run) and run["p"] > 0), key=_angle)
    for family, members in grouped(usable, lambda run: (run["code"], run["noise"])).items():
        every = grouped(members, _all_but_angle).values()
        sweeps = [sweep for sweep in every if len(set(map(_angle, sweep))) > 1]
        for part in in_batches(sweeps, _SWEEPS_PER_FIGURE):
            caption = run_numbers([run for sweep in part for run in sweep])
            plots.append(Plot(file_name("error-vs-theta", *family), caption, partial(_draw, part)))
    text = "A series holds runs that differ in θ alone, and that give all their states one |θ|."
    return Section("Error and cost against θ", text, plots)


def _angle(run: Run) -> float:
    """The |θ| of all the run's states, or 0 if they differ."""
    first, *others = {abs(angle) for angle in run["theta"]}
    return 0.0 if others else float(first)


def _all_but_angle(run: Run) -> str:
    options = {name: value for name, value in run.options.items() if name != "theta"}
    return digest(options, run["p"], run["design_path"], run["calibration"])


def _unangled(run: Run) -> Run:
    words = [word for word in run.details if not word.startswith("theta=")]
    return replace(run, details=(*words, f"p = {run['p']:g}"))


def _draw(sweeps: list[Sweep]) -> Figure:
    title, labels = title_and_labels([_unangled(sweep[0]) for sweep in sweeps])
    figure = style.new_figure(title)
    error, cost = figure.subplots(1, 2, sharex=True)
    keys = []
    for index, (sweep, label) in enumerate(zip(sweeps, labels, strict=True)):
        look = Look.nth(index)
        predicted = [(_angle(run), y) for run in sweep if (y := run["first_order_marginal"])]
        error.plot(*zip(*predicted, strict=True), color=look.colour, lw=1, ls="--")
        priced = [(_angle(run), run[VOLUME]) for run in sweep if run[VOLUME]]
        cost.plot(*zip(*priced, strict=True), color=look.colour, lw=1, marker=look.marker, ms=5)
        for run in sweep:
            style.draw_rate(error, _angle(run), run.row, "error_marginal", look, ms=5)
        keys.append(look.key(label))
    for axes, name in ((error, "infidelity of a kept state"), (cost, "expected volume per state")):
        if not axes.lines:
            style.say_empty(axes, "Nothing to show.")
            continue
        axes.set(xscale="log", yscale="log", xlabel="|θ|, in radians", ylabel=name)
        style.widen(axes)
        style.label_log_axis(axes.xaxis, plain=True)
        style.label_log_axis(axes.yaxis, plain=axes is cost)
        axes.grid()
    style.add_legend(figure, [*keys, Look(GREY, "").key("leading order", "--")])
    return figure
