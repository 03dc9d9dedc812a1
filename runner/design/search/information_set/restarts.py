"""Run the annealer again and again, and keep the information sets that it ends on."""

import math
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from codes import CssCode
from codes.kernels import Ints
from runner.design.search.information_set.annealer import Annealer, anneal_at
from runner.design.search.information_set.cost import (
    NO_CHECK,
    NO_POINT,
    Choice,
    Points,
    Prices,
    cost_of,
)
from runner.design.search.information_set.reduction import Reduction, around, reduction_of
from runner.design.search.kernel_data import Lists
from runner.design.search.random_stream import RandomStream
from runner.design.task import DesignTask

# The numbers below were tuned by trial. On a uniform device a site costs 0.27 more than a hook.
_PRICES = Prices(
    missing=2.5, z_qubit=0.01, x_qubit=0.008, shared=0.5, exposed=0.04, one_guard=0.3, no_guard=1.0
)
_MISSING_PER_QUBIT = 0.12  # of a Z̄. At a higher price than it needs, the annealer freezes early.
# The first and last temperatures. No one cooling suits every code, so a batch takes these in turn.
_FRESH = ((0.12, 0.03), (0.2, 0.04), (0.3, 0.05), (0.5, 0.08))
_CONTINUED = ((0.1, 0.02), (0.15, 0.03), (0.2, 0.04), (0.25, 0.04))  # from an earlier solution
_BATCH, _MOST_BATCHES = len(_FRESH), 4
_LEADERS = 3  # the best restarts so far, from which later ones continue
_STAGES = 24  # temperatures in one restart
_WORK_PER_QUBIT, _SMALL = 2e6, 80  # a code of fewer qubits needs less for each
_MOST_WORK, _ALL_WORK = 1.5e9, 1.2e10  # of one restart, and of all, at effort 1


class Solution(NamedTuple):
    cost: float
    pivots: Ints  # the information set
    points: Ints  # per wanted logical qubit: its injection point, or NO_POINT

    @property
    def states(self) -> int:
        return int((self.points != NO_POINT).sum())


@dataclass(frozen=True, eq=False)
class PivotSearch:
    """Seeks points for `goal` of the `logicals`. If `completed`, the encoder supplies the rest."""

    code: CssCode
    points: Points
    logicals: Ints
    goal: int
    completed: bool

    def restart(
        self,
        cooling: tuple[float, float],
        work: int,
        rng: np.random.Generator,
        start: Solution | None = None,
    ) -> Solution:
        """Cool once, from `start` or afresh. The best of the stages' ends."""
        code = self.code
        order = (
            around(code.lz[self.logicals], code.lx[self.logicals], rng)
            if start is None
            else start.pivots
        )
        reduction = reduction_of(code, order, self.logicals)
        points = self._sites(reduction) if start is None else start.points.copy()
        z_bars = np.bitwise_xor.reduce(reduction.columns[self.points.qubits[points]], axis=1)
        z_bars[points == NO_POINT] = 0
        choice = Choice(points, z_bars, reduction.x_bars.copy())
        cost = cost_of(code, self.points, self._prices, self.goal, self.completed)
        annealer = Annealer(
            reduction,
            cost,
            *self._partners,
            choice=choice,
            trial=deepcopy(choice),
            offers=np.zeros(len(points)),
            z_bar=cost.rotated.copy(),
            taken=cost.hooked.copy(),
            rotated=cost.rotated.copy(),
            random=RandomStream.seeded_by(rng),
        )
        found = []
        for temperature in np.geomspace(*cooling, _STAGES):
            value = anneal_at(annealer, temperature, work // _STAGES)
            pivots = np.flatnonzero(reduction.rows.any(axis=1))
            found.append(Solution(value, pivots, choice.points.copy()))
        return min(found, key=lambda solution: solution.cost)

    def _sites(self, reduction: Reduction) -> Ints:
        """The best site of each state, up to the goal. Unlike hooks, they never exclude another."""
        sites = np.flatnonzero(self.points.checks == NO_CHECK)
        sites = sites[np.argsort(self.points.prices[sites], kind="stable")]
        classes, points = reduction.classes[self.points.qubits[sites, 0]], []
        for wanted in reduction.wanted[: len(self.logicals)]:
            points.append(next(iter(sites[classes == wanted]), NO_POINT))
        return np.where(np.cumsum(np.not_equal(points, NO_POINT)) <= self.goal, points, NO_POINT)

    @cached_property
    def _prices(self) -> Prices:
        """A state without a point has no Z̄ to pay for, which must not make it worth giving up."""
        weight = self.code.lz[self.logicals].sum(axis=1).mean()
        return _PRICES._replace(missing=max(_PRICES.missing, _MISSING_PER_QUBIT * float(weight)))

    @cached_property
    def _partners(self) -> Lists:
        qubits, n = self.points.qubits, self.code.n
        number = np.arange(len(qubits))
        rows = np.column_stack([number.repeat(2), qubits[:, ::-1].ravel()])
        return Lists.by_key(qubits.ravel(), rows, n)


def find_pivots(task: DesignTask, search: PivotSearch, effort: float) -> list[Solution]:
    """Where each restart ended, the best first."""
    n, label = task.code.n, "Annealing the information set"
    # Effort goes in equal parts to longer restarts and to more of them.
    work = min(_WORK_PER_QUBIT * n * min(1, n / _SMALL), _MOST_WORK)
    batches = math.ceil(min(_MOST_BATCHES, _ALL_WORK / _BATCH / work) * effort**0.5)
    found: list[Solution] = []

    def restart(number: int) -> Solution:
        rng, turn = np.random.default_rng([task.seed, number]), number % _BATCH
        continues = found and (number + number // _BATCH) % 2
        start = found[rng.integers(_LEADERS)] if continues else None
        cooling = (_CONTINUED if continues else _FRESH)[turn]
        return search.restart(cooling, int(work * effort**0.5), rng, start)

    for batch in range(batches):
        ended = task.map_batch(label, restart, batch, _BATCH, batches * _BATCH)
        found = sorted([*found, *ended], key=lambda solution: solution.cost)
    return found
