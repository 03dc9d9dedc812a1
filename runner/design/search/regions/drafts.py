"""From the regions found to drafts: pick the injection points, and complete the regions if asked.

Regions are *completed* by adding free qubits until S_Z spans every column of HX, and S_X of HZ.
That puts the smaller code on the free qubits in standard form. One free qubit is left for each of
its logical qubits, its *carrier*, which can be a site. The added qubits are under no fixed check.
"""

from dataclasses import dataclass

import numpy as np

from codes import CssCode, gf2
from codes.kernels import Ints
from runner.design.model import Design
from runner.design.search.injection_points import (
    EXPOSED_HOOK_QUBIT,
    EXPOSED_QUBIT_ERROR,
    InjectionPoints,
)
from runner.design.search.operators import Region, by_priority, draft_design
from runner.design.search.regions.restarts import RegionPair, find_regions
from runner.design.search.selection import DRAFTS, TRIALS, distinct, most_promising
from runner.design.task import DesignTask

_PROTECTED, _ADDED = 2, 1  # priorities in a region: under a fixed check, or added to complete it
_NONE = np.zeros(0, np.int64)


def protected_drafts(
    task: DesignTask, points: InjectionPoints, found: list[RegionPair], effort: float, name: str
) -> list[Design]:
    """The drafts to try, with as many states as asked for or found, and no exposed qubit."""
    drafter = _Drafter.of(task, points, task.count(max(pair.states for pair in found), name))
    enough = [pair for pair in found if pair.states >= drafter.states]
    drafts = [drafter.protected(pair) for pair in enough[: DRAFTS.of(task, effort)]]
    return most_promising(drafts, points, TRIALS.of(task, effort))


