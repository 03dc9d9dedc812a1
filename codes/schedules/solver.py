"""CP-SAT, run so that its answer depends on the seed and on nothing else."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver

_SHARE = 0.25  # of the work that is left, the most that one problem gets
_LOADING_WORK = 1e-5  # per constraint: the solver does not count building and loading a model


def new_model() -> "CpModel":
    from ortools.sat.python import cp_model  # slow to import, and most runs never need it

    return cp_model.CpModel()


@dataclass
class Budget:
    """The work that is left, in CP-SAT's deterministic seconds, which count steps and not time."""

    left: float
    rng: np.random.Generator

    def affords(self, constraints: int) -> bool:
        """Whether a model of about this size is worth building."""
        return _LOADING_WORK * constraints < _SHARE * self.left

    def solve(self, model: "CpModel", *, linear: bool = False) -> "CpSolver | None":
        """The best solution, if any, that is found with a share of the work that is left."""
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        options = solver.parameters
        options.num_workers = 1
        options.random_seed = int(self.rng.integers(1 << 31))
        options.max_deterministic_time = _SHARE * self.left
        options.catch_sigint_signal = False  # it would take Ctrl-C for a limit, and carry on
        options.linearization_level = int(linear)  # on puzzles of logic, it only costs time
        # Simplifying these models takes longer than solving them.
        options.cp_model_presolve = options.use_sat_inprocessing = False
        options.cp_model_probing_level = options.symmetry_level = 0
        status = solver.solve(model)
        self.left -= solver.deterministic_time + _LOADING_WORK * len(model.proto.constraints)
        return solver if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
