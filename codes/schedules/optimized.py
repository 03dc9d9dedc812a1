"""The search for a shallow round of any CSS code."""

import numpy as np

from codes.css import CssCode
from codes.schedules.coloring import coloring_round
from codes.schedules.left_right import best_split, left_right_round
from codes.schedules.round import Round
from codes.schedules.solver import Budget


def optimized_round(code: CssCode, seed: int = 0) -> Round:
    """A searched round, the same for the same checks and seed, and no deeper than the colouring."""
    plain = coloring_round(code)
    if not (len(code.hx) and len(code.hz)):
        return plain
    budget = Budget(0.5, np.random.default_rng(seed))
    left = best_split(code, np.arange(code.n), budget, budget.left)
    if left is None:
        return plain
    found = left_right_round(code, left)
    return found if all(found.depth_of(r) <= plain.depth_of(r) for r in (1, 2, 3, 99)) else plain
