"""Run the annealer again and again, at several temperatures, until the block is full."""

import math
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csgraph

from codes import CssCode, gf2
from codes.kernels import Floats, Ints
from runner.design.model import fixable_checks
from runner.design.search.injection_points import InjectionPoints
from runner.design.search.random_stream import RandomStream
from runner.design.search.regions.annealer import (
    Annealer,
    FixedChecks,
    Reservoir,
    Rewards,
    anneal_at,
)
from runner.design.search.regions.counting import Counter
from runner.design.search.regions.row_reduction import Reduction
from runner.design.task import DesignTask
from runner.noise import REFERENCE_P


class _Cooling(NamedTuple):
    hot: float
    cold: float
    balance: float  # see `Rewards`


# The numbers below were tuned by trial. Temperatures and rewards are in units of a state's value.
# No one cooling suits every code, so the restarts of a batch take these in turn.
_FRESH = ((0.5, 0.2, 0.1), (0.35, 0.15, 0.04), (0.16, 0.1, 0.03), (0.6, 0.3, 0.2))
# A restart from regions found earlier is cooler, so that it keeps most of their states.
_CONTINUED = ((0.3, 0.2, 0.1), (0.25, 0.15, 0.04), (0.18, 0.14, 0.06), (0.5, 0.25, 0.08))
_BATCH, _MOST_BATCHES = len(_FRESH), 12
_LEADERS = 3  # the best restarts so far, from which later ones continue
_KEPT_PER_RESTART = 8

_GUIDANCE = 0.1  # the reward for a step toward the next site or hook
_EXCESS_PENALTY = 0.15
# Beyond so many qubits the balance grows with the code, or its regions break into islands.
_BALANCE_QUBITS, _MOST_BALANCE = 250, 0.35
_VALUE_RANGE = 0.3  # the noisiest point loses so much value, and so is still better than none
_SITE_BESIDE_HOOKS = 0.6  # a site's value, where a hook might take its place

_TYPICAL_QUBITS, _STEP_WORK, _STEPS_PER_CHECK = 150, 600, 1200  # the last two, on so many qubits
_TINY = 40  # a code of fewer qubits has so few regions that far fewer steps see them all
_MOST_STEPS, _ALL_STEPS = 2_000_000, 5_000_000  # of one restart, and of all, at effort 1
_LEAST_STAGES, _MOST_STAGES = 4, 48  # temperatures in one restart
_STAGE_STEPS_PER_QUBIT = 4  # fewer would not repay reducing the matrices afresh


class RegionPair(NamedTuple):
    plus: NDArray[np.bool_]  # S_X
    zero: NDArray[np.bool_]  # S_Z
    hooks: Ints  # those that it admits, as rows of the table of hooks on offer
    sites: Ints  # those that it admits, if sites were sought

    @property
    def states(self) -> int:
        return len(self.hooks) + len(self.sites)


class Restart(NamedTuple):
    value: float
    found: list[RegionPair]


