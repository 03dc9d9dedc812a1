"""The look that all figures share, and the marks that several of them draw."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from runner.report.content import Plot
from runner.results.store import Row

# Okabe and Ito's palette, without its yellow.
BLUE, RED, GREEN, PINK, AMBER, SKY, BLACK = _COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
)
GREY = "#666666"
_MARKERS = "osD^Ph*<>p"  # not v or x, which mark upper limits and the paper's values

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # names may hold $
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.1,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "pdf.fonttype": 42,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CHARACTERS_PER_INCH = 12
# The most decades that an axis may span for each set of labelled ticks.
_TICKS = [(0.8, (1, 1.5, 2, 3, 5, 7)), (1.9, (1, 2, 5)), (2.8, (1, 3)), (math.inf, (1,))]

Key = tuple[Artist, str]  # a line of a legend


class Look(NamedTuple):
    """How a series is drawn."""

    colour: str
    marker: str

    @classmethod
    def nth(cls, index: int) -> "Look":
        return cls(_COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)])

    def key(self, label: str, line: str = "none", **extra: Any) -> Key:
        return Line2D([], [], color=self.colour, marker=self.marker, ls=line, **extra), label


SAMPLED = Look(BLACK, "o")  # beside bars of first-order error


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a figure by itself only once pyplot has made one."""
        return _png(self)


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def render(plot: Plot) -> dict[str, bytes]:
    """The figure as PNG and PDF, the same bytes each time."""
    with styled():
        figure, pdf = plot.draw(), io.BytesIO()
        png = _png(figure)
        figure.set_layout_engine(None)  # the slow step, and done now
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png, "pdf": pdf.getvalue()}


def _png(figure: Figure) -> bytes:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150)
    return png.getvalue()


def new_figure(title: str, height: float = 4.2, width: float = 10) -> Figure:
    lines = textwrap.wrap(title, int(width * (_CHARACTERS_PER_INCH - 1)), max_lines=3)
    figure = _Figure((width, height + 0.2 * len(lines)), layout="constrained")
    figure.suptitle("\n".join(lines), fontsize=11)
    return figure


def add_legend(figure: Figure, keys: Sequence[Key], most_columns: int = 5) -> None:
    """Beneath the axes, in as many columns as fit. The figure grows to make room."""
    room = int(figure.get_figwidth() * _CHARACTERS_PER_INCH)
    labels = [textwrap.fill(label, room, max_lines=3) for _, label in keys]
    columns = max(1, min(most_columns, len(keys), (room + 18) // (max(map(len, labels)) + 7)))
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * lines)
    # The texts are set afterwards, as some releases drop a label that starts with an underscore.
    legend = figure.legend(
        [handle for handle, _ in keys], [""] * len(keys), loc="outside lower center", ncols=columns
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def draw_rate(axes: Axes, x: float, row: Row, column: str, look: Look, **extra: Any) -> None:
    """A sampled rate with its interval; for no failures, the upper limit; for no data, nothing."""
    value, low, high = (row[column + end] for end in ("", "_low", "_high"))
    if value is None:
        return
    if value == 0 and column.startswith("error"):
        axes.plot(x, high, "v", color=look.colour, mfc="white", zorder=4)
        return
    axes.plot([x, x], [low, high], color=look.colour, lw=1.2, zorder=3)
    axes.plot(x, value, look.marker, color=look.colour, zorder=4, **extra)


def bar_style(colour: str, hatch: str) -> dict[str, Any]:
    return {"facecolor": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def bar_key(label: str, colour: str, hatch: str) -> Key:
    return Patch(facecolor=colour, hatch=hatch, edgecolor="white"), label


def limit_key() -> Key:
    return Look(GREY, "v").key("upper limit: no failure seen", mfc="white")


def label_rates(axes: Axes, label: str) -> None:
    """A linear y axis from 0, with its power of ten in the label."""
    top = axes.dataLim.y1 * 1.06 if axes.dataLim.y1 > 0 else 1
    unit = 10.0 ** math.floor(math.log10(top))
    axes.set(ylim=(0, top), ylabel=f"{label} (×{power_of_ten(unit)})")
    axes.yaxis.set_major_formatter(lambda y, _: f"{y / unit:g}")
    axes.grid(axis="y")


def label_log_axis(axis: Axis, *, plain: bool = False) -> None:
    """Call it once the data are drawn: a short range gets more labels in each decade."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low)
    steps = next(steps for widest, steps in _TICKS if decades <= widest)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(
        FuncFormatter(lambda x, _: f"{x:,.6g}" if plain and high < 1e6 else power_of_ten(x))
    )
    axis.set_minor_formatter(NullFormatter())


def power_of_ten(value: float) -> str:
    """Such as 2×10⁻⁴, without mathtext."""
    mantissa, exponent = f"{value:.5e}".split("e")
    if int(exponent) == 0:
        return f"{value:g}"
    power = f"10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}"


def say_empty(axes: Axes, text: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", color=GREY, transform=axes.transAxes)


def widen(axes: Axes) -> None:
    """Make a logarithmic y axis span a factor of 4 at least, so that it has labelled ticks."""
    low, high = axes.dataLim.intervaly
    margin = max(math.sqrt(4 * low / high), (high / low) ** 0.05)
    axes.set_ylim(low / margin, high * margin)
