"""The manual's picture of the two ways in which a state enters a code: a site and a hook.

To draw docs/site-and-hook.png again:

    jobs = [
        runner.inject({"type": "surface", "distance": 3}, strategy=strategy)
        for strategy in ("annealed", "hook")
    ]
    site_and_hook_figure(*(job.design for job in jobs)).savefig(path, dpi=110)
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner.circuit.operations import CX, MEASURE_Z, RESET_X, RESET_Z, ROTATE, SITE
from runner.circuit.program import build_program
from runner.design.model import Design
from runner.report.figures import style
from runner.report.figures.design import draw_design
from runner.report.figures.geometry import Geometry, geometry
from runner.report.figures.style import AMBER, BLACK, GREEN, GREY, Key, Look
from runner.results.tables import layout_rows

_SPACING = 36  # between neighbouring marks, in points
_X_BAND, _Z_BAND = "#fbe3d2", "#d6e8f3"
# The text and the colour of the outline of each operation on one qubit.
_BOXES = {
    RESET_X: ("|+⟩", GREY),
    RESET_Z: ("|0⟩", GREY),
    MEASURE_Z: ("M", GREY),
    SITE: ("Rz(θ)|+⟩", AMBER),
    ROTATE: ("Rz(θ)", GREEN),
}


def site_and_hook_figure(with_site: Design, with_hook: Design) -> Figure:
    """Each design has one state on a small surface code, and its part of round 1 is beneath it."""
    titles = ("A site: a data qubit starts in the state", "A hook: an ancilla is rotated")
    with style.styled():
        figure = style.new_figure("", height=5.6, width=9)
        columns = figure.subplots(2, 2, height_ratios=(3, 2)).T
        keys: list[Key] = []
        for (above, below), design, title in zip(
            columns, (with_site, with_hook), titles, strict=True
        ):
            (layout,) = layout_rows(design)
            places = geometry(layout)
            keys += draw_design(above, layout, places, _SPACING)
            keys += _draw_operators(above, design, places)
            _draw_round_one(below, design)
            above.set_title(title, weight="bold")
            above.set_axis_off()
        style.add_legend(figure, list({key[1]: key for key in keys}.values()), most_columns=4)
    return figure


def _draw_operators(axes: Axes, design: Design, places: Geometry) -> list[Key]:
    """The supports of X̄ and Z̄, and every data qubit's number in place of the other labels."""
    for text in [text for text in axes.texts if text.get_text() not in ("X", "Z")]:
        text.remove()
    for qubit, point in enumerate(places.qubits):
        axes.annotate(f"q{qubit}", point, (13, -3), textcoords="offset points", size=8, zorder=6)
    keys = []
    for name, rows, tint, width in (("X", design.lx, _X_BAND, 34), ("Z", design.lz, _Z_BAND, 26)):
        points = places.qubits[np.flatnonzero(rows[0])]
        points = points[np.argsort(points[:, np.ptp(points, axis=0).argmax()])]  # from end to end
        axes.plot(*points.T, color=tint, lw=width, solid_capstyle="round", zorder=0, clip_on=False)
        keys.append(Look(tint, "").key(f"support of logical {name}", "-", lw=8))
    return keys


def _draw_round_one(axes: Axes, design: Design) -> None:
    """The rotated qubit's gates in round 1, and how the data qubits among them start."""
    n, (rotated,) = design.code.n, design.rotations[0].qubits
    program = build_program(design, rounds=2)
    ops = program.ops[program.op_rounds == 1].tolist()
    gates = [op for op in ops if op[1] == CX and rotated in op[2:]]
    wires = [q for gate in gates for q in gate[2:] if q != rotated] + [rotated]
    single = [op for op in ops if op[1] in _BOXES and op[2] in wires]
    single = [op for op in single if op[2] < n or op[2] == rotated]
    start, end = min(op[0] for op in single), max(op[0] for op in gates + single)
    for moment, kind, qubit, _ in single:
        text, colour = _BOXES[kind]
        box = {"fc": "white", "ec": colour, "lw": 1 if colour == GREY else 2}
        at = moment if qubit == rotated else start  # so that no gate is drawn through a box
        axes.text(at, wires.index(qubit), text, ha="center", va="center", size=9, bbox=box)
    for moment, _, control, target in gates:
        top, bottom = wires.index(control), wires.index(target)
        axes.plot([moment, moment], [top, bottom], color=BLACK, lw=1.2)
        axes.plot(moment, top, "o", color=BLACK, ms=6)
        axes.plot(moment, bottom, "o", color=BLACK, mfc="white", ms=11)
        axes.plot(moment, bottom, "+", color=BLACK, ms=11)
    axes.hlines(range(len(wires)), start - 0.7, end + 0.5, GREY, lw=0.8, zorder=0)
    axes.set_yticks(range(len(wires)), [_wire_name(design, qubit) for qubit in wires])
    axes.set(xticks=[], xlim=(start - 0.7, end + 0.5), ylim=(len(wires) - 0.4, -0.6))
    axes.set_xlabel(f"round 1, as {'the site' if rotated < n else 'that ancilla'} sees it")
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _wire_name(design: Design, qubit: int) -> str:
    if (check := qubit - design.code.n) < 0:
        named = {q: name for hook in design.hooks for q, name in ((hook.a, "a"), (hook.b, "b"))}
        return f"{named[qubit]} = q{qubit}" if qubit in named else f"q{qubit}"
    return f"{'X' if check < len(design.code.hx) else 'Z'} ancilla"
