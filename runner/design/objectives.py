"""The paper's two MILPs for the bases of the qubits off the logical supports (arXiv:2604.05126)."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.registry import register

_Mask = NDArray[np.bool_]
# Nodes rather than seconds, so that a design does not depend on the machine.
# The rest turn off machinery that costs these small problems more than it saves.
_HIGHS_OPTIONS = {
    "mip_max_nodes": 200,
    "mip_rel_gap": 0.0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}
# cvxpy warns when the node limit stops HiGHS. The best solution so far is checked below.
warnings.filterwarnings("ignore", "Solution may be inaccurate", module=__name__)


@dataclass(frozen=True, eq=False)
class BasisProblem:
    """The checks that could still be fixed, a row each."""

    is_x: _Mask
    free: Bits  # a column per qubit of U: the free qubits that the check needs in its basis
    protects: Bits  # a column per qubit of I: the preparation faults that the check would catch


class Objective(Protocol):
    """A frozen dataclass of options that chooses which checks to fix."""

    def choose(self, problem: BasisProblem) -> _Mask:
        """A mask of rows, such that no X row and Z row of it share a free qubit."""
        ...


@register("objective", "protection")
@dataclass(frozen=True)
class Protection:
    """Maximise the number of protected support qubits."""

    def choose(self, problem: BasisProblem) -> _Mask:
        return _maximise(problem, problem.protects.sum(axis=1) > 0, protection=True)


@register("objective", "fixed_count")
@dataclass(frozen=True)
class FixedCount:
    """Maximise the number of fixed stabilizers."""

    def choose(self, problem: BasisProblem) -> _Mask:
        return _maximise(problem, np.ones(len(problem.is_x), bool), protection=False)


def _maximise(problem: BasisProblem, useful: _Mask, *, protection: bool) -> _Mask:
    """Only checks that compete for a qubit's basis reach the solver: fixing any other is free."""
    free, is_x = problem.free, problem.is_x
    contested = free[useful & is_x].any(axis=0) & free[useful & ~is_x].any(axis=0)
    rows = useful & free[:, contested].any(axis=1)
    chosen = useful & ~rows
    exposed = problem.protects[rows].any(axis=0) & ~problem.protects[chosen].any(axis=0)
    if rows.any() and (exposed.any() or not protection):
        targets = problem.protects[rows][:, exposed] if protection else None
        chosen[rows] = _solve(is_x[rows], free[rows][:, contested], targets)
    return chosen


def _solve(is_x: _Mask, free: Bits, protects: Bits | None) -> _Mask:
    parts = [part.astype(bool) for part in (is_x, free, protects) if part is not None]
    return _solve_once(*((part.shape, part.tobytes()) for part in parts))


@lru_cache(maxsize=2048)  # searches under other noise pose the same problems
def _solve_once(*parts: tuple[tuple[int, ...], bytes]) -> _Mask:
    import cvxpy  # a second to import, which a cached design should not pay

    is_x, free, *given = (np.frombuffer(data, bool).reshape(shape) for shape, data in parts)
    protects = given[0] if given else None
    checks, qubits = free.shape
    targets = 0 if protects is None else protects.shape[1]
    # One vector (f, x, p) and one matrix keep cvxpy's compilation short.
    row, column = np.nonzero(free)
    matrix = np.zeros((len(row) + targets, checks + qubits + targets), np.int8)
    matrix[np.arange(len(row)), row] = 1
    matrix[np.arange(len(row)), checks + column] = np.where(is_x[row], -1, 1)
    bounds = np.concatenate([~is_x[row], np.zeros(targets)])  # f ≤ x, or f ≤ 1 − x
    gain = np.zeros(matrix.shape[1])
    if protects is None:
        gain[:checks] = 1
    else:
        matrix[len(row) :, :checks] = -protects.T.astype(np.int8)  # p ≤ Σ f
        matrix[len(row) :, -targets:] = np.eye(targets)
        gain[-targets:] = 1

    variables: Any = cvxpy.Variable(len(gain), boolean=True)
    constraint = scipy.sparse.csr_array(matrix, dtype=float) @ variables <= bounds
    milp = cvxpy.Problem(cvxpy.Maximize(gain @ variables), [constraint])
    milp.solve(solver=cvxpy.HIGHS, **_HIGHS_OPTIONS)
    # Each check is feasible alone, so an empty answer means that the solver gave up.
    if variables.value is None or gain @ variables.value < 0.5:
        raise RuntimeError(f"HiGHS found no basis assignment (status {milp.status}).")
    solution = np.rint(variables.value)
    if (matrix @ solution > bounds).any():
        raise RuntimeError("HiGHS returned a basis assignment that breaks its constraints.")
    return solution[:checks] == 1
