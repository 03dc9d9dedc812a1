"""Where a design's qubits and checks sit in its picture. y grows downward."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.families.surface import is_x_plaquette, plaquettes
from runner.results.store import Row

Point = tuple[float, float]


class Geometry(NamedTuple):
    qubits: NDArray[np.float64]
    x_checks: Mapping[int, Point]  # by row of HX
    z_checks: Mapping[int, Point]
    spacing: float  # between neighbouring marks
    columns: int  # of the labelled grid
    rows: int
    x_label: str
    y_label: str
    caption: str


def geometry(layout: Row) -> Geometry:
    if layout["torus"]:
        return _torus(*layout["torus"])
    if layout["surface_distance"]:
        return _surface(layout["surface_distance"])
    return _plain_grid(layout)


def place(layout: Row, places: Geometry, qubit: int) -> Point:
    """Where a qubit of the exported circuit is: the data, then the X and the Z ancillas."""
    if (check := qubit - len(places.qubits)) < 0:
        return places.qubits[qubit]
    x_count = layout["x_checks"]
    return places.x_checks[check] if check < x_count else places.z_checks[check - x_count]


def qubit_name(layout: Row, qubit: int) -> str:
    labels = layout.get("qubit_labels")
    return f"q{labels[qubit] if labels else qubit}"


def _torus(columns: int, rows: int) -> Geometry:
    cells = np.stack(np.divmod(np.arange(columns * rows), rows), axis=1)
    left, right, x_checks, z_checks = (
        cells + corner for corner in 0.25 * np.array([(1, -1), (-1, 1), (1, 1), (-1, -1)])
    )
    return Geometry(
        np.concatenate([left, right]),
        dict(enumerate(x_checks)),
        dict(enumerate(z_checks)),
        0.5,
        columns,
        rows,
        "i (power of x)",
        "j (power of y)",
        f"Opposite edges are joined. With g = {rows}i + j, cell (i, j) holds Z check g and left "
        f"qubit g above, and right qubit {columns * rows} + g and X check g below.",
    )


def _surface(distance: int) -> Geometry:
    x_checks, z_checks = (
        [(x + 0.5, y + 0.5) for x, y in plaquettes(distance) if is_x_plaquette((x, y)) == is_x]
        for is_x in (True, False)
    )
    return Geometry(
        _grid(distance**2, distance),
        dict(enumerate(x_checks)),
        dict(enumerate(z_checks)),
        0.7,
        distance,
        distance,
        "x",
        "y",
        f"Qubit {distance}y + x is at (x, y). Only checks that round 1 measures count as fixed.",
    )


def _plain_grid(layout: Row) -> Geometry:
    n = len(layout["bases"])
    columns = min(n, 5 * math.ceil(math.sqrt(2.5 * n) / 5))
    rows = math.ceil(n / columns)
    x_count = layout.get("x_checks") or 0
    bad = {qubit - n for part in layout.get("bad_qubits") or () for qubit in part if qubit >= n}
    x_rows = sorted({*layout["fixed_x"], *(check for check in bad if check < x_count)})
    z_rows = sorted(
        {*layout["fixed_z"], *layout["hook_checks"]}
        | {check - x_count for check in bad if check >= x_count}
    )
    below = _grid(len(x_rows) + len(z_rows), columns) + np.array([0, rows + 0.5])
    order, x_label = f"Data qubit {columns}·row + column is at (column, row).", "column"
    if layout.get("qubit_labels"):
        order = "Data qubits are in the code's order, row by row."
        x_label += " (q gives a qubit's number in the memory circuit, or on the device)"
    return Geometry(
        _grid(n, columns),
        dict(zip(x_rows, below[: len(x_rows)], strict=True)),
        dict(zip(z_rows, below[len(x_rows) :], strict=True)),
        1,
        columns,
        rows,
        x_label,
        "row",
        f"{order} The ancillas that matter to the design are lined up beneath.",
    )


def _grid(count: int, columns: int) -> NDArray[np.float64]:
    return np.stack(np.divmod(np.arange(count), columns)[::-1], axis=1).astype(float)
