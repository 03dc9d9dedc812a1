"""A picture of a design on any code: bases, sites, hooks, fixed checks and bad parts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from runner.report.figures import style
from runner.report.figures.geometry import Geometry, geometry, place, qubit_name
from runner.report.figures.states import draw_states
from runner.report.figures.style import AMBER, BLACK, BLUE, GREEN, PINK, RED, Key, Look
from runner.results.store import Row

_WIDTH, _HEIGHT = 9.0, 5.5  # the most inches for the grid
_STATES_HEIGHT = 2.0
_MOST_EDGES = 120  # of fixed checks on a plain grid, beyond which they only hide the rest
_BASES = {"X": ("|+⟩", Look(RED, "D"), 0.4), "Z": ("|0⟩", Look(BLUE, "o"), 0.48)}


def design_figure(layout: Row, states: Sequence[Row] = (), title: str = "") -> Figure:
    """`layout` is a row of `layouts`, with or without the run's `sites` and row of `devices`.

    With the run's rows of `states`, their errors are drawn beneath.
    """
    places = geometry(layout)
    low, high = _corners(places)
    inches = min(*(np.array([_WIDTH, _HEIGHT]) / (high - low)), 0.45 / places.spacing)
    heights = [inches * (high - low)[1]] + [_STATES_HEIGHT] * bool(states)
    size = 72 * inches * places.spacing  # in points
    with style.styled():
        figure = style.new_figure(title, height=sum(heights) + 0.8 * len(heights))
        axes, *below = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        keys = draw_design(axes, layout, places, size)
        axes.set(xlabel=places.x_label, ylabel=places.y_label)
        step = math.ceil(0.3 / inches)
        axes.set(xticks=range(0, places.columns, step), yticks=range(0, places.rows, step))
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        if layout["torus"]:
            axes.vlines(np.arange(places.columns + 1) - 0.5, low[1], high[1], "#dddddd", zorder=0)
            axes.hlines(np.arange(places.rows + 1) - 0.5, low[0], high[0], "#dddddd", zorder=0)
        if states:
            keys += draw_states(below[0], states)
        style.add_legend(figure, keys, most_columns=4)
    return figure


def draw_design(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    """`size` is the distance between neighbouring marks, in points."""
    keys = []
    for draw in (_draw_qubits, _draw_checks, _draw_links, _draw_bad_parts):
        keys += draw(axes, layout, places, size)
    _draw_names(axes, layout, places, size)
    low, high = _corners(places)
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), aspect="equal")
    return keys


def _corners(places: Geometry) -> tuple[np.ndarray, np.ndarray]:
    every = np.array([*places.qubits, *places.x_checks.values(), *places.z_checks.values()])
    return every.min(axis=0) - places.spacing / 2, every.max(axis=0) + places.spacing / 2


def _mark(axes: Axes, points: Any, label: str, look: Look, size: float, **extra: Any) -> list[Key]:
    if not len(points):
        return []
    axes.plot(*np.transpose(points), look.marker, color=look.colour, ms=size, zorder=3, **extra)
    return [look.key(label, ms=12 if look.marker == "*" else 7, **extra)]


def _draw_qubits(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    bases, keys = np.array(list(layout["bases"])), []
    for basis, (state, look, scale) in _BASES.items():
        checked = np.zeros(len(bases), bool)
        for support in layout[f"fixed_{basis.lower()}_supports"]:
            checked[support] = True
        filled, hollow = (places.qubits[(bases == basis) & part] for part in (checked, ~checked))
        keys += _mark(axes, filled, f"{state}, on a fixed check", look, scale * size)
        keys += _mark(axes, hollow, f"{state}, on no fixed check", look, scale * size, mfc="white")
    sites = places.qubits[bases == "Y"]
    return keys + _mark(axes, sites, "site", Look(AMBER, "*"), 0.9 * size, mec=BLACK)


def _draw_names(axes: Axes, layout: Row, places: Geometry, size: float) -> None:
    """Each state's number at its hook or site, and the names that a place does not tell."""
    sites = layout.get("sites") or []
    sources = [places.z_checks[row] for row in layout["hook_checks"]] + [*places.qubits[sites]]
    named = [q for q, basis in enumerate(layout["bases"]) if basis == "Y"]
    named += [q for pair in layout["bell_pairs"] for q in pair]
    if layout.get("qubit_labels"):
        named = list(range(len(places.qubits)))
    notes = [(point, str(state), 1.0, "bold") for state, point in enumerate(sources)]
    notes += [(places.qubits[q], qubit_name(layout, q), -1.6, "normal") for q in named]
    if layout.get("x_checks") is not None and not (layout["torus"] or layout["surface_distance"]):
        # In a line-up, an ancilla's place does not tell which one it is.
        n = len(places.qubits)
        for first, checks in ((n, places.x_checks), (n + layout["x_checks"], places.z_checks)):
            notes += [
                (at, qubit_name(layout, first + i), -1.6, "normal") for i, at in checks.items()
            ]
    for point, text, rise, weight in notes if size > 14 else []:
        axes.annotate(
            text,
            point,
            (0.28 * size, 0.28 * size * rise),
            textcoords="offset points",
            size=9 if weight == "bold" else 7,
            weight=weight,
            bbox={"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8},
            zorder=6,
        )


def _draw_checks(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    keys = []
    few = sum(map(len, [*layout["fixed_x_supports"], *layout["fixed_z_supports"]])) <= _MOST_EDGES
    for kind, checks, tint in (
        ("x", places.x_checks, "#f4c7a8"),
        ("z", places.z_checks, "#b3d5e8"),
    ):
        points = [checks[row] for row in layout[f"fixed_{kind}"]]
        label = f"fixed {kind.upper()} check"
        keys += _mark(axes, points, label, Look(tint, "s"), 0.7 * size)
        if points:  # the letter tells the two kinds apart without colour
            for x, y in points if size > 10 else []:
                axes.text(x, y, kind.upper(), ha="center", va="center_baseline", size=0.4 * size)
        if layout["surface_distance"] or (few and not layout["torus"]):
            supports = zip(points, layout[f"fixed_{kind}_supports"], strict=True)
            edges = [(point, places.qubits[q]) for point, support in supports for q in support]
            width = 2 if layout["surface_distance"] else 0.8
            axes.add_collection(LineCollection(edges, colors=tint, lw=width, zorder=1))
    return keys


def _draw_links(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    def link(start: Any, end: Any, colour: str, line: str) -> None:
        arc = FancyArrowPatch(start, end, arrowstyle="-", connectionstyle="arc3,rad=0.15")
        arc.set(color=colour, ls=line, lw=1.6, zorder=4)
        axes.add_patch(arc)

    for u, v in layout["bell_pairs"]:
        link(places.qubits[u], places.qubits[v], BLACK, "--")
    ancillas = [places.z_checks[row] for row in layout["hook_checks"]]
    for ancilla, pair in zip(ancillas, layout["hooks"], strict=True):
        for qubit in pair:
            link(ancilla, places.qubits[qubit], GREEN, "-")
    keys = [Look(BLACK, "").key("Bell pair", "--")] * bool(layout["bell_pairs"])
    label = "hook's ancilla and qubits"
    return keys + _mark(axes, ancillas, label, Look(GREEN, "P"), 0.6 * size, mec=BLACK)


def _draw_bad_parts(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    """Those that a calibration makes worse than the noise model does. The worst are darkest."""
    columns = (layout.get(f"bad_{name}") or () for name in ("operations", "qubits", "errors"))
    parts = list(zip(*columns, strict=True))
    worst = {operation: error for operation, _, error in sorted(parts, key=lambda part: part[2])}
    shades: dict[tuple[int, ...], float] = {}
    for operation, qubits, error in parts:
        shades[tuple(qubits)] = max(shades.get(tuple(qubits), 0.1), error / worst[operation])
    keys = []
    if bad := {part[0]: shade for part, shade in shades.items() if len(part) == 1}:
        x, y = np.transpose([place(layout, places, qubit) for qubit in bad])
        colours = [(PINK, 0.5 * shade) for shade in bad.values()]
        axes.scatter(x, y, s=size**2, c=to_rgba_array(colours), lw=0, zorder=2, label="bad qubits")
        keys.append(Look(PINK, "o").key("bad qubit", ms=11, alpha=0.5, mew=0))
    if pairs := {part: shade for part, shade in shades.items() if len(part) == 2}:
        ends = [[place(layout, places, qubit) for qubit in pair] for pair in pairs]
        most = min(0.9, max(0.15, 4 / math.sqrt(sum(pairs.values()))))  # many would hide the rest
        colours = [(PINK, most * shade) for shade in pairs.values()]
        lines = LineCollection(ends, colors=colours, lw=1.1, zorder=1.5, label="bad couplers")
        axes.add_collection(lines)
        axes.plot(*np.concatenate(ends).T, ".", color=PINK, ms=0.2 * size, zorder=1.5)
        keys.append(Look(PINK, "").key("bad coupler", "-", lw=1.1))
    return keys