def completed_drafts(task: DesignTask, points: InjectionPoints, effort: float) -> list[Design]:
    """The drafts to try, with all k states or the best of them."""
    nothing = np.zeros(task.code.n, bool)
    found = find_regions(task, points, effort, for_completion=True)
    found = found or [RegionPair(nothing, nothing, _NONE, _NONE)]
    drafter = _Drafter.of(task, points, task.count(task.code.k, "this strategy"))
    pairs = [found[index % len(found)] for index in range(DRAFTS.of(task, effort))]
    # Whether retiming can guard unprotected hooks shows only in the trials, so both kinds go there.
    with_them = [drafter.completed(pair, unprotected_hooks=True) for pair in pairs]
    without = [drafter.completed(pair, unprotected_hooks=False) for pair in pairs]
    trials = TRIALS.of(task, effort)
    return distinct(
        most_promising(with_them, points, trials)
        + most_promising(without, points, (trials + 1) // 2)
    )


@dataclass(frozen=True, eq=False)
class _Drafter:
    """Makes drafts of so many `states`. Ties fall at random, so a pair of regions gives many."""

    task: DesignTask
    points: InjectionPoints
    states: int
    rng: np.random.Generator

    @classmethod
    def of(cls, task: DesignTask, points: InjectionPoints, states: int) -> "_Drafter":
        return cls(task, points, states, np.random.default_rng([task.seed, 0, 2]))  # no restart's

    def protected(self, pair: RegionPair) -> Design:
        """The best of the hooks that the regions admit; or if none is on offer, of the sites."""
        plus, zero = _PROTECTED * pair.plus, _PROTECTED * pair.zero
        if not len(self.points.hooks):
            sites = self.rng.permutation(pair.sites)
            sites = sites[np.argsort(self.points.site_errors[sites], kind="stable")]
            return self._draft(plus, zero, _NONE, np.sort(sites[: self.states]))
        hooks, _ = self._best_hooks(plus, zero, _x_logicals(self.task.code, by_priority(plus))[0])
        if len(hooks) < self.states:  # one check holds one hook, which can defeat a greedy choice
            hooks = pair.hooks
        return self._draft(plus, zero, np.sort(hooks[: self.states]), _NONE)

    def completed(self, pair: RegionPair, *, unprotected_hooks: bool) -> Design:
        """The best of all k states. The operators of an unprotected hook use added qubits."""
        code, plus, zero = self.task.code, _PROTECTED * pair.plus, _PROTECTED * pair.zero
        free = self.rng.permutation(np.flatnonzero(plus + zero == 0))
        for region, checks in ((zero, code.hx), (plus, code.hz)):
            pivots = gf2.row_reduce(checks, np.concatenate([by_priority(region), free]))[1]
            region[pivots] = np.maximum(region[pivots], _ADDED)
            free = free[region[free] == 0]
        # The noisiest carriers come first, and so are the first to be replaced by hooks.
        carriers = free[np.argsort(-self.points.site_errors[free], kind="stable")]
        x_logicals, own_qubits = _x_logicals(code, np.concatenate([by_priority(plus), carriers]))
        hooks, hooked = self._best_hooks(plus, zero, x_logicals)
        # An X̄ inside S_X has no carrier, so it needs a hook. The annealer's own give it one.
        stranded = plus[np.delete(own_qubits, hooked)].any()
        if len(self.points.hooks) and (stranded or not unprotected_hooks):
            hooks, hooked = pair.hooks, np.flatnonzero(plus[own_qubits])
        hooks, sites = np.sort(hooks), np.sort(np.delete(own_qubits, hooked))
        plus[np.setdiff1d(carriers, sites)] = _ADDED
        draft = self._draft(plus, zero, hooks, sites)
        if self.states == code.k:
            return draft
        best = np.argsort(self.points.state_errors(draft), kind="stable")[: self.states]
        kept_hooks, kept_sites = np.isin(draft.hook_states, best), np.isin(draft.site_states, best)
        plus[sites[~kept_sites]] = _ADDED
        return self._draft(plus, zero, hooks[kept_hooks], sites[kept_sites])

    def _best_hooks(self, plus: Region, zero: Region, x_logicals: gf2.Bits) -> tuple[Ints, Ints]:
        """Independent hooks on distinct checks, the best first; and the X̄ that each takes."""
        reduced, pivots = gf2.row_reduce(self.task.code.hx, by_priority(zero))
        rows = self.rng.permutation(np.flatnonzero(plus[self.points.hooks[:, :2]].all(axis=1)))
        a, b, checks = self.points.hooks[rows].T
        # Per hook: which pivots of S_Z its Z̄ takes, and which checks it still anticommutes with.
        on_pivots, unmet = np.split(reduced[:, a] ^ reduced[:, b], [len(pivots)])
        exposed = on_pivots[zero[pivots] == _ADDED].sum(axis=0)
        exposed = exposed + EXPOSED_HOOK_QUBIT * (plus[[a, b]] == _ADDED).sum(axis=0)
        errors = self.points.hook_errors_given(plus > 0)[rows] + EXPOSED_QUBIT_ERROR * exposed
        errors[unmet.any(axis=0)] = np.inf
        # Gaussian elimination, on which X̄ each hook anticommutes with.
        pairings, chosen, taken = (x_logicals[:, a] ^ x_logicals[:, b]).T.copy(), [], []
        while np.isfinite(errors := np.where(pairings.any(axis=1), errors, np.inf)).any():
            best = errors.argmin()
            chosen.append(rows[best])
            taken.append(pairings[best].argmax())
            errors[checks == checks[best]] = np.inf
            pairings[pairings[:, taken[-1]] == 1] ^= pairings[best].copy()
        return np.array(chosen, np.int64), np.array(taken, np.int64)

    def _draft(self, plus: Region, zero: Region, hook_rows: Ints, sites: Ints) -> Design:
        task, points = self.task, self.points
        hooks = points.oriented(points.hooks[hook_rows])
        return draft_design(task.code, task.schedule, plus, zero, hooks, sites, points.rotation)


def _x_logicals(code: CssCode, qubits: Ints) -> tuple[gf2.Bits, Ints]:
    """Independent X̄ on `qubits`, the earlier ones first; and for each a qubit that it alone has."""
    reduced, pivots = gf2.row_reduce(code.hz, qubits)
    own_qubits = qubits[~np.isin(qubits, pivots)]
    operators = gf2.from_supports(own_qubits[:, None].tolist(), code.n)
    operators[:, pivots] = reduced[: len(pivots), own_qubits].T
    independent = gf2.row_reduce(gf2.overlaps(code.lz, operators))[1]
    return operators[independent], own_qubits[independent]
