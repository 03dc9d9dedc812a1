"""Each injected state's error, by its kind."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from runner.report.figures import style
from runner.report.figures.style import AMBER, GREEN, Key
from runner.results.store import Row

_KINDS = {
    "hook": ("hook", GREEN, ""),
    "site": ("protected site", AMBER, "//"),
    "bare": ("bare site", "#999999", "xx"),
    None: ("state", style.SKY, ""),  # of format 1, whose design's file is gone
}
_WIDEST_LINEAR = 20  # the ratio of the worst state to the best, up to which bars compare well


def draw_states(axes: Axes, states: Sequence[Row]) -> list[Key]:
    """Bars for first order, and points for what was sampled."""
    keys: list[Key] = []
    for kind, (label, colour, hatch) in _KINDS.items():
        if rows := [row for row in states if row["kind"] == kind]:
            x, y = ([row[column] for row in rows] for column in ("state", "first_order"))
            axes.bar(x, y, 0.7, **style.bar_style(colour, hatch))
            keys.append(style.bar_key(f"{label}, first order", colour, hatch))
    if sampled := [row for row in states if row.get("error") is not None]:
        for row in sampled:
            style.draw_rate(axes, row["state"], row, "error", style.SAMPLED, ms=4)
        keys.append(style.SAMPLED.key("sampled", ms=4))
        keys += [style.limit_key()] * (not all(row["error"] for row in sampled))

    least = min(row["first_order"] for row in states)
    if least > 0 and axes.dataLim.y1 > _WIDEST_LINEAR * least:
        axes.set(yscale="log", ylim=(least / 3, axes.dataLim.y1 * 1.5), ylabel="error")
        style.label_log_axis(axes.yaxis)
        axes.grid(axis="y")
    else:
        style.label_rates(axes, "error")
    margin = max(0.6, (8 - len(states)) / 2)
    ticks = MaxNLocator(32, integer=True).tick_values(0, max(len(states) - 1, 1))
    axes.set_xticks([tick for tick in ticks if 0 <= tick < len(states)])
    axes.set(xlabel="state", xlim=(-margin, len(states) - 1 + margin))
    return keys
