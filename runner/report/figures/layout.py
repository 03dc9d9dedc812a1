"""A picture of each design: bases, sites, Bell pairs, hooks and fixed checks."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from runner.digest import digest
from runner.report.content import Plot, Section, file_name
from runner.report.figures import style
from runner.report.figures.geometry import Geometry, geometry
from runner.report.figures.style import AMBER, BLACK, BLUE, GREEN, RED, Key, Look
from runner.report.runs import Run, grouped
from runner.results.store import Row

_WIDTH, _HEIGHT = 9.0, 5.5  # the most inches for the grid
_BASES = {"X": ("|+⟩", Look(RED, "D"), 0.4), "Z": ("|0⟩", Look(BLUE, "o"), 0.48)}


def layout_section(runs: Sequence[Run], layouts: Mapping[str, list[Row]]) -> Section:
    def identity(run: Run) -> str:
        layout = layouts[run["task_id"]][0]
        content = {key: value for key, value in layout.items() if not key.endswith("_id")}
        return digest(content, run["code"], run["strategy"], run["logicals"])

    plots = []
    for key, users in grouped((r for r in runs if r["task_id"] in layouts), identity).items():
        run, layout = users[0], layouts[users[0]["task_id"]][0]
        places = geometry(layout)
        name = file_name("design", *run.words[:3], key[:6])
        caption = f"{places.caption} Runs {', '.join(str(user.number) for user in users)}."
        sampled = any(user["shots"] for user in users)
        plots.append((not sampled, Plot(name, caption, partial(_draw, run, layout, places))))
    text = (
        "How each data qubit is prepared. A filled qubit lies on a fixed check of its own basis, "
        "which catches a fault in its preparation. Sites and Bell pairs carry their qubit numbers."
    )
    return Section("Designs", text, [plot for _, plot in sorted(plots, key=lambda pair: pair[0])])


def _draw(run: Run, layout: Row, places: Geometry) -> Figure:
    every = np.array([*places.qubits, *places.x_checks.values(), *places.z_checks.values()])
    low, high = every.min(axis=0) - places.spacing / 2, every.max(axis=0) + places.spacing / 2
    inches = min(*(np.array([_WIDTH, _HEIGHT]) / (high - low)), 0.45 / places.spacing)
    title = ", ".join(run.words[:3])
    if not run["basis_changed"]:
        title += f" on logicals {run['logicals']}"
    figure = style.new_figure(title, height=inches * (high - low)[1] + 0.9)
    axes = figure.subplots()
    size = 72 * inches * places.spacing  # in points

    keys = _draw_qubits(axes, layout, places, size) + _draw_checks(axes, layout, places, size)
    keys += _draw_links(axes, layout, places, size)
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]), aspect="equal")
    axes.set(xlabel=places.x_label, ylabel=places.y_label)
    step = math.ceil(0.3 / inches)
    axes.set(xticks=range(0, places.columns, step), yticks=range(0, places.rows, step))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    if layout["torus"]:
        axes.vlines(np.arange(places.columns + 1) - 0.5, low[1], high[1], "#dddddd", zorder=0)
        axes.hlines(np.arange(places.rows + 1) - 0.5, low[0], high[0], "#dddddd", zorder=0)
    style.add_legend(figure, keys, most_columns=4)
    return figure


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
        keys += _mark(axes, hollow, f"{state}, on none", look, scale * size, mfc="white")
    sites = np.flatnonzero(bases == "Y")
    keys += _mark(axes, places.qubits[sites], "site", Look(AMBER, "*"), 0.9 * size, mec=BLACK)
    for qubit in [*sites, *np.ravel(layout["bell_pairs"])] if size > 14 else []:
        axes.annotate(
            str(qubit),
            places.qubits[qubit],
            (0.3 * size, 0.3 * size),
            textcoords="offset points",
            size=7.5,
            bbox={"fc": "white", "ec": "none", "pad": 0.3, "alpha": 0.8},
            zorder=6,
        )
    return keys


def _draw_checks(axes: Axes, layout: Row, places: Geometry, size: float) -> list[Key]:
    keys = []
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
        if not layout["torus"]:  # where most of a check's edges would be long
            supports = zip(points, layout[f"fixed_{kind}_supports"], strict=True)
            edges = [(point, places.qubits[q]) for point, support in supports for q in support]
            width = 2 if layout["surface_distance"] else 0.5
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
