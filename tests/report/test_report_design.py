"""The design figure, from table rows alone."""

import numpy as np
import pytest

from runner.report.figures.design import design_figure
from runner.report.figures.geometry import geometry

# Six data qubits with two X checks and three Z checks: one hook, and then sites on 5 and 0.
LAYOUT = {
    "bases": "YXXZZY",
    "torus": None,
    "surface_distance": None,
    "bell_pairs": [],
    "hooks": [[1, 2]],
    "hook_checks": [2],
    "fixed_x": [1],
    "fixed_z": [],
    "fixed_x_supports": [[1, 2]],
    "fixed_z_supports": [],
    "sites": [5, 0],
    "x_checks": 2,
}
BAD = {
    "bad_operations": ["meas", "meas", "2q"],
    "bad_qubits": [[3], [6], [4, 8]],
    "bad_errors": [0.01, 0.04, 0.02],
}
STATES = [
    {"state": 0, "kind": "hook", "first_order": 5e-4, "error": 6e-4},
    {"state": 1, "kind": "site", "first_order": 1e-3, "error": 0.0},
    {"state": 2, "kind": "bare", "first_order": 4e-2, "error": None},
]
STATES = [row | {"error_low": 0.0, "error_high": 9e-4} for row in STATES]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_hooks_and_sites_carry_their_states_and_the_circuits_own_numbers():
    layout = LAYOUT | {"qubit_labels": list(range(100, 111))}
    places = geometry(layout)
    notes = {text.get_text(): text for text in design_figure(layout).axes[0].texts}
    expected = {"0": places.z_checks[2], "1": places.qubits[5], "2": places.qubits[0]}
    for name, point in (expected | {"q105": places.qubits[5], "q110": places.z_checks[2]}).items():
        assert list(notes[name].xy) == list(point)
    assert [list(notes[f"q{100 + q}"].xy) for q in range(6)] == places.qubits.tolist()
    assert "memory circuit" in places.x_label and "·row" not in places.caption


def test_bad_parts_lie_under_their_qubits_and_the_worst_is_darkest():
    figure, places = design_figure(LAYOUT | BAD), geometry(LAYOUT | BAD)
    drawn = {collection.get_label(): collection for collection in figure.axes[0].collections}
    qubits, couplers = drawn["bad qubits"], drawn["bad couplers"]
    assert np.array_equal(qubits.get_offsets(), [places.qubits[3], places.x_checks[0]])
    assert np.array_equal(couplers.get_segments(), [[places.qubits[4], places.z_checks[0]]])
    milder, worst = qubits.get_facecolors()[:, 3]
    assert worst == pytest.approx(4 * milder)
    assert "bad qubit" in legend(figure)
    assert "bad qubit" not in legend(design_figure(LAYOUT))


def test_each_state_shows_its_kind_and_what_was_measured():
    figure = design_figure(LAYOUT, STATES, "$a_$")
    axes = figure.axes[1]
    assert [bar.get_height() for bar in axes.patches] == [5e-4, 1e-3, 4e-2]
    assert len({bar.get_facecolor() for bar in axes.patches}) == 3
    marks = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert (marks["o"], marks["v"], axes.get_yscale()) == ([[0, 6e-4]], [[1, 9e-4]], "log")
    assert "bare site, first order" in legend(figure)
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("n", [1, 2, 5000])
def test_a_code_of_any_size_without_checks_is_drawn(n):
    empty = {key: [] for key, value in LAYOUT.items() if isinstance(value, list)}
    layout = LAYOUT | empty | {"bases": "Y" * n, "sites": [0], "x_checks": 0}
    figure = design_figure(layout, [{"state": 0, "kind": "site", "first_order": 0.0}])
    assert len({*map(tuple, figure.axes[0].lines[0].get_xydata())}) == n
