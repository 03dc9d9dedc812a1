"""From the information sets found to drafts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from codes import InputError, gf2
from runner.design.model import Design, Hook, spell_bases
from runner.design.search.information_set.bases import choose_bases
from runner.design.search.information_set.cost import NO_CHECK, NO_POINT
from runner.design.search.information_set.encoder import NO_ENCODER, find_encoder
from runner.design.search.information_set.points import points_on_offer
from runner.design.search.information_set.reduction import reduce_on
from runner.design.search.information_set.restarts import PivotSearch, Solution, find_pivots
from runner.design.search.injection_points import EXPOSED_HOOK_QUBIT, InjectionPoints
from runner.design.search.operators import solve_within
from runner.design.search.selection import TRIALS, distinct
from runner.design.task import DesignTask


def code_basis_drafts(
    task: DesignTask,
    points: InjectionPoints,
    logicals: Sequence[int] | None,
    effort: float,
    only: str | None = None,
) -> list[Design]:
    """The drafts to try, with every state that was asked for: by hooks, sites and the encoder.

    `only` names a strategy that has just the hooks on offer; or if there are none, just sites. Its
    drafts have as many states as asked for or found, and there are none if no point was found.
    """
    completed, sites = only is None, only is None or not len(points.hooks)
    wanted = np.arange(task.code.k) if logicals is None else np.array(logicals)
    goal = len(wanted) if isinstance(task.states, str) else task.states
    search = PivotSearch(task.code, points_on_offer(points, sites=sites), wanted, goal, completed)
    found = find_pivots(task, search, effort)
    if only:
        most = max(solution.states for solution in found)
        found = [solution for solution in found if solution.states == most > 0]
        if found and logicals is not None and most < goal:
            filled = wanted[found[0].points != NO_POINT].tolist()
            raise InputError(
                f"strategy.logicals={list(logicals)} is more than {only} found room for in "
                f"{task.code.name}: at best it filled {filled}. strategy=mixed fills any of them."
            )
        if found:
            task.count(most, only)
    rng = np.random.default_rng([task.seed, 0, 2])  # no restart's
    drafter = _Drafter(task, search, points, rng)
    return distinct([drafter.draft(solution) for solution in found[: TRIALS.of(task, effort)]])


@dataclass(frozen=True, eq=False)
class _Drafter:
    task: DesignTask
    search: PivotSearch
    points: InjectionPoints
    rng: np.random.Generator

    def draft(self, solution: Solution) -> Design:
        code, table, wanted = self.task.code, self.search.points, self.search.logicals
        filled = solution.points != NO_POINT
        rows = np.column_stack(
            [wanted, table.qubits[solution.points], table.checks[solution.points]]
        )[filled].tolist()
        hooks = {i: Hook(a, b, len(code.hx) + c, 0) for i, a, b, c in rows if c != NO_CHECK}
        sites = {i: qubit for i, qubit, _, check in rows if check == NO_CHECK}

        pivots, reduced, x_bars = reduce_on(code, solution.pivots)
        hooked = np.isin(pivots, [hook.qubits for hook in hooks.values()])
        encoder = NO_ENCODER
        if self.search.completed and (count := self.search.goal - solution.states):
            # A hook's pivot starts in |+⟩, so no Z̄ may count on it: its row joins the classes.
            classes = np.vstack([x_bars, reduced[hooked]])
            encoder = find_encoder(
                classes, wanted[~filled], count, list(sites.values()), self.points, self.rng
            )
            sites |= encoder.sites

        logicals = [i for i in wanted.tolist() if i in hooks or i in sites]
        parts = [hooks[i].qubits if i in hooks else [sites[i]] for i in logicals]
        rotated, at_sites = gf2.from_supports(parts, code.n), np.isin(logicals, list(sites))
        rotated[at_sites] = encoder.spread(rotated[at_sites])
        zero = np.isin(np.arange(code.n), pivots[~hooked])
        lx, lz = (
            x_bars[logicals],
            rotated ^ solve_within(zero, code.hx, gf2.overlaps(rotated, code.hx)),
        )
        places = tuple(sites.values())
        draft = Design(
            code,
            self.task.schedule,
            "",
            lx,
            lz,
            places,
            hooks=tuple(hooks.values()),
            rotation=self.points.rotation,
            rotated_states=tuple(map(logicals.index, [*hooks, *sites])),
            encoder=encoder.gates,
        )
        return replace(draft, bases=self._bases(draft, rotated))

    def _bases(self, draft: Design, parts: gf2.Bits) -> str:
        rotated = parts.sum(axis=0) > 0
        plus = draft.lx.any(axis=0) | rotated | draft.encoded
        zero = draft.lz.any(axis=0) & ~rotated
        barred = np.isin(np.arange(draft.code.n), draft.sites) | draft.encoded
        prices = (plus | zero) * np.where(rotated, EXPOSED_HOOK_QUBIT, 1.0)
        return spell_bases(
            choose_bases(draft.code, plus, zero, barred, prices, self.rng), draft.sites
        )
