"""Left-right rounds (arXiv:2603.05481), which are valid for any CSS code.

The data qubits are split in two. Z checks act on the left, then on the right while X checks act
on the left, and last X checks act on the right while the next round begins. Every qubit meets its
Z checks before its X checks, which is also the order that a hook injection needs.
"""

import numpy as np
from numpy.typing import NDArray

from codes.css import CssCode
from codes.schedules.coloring import edge_coloring
from codes.schedules.orbits import Orbits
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


def best_split(orbits: Orbits, budget: Budget) -> NDArray[np.bool_] | None:
    """Which qubits go left for the least depth of three rounds. Those of a class go together."""
    if not budget.affords(len(orbits)):
        return None
    code, classes, model = orbits.code, orbits.qubit_classes, new_model()
    left = [model.new_bool_var("") for _ in range(classes.max() + 1)]
    first, middle, last, longer = (model.new_int_var(0, len(orbits.gates), "") for _ in range(4))
    checks, qubits = (np.unique(of, return_index=True)[1] for of in (orbits.check_classes, classes))
    for check in checks.tolist():
        on_left, on_right = (middle, last) if check < len(code.hx) else (first, middle)
        support = classes[np.flatnonzero(code.checks[check])].tolist()
        count = sum(left[member] for member in support)
        model.add(count <= on_left)
        model.add(len(support) - count <= on_right)
    for matrix, on_left, on_right in ((code.hx, middle, last), (code.hz, first, middle)):
        for is_left, degree in zip(left, matrix.sum(axis=0)[qubits].tolist(), strict=True):
            model.add(on_left >= degree).only_enforce_if(is_left)
            model.add(on_right >= degree).only_enforce_if(~is_left)
    model.add_max_equality(longer, [first, last])
    model.minimize(2 * (longer + middle) + first + middle + last)
    solver = budget.solve(model, linear=True)
    return None if solver is None else np.array([solver.boolean_value(v) for v in left])[classes]
