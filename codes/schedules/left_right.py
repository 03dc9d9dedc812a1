"""Left-right rounds (arXiv:2603.05481), which are valid for any CSS code.

The data qubits are split in two. Z checks act on the left, then on the right while X checks act
on the left, and last X checks act on the right while the next round begins. Every qubit meets its
Z checks before its X checks, which is also the order that a hook injection needs.
"""

import numpy as np
from numpy.typing import NDArray

from codes.css import CssCode
from codes.kernels import Ints
from codes.schedules.coloring import edge_coloring
from codes.schedules.round import COUNTED_ROUNDS, Round
from codes.schedules.solver import Budget, new_model
from codes.schedules.symmetry import OrbitRound, Orbits

_CLASS_LIMIT = 700  # with more, the solver spends its budget on the first linear program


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


def left_right_candidates(groups: list[Orbits], budget: Budget) -> list[OrbitRound]:
    """The best, if any, of splits that keep together qubits of like degrees, of an orbit, or none.

    The first two are easy at any size, and find the two sectors of a product code.
    """
    single, code = groups[-1], groups[-1].code
    degrees = np.column_stack([code.hx.sum(axis=0), code.hz.sum(axis=0)])
    alike = np.unique(degrees, axis=0, return_inverse=True)[1].ravel()
    ways = [alike, *(orbits.qubit_classes for orbits in dict.fromkeys([groups[0], single]))]
    splits = (best_split(code, classes, budget) for classes in ways)
    rounds = [left_right_round(code, left) for left in splits if left is not None]
    rounds.sort(key=lambda round_: round_.depth_of(COUNTED_ROUNDS))
    return [OrbitRound.of(single, round_.gates) for round_ in rounds[:1]]


def best_split(code: CssCode, classes: Ints, budget: Budget) -> NDArray[np.bool_] | None:
    """Which qubits go left for the least depth when repeated. Those of a class go together."""
    if classes.max() >= _CLASS_LIMIT:
        return None
    model, most = new_model(), len(code.checks) + code.n
    left = [model.new_bool_var("") for _ in range(classes.max() + 1)]
    first, middle, last, longer = (model.new_int_var(0, most, "") for _ in range(4))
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
    model.minimize((COUNTED_ROUNDS - 1) * (longer + middle) + first + middle + last)
    solver = budget.solve(model, linear=True)
    return None if solver is None else np.array([solver.boolean_value(v) for v in left])[classes]
