"""Our schemes on bb144 against the paper's and the surface code, at the paper's settings."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

from matplotlib.figure import Figure

from runner.report.content import Plot, Section
from runner.report.figures import style
from runner.report.figures.style import BLACK, BLUE, GREEN, GREY, RED, Look
from runner.report.figures.tradeoff import (
    ERROR_LABEL,
    VOLUME,
    VOLUME_LABEL,
    Trace,
    draw_trace,
    soft_curve,
)
from runner.report.matching import matches
from runner.report.paper_numbers import PAPER, Entry
from runner.report.runs import RowsByTask, Run, grouped, run_numbers
from runner.results.schemas import Row

_TITLE = "Injecting Y states into the [[144,12,12]] code, uniform noise at p = 10⁻³"
_PANELS = {"z": "With a one-qubit rotation", "zz": "With a native ZZ rotation"}
_BLOCK = Entry({}, states=12, rounds=(3,))
_HOOKS = _BLOCK._replace(strategy="hook")
_OURS = [
    (_HOOKS._replace(basis="code"), "ours: 12 hooks, in the code's own basis", Look(BLUE, "o")),
    (_HOOKS._replace(basis="free"), "ours: 12 hooks, in a basis of our choice", Look(RED, "s")),
    (_BLOCK._replace(strategy="annealed"), "ours: 12 annealed sites", Look(GREY, "v")),
]
_PAPERS = (_BLOCK._replace(states=4), f"scheme of {PAPER}: 4 states", Look(GREEN, "^"))
_SURFACE = (
    _BLOCK._replace(states=1, code="surface", strategy="surface_hook"),
    "surface code: hook, d = 5 → 11",
    Look(BLACK, "D"),
)
_RULES = [("soft", "none"), ("soft", "fixed"), ("soft", "full"), ("each", "none"), ("full", "none")]
_HEADROOM = 3  # above the worst marker; the curves' loose ends would squeeze all the rest

Scheme = tuple[Entry, str, Look]


def headline_section(runs: Sequence[Run], curves: RowsByTask) -> Section:
    ours = {rotation: _traces(_OURS, rotation, runs) for rotation in _PANELS}
    surface = {rotation: _traces([_SURFACE], rotation, runs) for rotation in _PANELS}
    papers = _traces([_PAPERS], "z", runs)  # it has no use for a ZZ rotation
    panels = {
        heading: ours[rotation] + papers + surface[rotation]
        for rotation, heading in _PANELS.items()
        if ours[rotation] and papers + surface[rotation]
    }
    used = {run.number: run for traces in panels.values() for run, _, _ in traces}
    caption = (
        "Lower and further left is better. A curve follows soft post-selection as its threshold "
        "moves, in whichever form serves the scheme best there: for the block or for each state, "
        "alone or after a hard rule. Bands and bars are intervals. Every point is our own "
        "simulation, with three rounds. The paper's scheme has no use for a ZZ rotation. "
        + run_numbers([*used.values()])
    )
    plot = Plot("headline", caption, partial(_draw, panels, curves))
    return Section("Beyond the paper", "", [plot] if panels else [])


def _traces(schemes: list[Scheme], rotation: str, runs: Sequence[Run]) -> list[Trace]:
    """Of several runs, the plainest and then the longest: never the one that came out best."""
    traces = []
    for entry, label, look in schemes:
        for rule, hard in _RULES:
            wanted = entry._replace(postselect=(rule,), rotation=rotation)
            if found := [run for run in runs if _priced(run, hard) and matches(run, wanted)]:
                run = min(found, key=lambda run: (len(run.details), -run["shots"]))
                plain = run.options.get("decoder.correlated") is False  # not the peer at its best
                traces.append(Trace(run, label + ", plain matching" * plain, look))
    return traces


def _priced(run: Run, hard: str) -> bool:
    return (
        run[VOLUME] is not None
        and run["kept"]
        and run.options.get("postselect.hard", "none") == hard
    )


def _best_of(curves: list[list[Row]]) -> list[Row]:
    """The points that no cheaper one beats. Upper limits decide, so that luck does not."""
    if len(curves) == 1:
        return curves[0]
    best: list[Row] = []
    for row in sorted(chain(*curves), key=lambda row: row[VOLUME]):
        if not best or row["error_marginal_high"] < best[-1]["error_marginal_high"]:
            best.append(row)
    return best


def _draw(panels: dict[str, list[Trace]], curves: RowsByTask) -> Figure:
    figure = style.new_figure(_TITLE, height=4.6)
    every = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (heading, traces) in zip(every, panels.items(), strict=True):
        for own in grouped(traces, lambda trace: trace.look).values():
            soft = [trace.run for trace in own if trace.run["postselect"] != "full"]
            soft.sort(key=lambda run: run[VOLUME])  # only the cheapest gets a marker
            best = _best_of([soft_curve(run, curves) for run in soft])
            for run, _, look in own:
                if run not in soft[1:]:
                    draw_trace(axes, VOLUME, run, best if run in soft else [], look)
        axes.set(xscale="log", yscale="log", xlabel=VOLUME_LABEL)
        axes.set_title(heading, weight="bold")
        axes.grid()

    traces = [trace for traces in panels.values() for trace in traces]
    runs = [trace.run for trace in traces]
    lowest = min(run["error_marginal_low"] or run["error_marginal_high"] for run in runs)
    highest = max(run["error_marginal_high"] for run in runs)
    left = min(axes.dataLim.x0 for axes in every)
    right = max(run[VOLUME] for run in runs)
    every[0].set(ylabel=ERROR_LABEL, ylim=(lowest / 1.5, highest * _HEADROOM))
    every[0].set_xlim(left / 1.2, right * 1.3)
    style.label_log_axis(every[0].yaxis)
    style.label_log_axis(every[0].xaxis, plain=True)

    keys = [look.key(label, "-") for label, look in {t.label: t.look for t in traces}.items()]
    rules = {run["postselect"] for run in runs}
    marker = Look(GREY, "o").key("soft or each, at its set threshold", "-", mfc="white")
    keys += [marker] * (rules != {"full"})
    keys += [Look(GREY, "o").key("full post-selection")] * ("full" in rules)
    keys += [style.limit_key()] * (not all(run["errors"] for run in runs))
    style.add_legend(figure, keys, most_columns=3)
    return figure
