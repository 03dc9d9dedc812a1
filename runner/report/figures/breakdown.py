"""Where a run's error comes from: p_J by noise source, and the budget by source and round."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner.noise import REFERENCE_P
from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.figures.sources import SOURCES, source_keys, source_plots
from runner.report.runs import RowsByTask, Run, by_scheme, representative, run_numbers
from runner.results.rates import likelihood_interval
from runner.results.store import Row

_MOST_BARS = 15  # every subset of four states
_REST = "others"


def breakdown_section(runs: Sequence[Run], patterns: RowsByTask, budgets: RowsByTask) -> Section:
    explained = [run for run in runs if run["task_id"] in budgets or run["errors"]]
    plots = []
    for run in sorted(map(representative, by_scheme(explained)), key=lambda run: not run["kept"]):
        task = run["task_id"]
        draw = partial(_draw, run, patterns.get(task, []), budgets.get(task, []))
        plots.append(Plot(file_name("breakdown", *run.scheme), run_numbers([run]), draw))
    text = (
        "The first-order error of each series is split by source, at the p nearest "
        f"{REFERENCE_P:g} that saw failures, if any did. Each scheme is shown once in detail, by "
        "its longest such run: p_J is the chance that exactly the logical qubits in J are wrong. "
        "Bars are first order, so they leave out what several faults do together; points are "
        "sampled. The CSV files hold every run."
    )
    return Section("Where the errors come from", text, source_plots(runs, budgets) + plots)


def _draw(run: Run, patterns: list[Row], budget: list[Row]) -> Figure:
    figure = style.new_figure(f"{', '.join(run.words)}, p = {run['p']:g}", height=3.7)
    by_pattern, by_round = figure.subplots(1, 2, width_ratios=(3, 1))
    bars = _bars(run, patterns)
    names = [_name(row) if _name(row) in bars else _REST for row in budget]
    _stack(by_pattern, list(bars), names, budget)
    rounds = [str(number) for number in range(1, run["rounds"] + 1)]
    late = [str(row["round"]) for row in budget]
    _stack(by_round, sorted({*rounds[:3], *late}, key=int), late, budget)

    keys = source_keys(budget)
    if kept := run["kept"]:
        for x, errors in enumerate(bars.values()):
            low, high = likelihood_interval(errors, kept)
            rate = {"error": errors / kept, "error_low": low, "error_high": high}
            style.draw_rate(by_pattern, x, rate, "error", style.SAMPLED, ms=4)
        keys += [style.SAMPLED.key("sampled", ms=4)] + [style.limit_key()] * (0 in bars.values())

    basis = " (in the design's own basis)" * run["basis_changed"]
    by_pattern.set_xlabel(f"wrong logical qubits J{basis}")
    by_round.set_xlabel("round of the fault")
    if len(bars) * max(map(len, bars), default=0) > 75:
        by_pattern.set_xticks(range(len(bars)), bars, rotation=40, ha="right", size=9)
    style.label_rates(by_pattern, "chance that exactly J is wrong")
    style.label_rates(by_round, "first-order error, total")
    if not budget:
        style.say_empty(by_round, "No first-order error.")
    style.add_legend(figure, keys, most_columns=6)
    return figure


def _name(row: Row) -> str:
    return "{" + ",".join(map(str, row["logicals"])) + "}" if row["logicals"] else _REST


def _bars(run: Run, patterns: list[Row]) -> dict[str, int]:
    """The failures seen for each bar: the likeliest patterns, and the others pooled."""

    def weight(row: Row) -> float:
        return max(row["first_order"], (row["errors"] or 0) / (run["kept"] or 1))

    shown = sorted((row for row in patterns if row["logicals"]), key=weight)[-_MOST_BARS:]
    shown.sort(key=lambda row: (len(row["logicals"]), row["logicals"]))
    bars = {_name(row): row["errors"] or 0 for row in shown}
    if len(shown) < len(patterns):
        bars[_REST] = (run["errors"] or 0) - sum(bars.values())
    return bars


def _stack(axes: Axes, bars: list[str], names: list[str], budget: list[Row]) -> None:
    """Row i of the budget belongs to the bar `names[i]`."""
    bottoms: Counter[str] = Counter()
    for source, (_, colour, hatch) in SOURCES.items():
        heights: Counter[str] = Counter()
        for name, row in zip(names, budget, strict=True):
            heights[name] += row["first_order"] * (row["source"] == source)
        if used := [bar for bar in bars if heights[bar]]:
            x = [bars.index(bar) for bar in used]
            y, base = ([counts[bar] for bar in used] for counts in (heights, bottoms))
            axes.bar(x, y, 0.7, base, **style.bar_style(colour, hatch))
        bottoms += heights
    margin = max(0.6, (5 - len(bars)) / 2)
    axes.set(xticks=range(len(bars)), xticklabels=bars, xlim=(-margin, len(bars) - 1 + margin))