def find_regions(
    task: DesignTask, points: InjectionPoints, effort: float, *, for_completion: bool = False
) -> list[RegionPair]:
    """The best come first. Restarts go on until a batch has one that cannot be bettered."""
    code, label = task.code, "Annealing fixed checks"
    goal = code.k if for_completion or isinstance(task.states, str) else task.states
    values = _values(points.hook_errors), _values(points.site_errors)
    search = RegionSearch(code, goal, points.hooks, *values, for_completion)
    # Effort goes in equal parts to longer restarts and to more of them.
    size = (code.n / _TYPICAL_QUBITS) ** 0.5 * min(1, code.n / _TINY)
    steps = min(_STEPS_PER_CHECK * len(code.checks) * size, _MOST_STEPS)
    batches = min(_MOST_BATCHES, _ALL_STEPS / _BATCH / max(steps, 1))
    total, steps = _BATCH * math.ceil(batches * effort**0.5), math.ceil(steps * effort**0.5)

    def restart(number: int) -> Restart:
        rng = np.random.default_rng([task.seed, number])
        continues = (number + number // _BATCH) % 2  # half do, and the other half in the next batch
        leaders = [found for _, found in restarts[:_LEADERS] if found and continues]
        start = leaders[rng.integers(len(leaders))][-1] if leaders else None
        return search.restart(number, steps, rng, start)

    restarts: list[Restart] = []
    while len(restarts) < total and not any(value > goal - 1e-6 for value, _ in restarts):
        ended = task.map_batch(label, restart, len(restarts) // _BATCH, _BATCH, total)
        restarts = [*ended, *restarts]
        restarts.sort(key=lambda result: -result.value)
    task.progress(label, total, total)
    pairs = [pair for _, found in restarts for pair in found]
    return list({pair.plus.tobytes() + pair.zero.tobytes(): pair for pair in pairs}.values())


def _values(errors: Floats) -> Floats:
    """1 for the least error. They are rounded, so that parts of about equal quality tie."""
    floor = 1e-3 * REFERENCE_P  # for a device with noiseless parts
    ratios = (errors.min(initial=np.inf) + floor) / (errors + floor)
    return np.round(1 - _VALUE_RANGE * (1 - ratios), 2)


@dataclass(frozen=True, eq=False)
class RegionSearch:
    """Seeks `goal` of the `hooks`, rows (a, b, Z check); or if that table is empty, of sites.

    Regions `for_completion` count sites beside hooks. They hold no logical operator but their
    hooks' X̄, since its logical qubit could then take no state.
    """

    code: CssCode
    goal: int
    hooks: Ints
    hook_values: Floats | float = 1.0
    site_values: Floats | float = 1.0
    for_completion: bool = False
    kept: int = _KEPT_PER_RESTART

    def restart(
        self, number: int, steps: int, rng: np.random.Generator, start: RegionPair | None = None
    ) -> Restart:
        """Cool once, from `start` or afresh. Its `number` picks the cooling."""
        code, turn = self.code, number % _BATCH
        cooling = _Cooling(*(_FRESH if start is None else _CONTINUED)[turn])
        if start is not None:
            plus, zero = start.plus, start.zero
        else:  # the last of a batch starts from nothing
            plus, zero = self._around_logicals & (turn != _BATCH - 1)
        hook_values = np.broadcast_to(self.hook_values, len(self.hooks))
        site_values = np.broadcast_to(self.site_values, code.n) * float(self._seeks_sites)
        site_values *= _SITE_BESIDE_HOOKS if len(self.hooks) else 1
        order = rng.permutation(len(self.hooks))
        order = order[np.argsort(-hook_values[order], kind="stable")]
        annealer = Annealer(
            FixedChecks.of(code, fixable_checks(code, plus, zero, ())),
            Counter.of(code, self.hooks[order], hook_values[order], site_values),
            self._rewards(cooling),
            Reservoir.empty(code, self.kept),
            RandomStream.seeded_by(rng),
        )

        # Each stage starts from the sparse matrices again, as their rows fill in with time.
        unreduced = Reduction.empty(code, annealer.checks.most_changes(), rng)
        stages = int(
            np.clip(steps // (_STAGE_STEPS_PER_QUBIT * code.n), _LEAST_STAGES, _MOST_STAGES)
        )
        for temperature in np.geomspace(cooling.hot, cooling.cold, stages):
            annealer.counter.candidates[:] = 0
            anneal_at(annealer, deepcopy(unreduced), temperature, steps * _STEP_WORK // stages)
        return self._outcome(annealer.reservoir, order)

    @property
    def _seeks_sites(self) -> bool:
        return self.for_completion or not len(self.hooks)

    def _rewards(self, cooling: _Cooling) -> Rewards:
        # Unless completion makes up for it, one more state outweighs any difference in value.
        beyond_any = 0 if self.for_completion else self.code.k
        return Rewards(
            goal=self.goal,
            x_logical=_GUIDANCE * (not self._seeks_sites),
            near_site=_GUIDANCE * self._seeks_sites,
            balance=min(cooling.balance * max(1, self.code.n / _BALANCE_QUBITS), _MOST_BALANCE),
            spare_logicals=beyond_any,
            excess=_EXCESS_PENALTY,
            per_state=beyond_any,
        )

    def _outcome(self, reservoir: Reservoir, order: Ints) -> Restart:
        found = []
        for index in range(min(self.kept, reservoir.best.ties)):
            plus, zero = gf2.unpack(reservoir.inside[index], self.code.n) == 1
            sites = gf2.unpack(reservoir.sites[index], self.code.n) * self._seeks_sites
            hooks = order[reservoir.hooks[index][reservoir.hooks[index] >= 0]]
            found.append(RegionPair(plus, zero, np.sort(hooks), np.flatnonzero(sites)))
        useful = [pair for pair in found if pair.states or self.for_completion]
        return Restart(float(reservoir.best.value), useful)

    @cached_property
    def _around_logicals(self) -> NDArray[np.bool_]:
        """The qubits nearer to the code's X̄ than to its Z̄, and the reverse."""
        code, checks = self.code, scipy.sparse.csr_array(self.code.checks).astype(float)
        to_x, to_z = (
            csgraph.dijkstra(
                checks.T @ checks,
                indices=np.flatnonzero(operators.any(axis=0)),
                min_only=True,
                unweighted=True,
            )
            for operators in (code.lx, code.lz)
        )
        return np.array([to_x < to_z, to_z < to_x])
