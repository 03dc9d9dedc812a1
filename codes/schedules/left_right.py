"""Left-right rounds (arXiv:2603.05481), which are valid for any CSS code.

The data qubits are split in two. Z checks act on the left, then on the right while X checks act
on the left, and last X checks act on the right while the next round begins. Every qubit meets its
Z checks before its X checks, which is also the order that a hook injection needs.
"""

import numpy as np
from numpy.typing import NDArray

from codes.css import CssCode
from codes.schedules.coloring import edge_coloring
from codes.schedules.round import Round
from codes.schedules.solver import Budget, new_model


def left_right_round(code: CssCode, left: NDArray[np.bool_]) -> Round:
    """The round for this split, in three stages that are each an edge colouring."""
    z_left, z_right = (edge_coloring(code.hz & side) for side in (left, ~left))
    x_left, x_right = (edge_coloring(code.hx & side) for side in (left, ~left))
    z_left[:, 1] += len(code.hx)
    z_right[:, 1] += len(code.hx)
    stages = [z_left, np.vstack([z_right, x_left]), x_right]
    start = 0
    for stage in stages:
        stage[:, 0] += start
        start = stage[:, 0].max(initial=start - 1) + 1
    return Round.overlapping(np.vstack(stages))


def best_split(
    code: CssCode, classes: NDArray[np.int64], budget: Budget, most: float
) -> NDArray[np.bool_] | None:
    """Which qubits go left for the least depth of three rounds. Those of a class go together."""
    model = new_model()
    left = [model.new_bool_var("") for _ in range(classes.max() + 1)]
    first, middle, last, longer = (
        model.new_int_var(0, len(code.checks) + code.n, "") for _ in "1234"
    )
    for matrix, on_left, on_right in ((code.hz, first, middle), (code.hx, middle, last)):
        for support in sorted({tuple(sorted(classes[row > 0].tolist())) for row in matrix}):
            count = sum(left[member] for member in support)
            model.add(count <= on_left)
            model.add(len(support) - count <= on_right)
        degrees = matrix.sum(axis=0).tolist()
        for member, degree in sorted(set(zip(classes.tolist(), degrees, strict=True))):
            model.add(on_left >= degree).only_enforce_if(left[member])
            model.add(on_right >= degree).only_enforce_if(~left[member])
    model.add_max_equality(longer, [first, last])
    model.minimize(2 * (longer + middle) + first + middle + last)
    solver = budget.solve(model, most, linear=True)
    return None if solver is None else np.array([solver.boolean_value(v) for v in left])[classes]
