"""Annealing over fixed checks: choose the checks, and let the logical operators follow.

The fixed X checks cover a region S_X, prepared in |+⟩, and the fixed Z checks a disjoint region
S_Z, prepared in |0⟩. The search looks for regions that admit many sites, or many hooks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csgraph

from codes import CssCode, gf2
from runner.design.model import fixable_checks
from runner.design.search.census import Census
from runner.design.search.compiled import Floats, Ints, stream
from runner.design.search.operators import NO_HOOKS
from runner.design.search.spans import Spans
from runner.design.search.toggling import Board, Kept, Prices, toggle_checks

STEP = 600  # about the work of one step on 150 qubits

_STAGES = 48
_GUIDANCE = 0.1  # the weight of the terms that lead toward the next site or hook
_EXCESS = 0.15
# First and last temperature, and the reward per qubit of the smaller region: no one set suits
# every code. A restart from an earlier find is cooler, so that it keeps most of its states.
_FRESH = ((0.5, 0.2, 0.1), (0.35, 0.15, 0.04), (0.16, 0.1, 0.03), (0.6, 0.3, 0.2))
_AGAIN = ((0.3, 0.2, 0.1), (0.25, 0.15, 0.04), (0.18, 0.14, 0.06), (0.5, 0.25, 0.08))
# A large code needs a higher reward, or its regions melt into islands.
_BALANCE_QUBITS, _MOST_BALANCE = 250, 0.35
_SITE_BESIDE_HOOKS = 0.6


class Find(NamedTuple):
    plus: NDArray[np.bool_]  # S_X
    zero: NDArray[np.bool_]  # S_Z
    entries: Ints  # rows of the table of possible hooks; without one, sites


@dataclass(frozen=True, eq=False)
class Regions:
    """With `hooks`, a table of rows (a, b, Z check), look for those; otherwise for sites.

    `loose` regions are for a design that is then completed to all k states. They count sites
    beside hooks, and hold no whole logical operator but their hooks' X̄.
    """

    code: CssCode
    hooks: Ints | None = None
    loose: bool = False
    hook_worth: Floats | float = 1.0
    site_worth: Floats | float = 1.0

    def anneal(self, goal: int, steps: int, keep: int, rng: np.random.Generator) -> Iterator[Find]:
        """Up to `keep` of the best regions met, with at most `goal` entries counted."""
        yield from self.restart(0, goal, steps, keep, rng)[1]

    def restart(
        self,
        number: int,
        goal: int,
        steps: int,
        keep: int,
        rng: np.random.Generator,
        start: Find | None = None,
    ) -> tuple[float, list[Find]]:
        """The same and their worth. Restarts take turns in their temperatures and their start."""
        code, hooks = self.code, NO_HOOKS if self.hooks is None else self.hooks
        sites_count = self.hooks is None or self.loose
        hook_worth = np.broadcast_to(self.hook_worth, len(hooks))
        site_worth = np.broadcast_to(self.site_worth, code.n) * float(sites_count)
        site_worth *= _SITE_BESIDE_HOOKS if len(hooks) else 1
        order = rng.permutation(len(hooks))
        order = order[np.argsort(-hook_worth[order], kind="stable")]
        hot, cold, balance = (_FRESH if start is None else _AGAIN)[number % 4]
        prices = Prices(
            goal,
            0 if self.loose else code.k,
            _GUIDANCE * (not sites_count),
            _GUIDANCE * sites_count,
            min(balance * max(1, code.n / _BALANCE_QUBITS), _MOST_BALANCE),
            _EXCESS,
        )
        regions = self._around_logicals & (number % 4 != 3) if start is None else start[:2]
        board = Board.of(code, fixable_checks(code, regions[0], regions[1], ()))
        kept, state = Kept.empty(code, keep), stream(rng)
        spans = Spans.empty(code, board.most_flips, rng)
        census = Census.of(code, hooks[order], hook_worth[order], site_worth)
        # Each stage starts from the sparse matrices again, as its rows fill in with time.
        stages = int(np.clip(steps // (4 * code.n), 4, _STAGES))
        for temperature in np.geomspace(hot, cold, stages):
            fresh = Spans(*(part.copy() for part in spans))
            census.usable[:] = 0
            work = steps * STEP // stages
            toggle_checks(board, fresh, census, kept, prices, temperature, work, state)

        finds = []
        for slot in range(min(keep, int(kept.best[2]))):
            plus, zero, sites = gf2.unpack(kept.masks[slot].view(np.uint64), code.n) == 1
            chosen = order[kept.hooks[slot][kept.hooks[slot] >= 0]]
            entries = np.flatnonzero(sites) if self.hooks is None else np.sort(chosen)
            if len(entries) or self.loose:
                finds.append(Find(plus, zero, entries))
        return float(kept.best[1]), finds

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
