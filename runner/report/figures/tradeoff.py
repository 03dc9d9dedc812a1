"""Error against discard and against volume: soft curves, with single points beside them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner.noise import REFERENCE_P, Rates
from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.figures.style import GREY, Key, Look
from runner.report.runs import RowsByTask, Run, grouped, in_batches, run_numbers, title_and_labels
from runner.results.store import Row

_RUNS_PER_FIGURE = 16
_ERROR = "error_marginal"
ERROR_LABEL = "chance that an injected state is wrong"
VOLUME = "expected_volume_per_state"
VOLUME_LABEL = "expected volume per state (qubits × layers, retries included)"
_PAPERS_LABEL = "volume per state (qubits × layers, every attempt in full)"


class Trace(NamedTuple):
    """A run as it is drawn: a point, and its curve if it has one."""

    run: Run
    label: str
    look: Look


def tradeoff_section(runs: Sequence[Run], curves: RowsByTask) -> Section:
    parts = []
    for alike in grouped((run for run in runs if run["kept"]), _conditions).values():
        baseline = [run for run in alike if run["strategy"] == "surface_hook"]
        others = grouped((run for run in alike if run["strategy"] != "surface_hook"), _code)
        for members in [*others.values()] or [baseline]:
            for part in in_batches(members, _RUNS_PER_FIGURE):
                parts.append(part + (baseline[:_RUNS_PER_FIGURE] if others else []))
    soft = [part for part in parts if any(run["task_id"] in curves for run in part)]
    # Points that all have one scheme show no trade-off, and the same points at another p no more.
    mixed = [part for part in parts if len(set(map(_method, part))) > 1]
    shown = {run.series for part in soft for run in part}
    chosen = list(soft)
    for part in sorted(mixed, key=lambda part: abs(part[0]["p"] - REFERENCE_P)):
        if not shown >= (series := {run.series for run in part}):
            shown |= series
            chosen.append(part)
    text = (
        "Runs on one code at the same noise rates and angles, with the surface code beside them. A "
        "curve follows soft post-selection as its threshold moves, and its band is the interval. "
        f"Series without a curve are drawn once, at the p nearest {REFERENCE_P:g}."
    )
    return Section("Error against discard and volume", text, [_plot(p, curves) for p in chosen])


def draw_tradeoff(
    title: str, traces: Sequence[Trace], curves: RowsByTask
) -> tuple[Figure, list[Key]]:
    """The figure, still without its legend, and the keys for one."""
    figure = style.new_figure(title, height=4.4)
    discard, volume = figure.subplots(1, 2, sharey=True)
    keys, limits = [], False
    # Some runs of older formats have only the paper's volume, and one axis must not mix the two.
    older = any(trace.run[VOLUME] is None for trace in traces)
    column, volume_label = ("volume_per_state", _PAPERS_LABEL) if older else (VOLUME, VOLUME_LABEL)
    for run, label, look in traces:
        curve = soft_curve(run, curves)
        draw_trace(
            discard,
            "discard_rate",
            replace(run, row=_by_state(run.row)),
            list(map(_by_state, curve)),
            look,
        )
        draw_trace(volume, column, run, curve, look)
        keys.append(look.key(label, "-", mfc="white", mew=1.5) if curve else look.key(label))
        limits |= not all(row[_ERROR] for row in (run.row, *curve))

    discard.set(xlabel="share of the states that is discarded", xlim=(-0.02, 1.02), yscale="log")
    discard.set_ylabel(ERROR_LABEL)
    style.widen(discard)
    low, high = volume.dataLim.intervalx
    volume.set(xscale="log", xlim=(low / 1.5, high * 1.5))
    volume.set_xlabel(volume_label)
    style.label_log_axis(discard.yaxis)
    style.label_log_axis(volume.xaxis, plain=True)
    for axes in (discard, volume):
        axes.grid()
    return figure, keys + [style.limit_key()] * limits


def soft_curve(run: Run, curves: RowsByTask) -> list[Row]:
    """From the strictest threshold on. Those that keep the same shots give the same point."""
    points = {row["kept_states"]: row for row in curves.get(run["task_id"], []) if row["kept"]}
    return [points[kept] for kept in sorted(points)]


def draw_trace(axes: Axes, column: str, run: Run, curve: list[Row], look: Look) -> None:
    """A run's error against `column`: its curve with an open marker, or else a filled one."""
    _draw_curve(axes, curve, column, look)
    extra = {"ms": 8, "mfc": "white", "mew": 1.8} if curve else {"ms": 7}
    style.draw_rate(axes, run[column], run.row, _ERROR, look, **extra)


def _by_state(row: Row) -> Row:
    """Under `each`, the column counts only the attempts that lose all their states."""
    whole_blocks = row["kept_states"] == row["kept"] * row["states"]
    return row if whole_blocks else row | {"discard_rate": 1 - row["state_yield"]}


def _method(run: Run) -> tuple[str, ...]:
    return (run["strategy"], run["postselect"], *run.scheme[3:])


def _conditions(run: Run) -> tuple[object, ...]:
    return (*(run[rate] for rate in Rates._fields), *run.options["theta"])


def _code(run: Run) -> tuple[str, int, int]:
    return run["code"], run["n"], run["k"]


def _plot(runs: list[Run], curves: RowsByTask) -> Plot:
    first = runs[0]
    name = file_name("error-vs-discard", first["code"], first["noise"], f"p{first['p']:g}")
    return Plot(name, run_numbers(runs), partial(_draw, runs, curves))


def _draw(runs: list[Run], curves: RowsByTask) -> Figure:
    title, labels = title_and_labels(runs)
    if len({run["p"] for run in runs}) == 1:
        title += f", p = {runs[0]['p']:g}"
    traces = [Trace(run, labels[index], Look.nth(index)) for index, run in enumerate(runs)]
    figure, keys = draw_tradeoff(title.lstrip(", "), traces, curves)
    if any(run["task_id"] in curves for run in runs):
        keys.append(Look(GREY, "o").key("open marker: the operating point", mfc="white", mew=1.5))
    style.add_legend(figure, keys)
    return figure


def _draw_curve(axes: Axes, curve: list[Row], column: str, look: Look) -> None:
    if seen := [row for row in curve if row[_ERROR]]:
        x, y, low, high = (
            [row[key] for row in seen]
            for key in (column, _ERROR, f"{_ERROR}_low", f"{_ERROR}_high")
        )
        axes.plot(x, y, color=look.colour, lw=1.8)
        axes.fill_between(x, low, high, color=look.colour, alpha=0.18, lw=0)
    if clean := [row for row in curve if not row[_ERROR]]:
        style.draw_rate(axes, clean[-1][column], clean[-1], _ERROR, look)  # the tightest limit
