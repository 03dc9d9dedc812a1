"""Metropolis steps over the set of fixed checks.

A step fixes or releases one check. To keep the regions disjoint, a newly fixed check releases every
check of the other type that shares a qubit with it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, gf2
from codes.kernels import Ints, kernel, subroutine
from runner.design.search.kernel_data import Lists, Record
from runner.design.search.random_stream import RandomStream, random_below, random_exponential
from runner.design.search.regions.counting import Counter, admitted_sites, count_points
from runner.design.search.regions.row_reduction import (
    S_X,
    S_Z,
    Reduction,
    is_inside,
    join_or_leave,
    keep_changes,
    undo_changes,
)

_STEP_WORK = 60  # what a step costs apart from the reduction and the counting
_TIE = 1e-9  # sums of values that differ by less are equal but for rounding


class FixedChecks(NamedTuple):
    qubits: Lists  # per check
    checks: Lists  # per qubit
    x_checks: int  # how many; they come first
    fixed: Ints  # per check: 0 or 1
    cover: Ints  # [region, qubit]: how many fixed checks hold it
    toggled: Ints  # the checks that the present step changed

    @classmethod
    def of(cls, code: CssCode, fixed: NDArray[np.bool_]) -> "FixedChecks":
        check, qubit = np.nonzero(code.checks)
        cover = np.zeros((2, code.n), np.int64)
        np.add.at(cover, (np.where(check < len(code.hx), S_X, S_Z), qubit), fixed[check])
        return cls(
            qubits=Lists.by_key(check, qubit, len(fixed)),
            checks=Lists.by_key(qubit, check, code.n),
            x_checks=len(code.hx),
            fixed=fixed.astype(np.int64),
            cover=cover,
            toggled=np.zeros(len(fixed) + 1, np.int64),
        )

    def most_changes(self) -> int:
        """How many qubits can join or leave a region in one step."""
        weight, degree = (
            int(np.diff(of.starts).max(initial=0)) for of in (self.qubits, self.checks)
        )
        return min(self.cover.size, weight * (1 + weight * degree))


class Rewards(NamedTuple):
    """What the annealer maximises beside the value of the injection points.

    That value moves in whole steps, so the rewards lead it toward the next one.
    """

    goal: int  # injection points beyond so many count for nothing
    x_logical: float  # per X̄ inside S_X, which a hook needs
    near_site: float
    balance: float  # per qubit of the smaller region
    spare_logicals: int  # the regions may hold so many logical operators beside the hooks' X̄
    excess: float  # the penalty for each further one; such regions are never kept
    per_state: int  # added to the value of each state, only in choosing which regions to keep


class _Best(Record):
    rank: float  # the value, with `Rewards.per_state`
    value: float
    ties: int  # how many regions of that rank were met


class Reservoir(NamedTuple):
    """A uniform sample of the best regions met."""

    inside: Ints  # [sample, region, word]
    sites: Ints  # [sample, word]
    hooks: Ints  # [sample, index]: as `Counter.taken`, padded with −1
    best: _Best

    @classmethod
    def empty(cls, code: CssCode, size: int) -> "Reservoir":
        words = gf2.word_count(code.n)
        inside, sites = np.zeros((size, 2, words), np.int64), np.zeros((size, words), np.int64)
        return cls(inside, sites, np.full((size, code.k), -1), _Best.new(rank=-1))


class Annealer(NamedTuple):
    """All that lasts from one temperature to the next."""

    checks: FixedChecks
    counter: Counter
    rewards: Rewards
    reservoir: Reservoir
    random: RandomStream


@kernel
def anneal_at(annealer: Annealer, reduction: Reduction, temperature: float, work: int) -> None:
    """Take steps at one temperature until `work` is done. `reduction` starts out empty."""
    checks, counter, rewards, reservoir, random = annealer
    counts, tally = counter.counts, reduction.tally
    for check in range(len(checks.fixed)):
        if checks.fixed[check]:
            _update_region(checks, reduction, check, random)
            keep_changes(tally)
    score, toggles = -np.inf, 0  # the first pass scores the regions as they are
    work += tally.work
    while True:
        tally.work += _STEP_WORK
        for index in range(toggles - 1, -1, -1):
            _update_region(checks, reduction, checks.toggled[index], random)
        if tally.changes or not toggles:
            value = count_points(reduction, counter, rewards.goal)
            logicals = counts.x_logicals + counts.z_logicals
            excess = max(logicals - counts.hooks - rewards.spare_logicals, 0)
            rank = value + rewards.per_state * (
                counts.hooks if len(counter.hooks) else counts.sites
            )
            if not excess and rank > reservoir.best.rank - _TIE:
                if rank > reservoir.best.rank + _TIE:
                    reservoir.best.rank, reservoir.best.value, reservoir.best.ties = rank, value, 0
                _sample(reservoir, reduction.inside, counter, random)
            proposed = (
                value
                + rewards.x_logical * min(counts.x_logicals, rewards.goal)
                + rewards.near_site * min(counts.near_sites, rewards.goal)
                + rewards.balance * counts.smaller_region
                - rewards.excess * excess
            )
            if proposed < score - temperature * random_exponential(random):
                undo_changes(reduction)
                for index in range(toggles):
                    _toggle(checks, checks.toggled[index])
            else:
                keep_changes(tally)
                score = proposed
        if not len(checks.fixed) or tally.work >= work:
            return
        toggles = _propose(checks, random)


@subroutine
def _propose(checks: FixedChecks, random: RandomStream) -> int:
    """Toggle a check and release those in its way. Returns how many are listed in `toggled`."""
    qubits, on_qubit = checks.qubits, checks.checks
    check, toggles = random_below(random, len(checks.fixed)), 1
    checks.toggled[0] = check
    _toggle(checks, check)
    if checks.fixed[check]:
        for index in range(qubits.starts[check], qubits.starts[check + 1]):
            qubit = qubits.items[index]
            for place in range(on_qubit.starts[qubit], on_qubit.starts[qubit + 1]):
                other = on_qubit.items[place]
                if checks.fixed[other] and (other < checks.x_checks) != (check < checks.x_checks):
                    checks.toggled[toggles] = other
                    toggles += 1
                    _toggle(checks, other)
    return toggles


@subroutine
def _toggle(checks: FixedChecks, check: int) -> None:
    checks.fixed[check] ^= 1
    region, change = S_X if check < checks.x_checks else S_Z, 2 * checks.fixed[check] - 1
    for index in range(checks.qubits.starts[check], checks.qubits.starts[check + 1]):
        checks.cover[region, checks.qubits.items[index]] += change


@subroutine
def _update_region(
    checks: FixedChecks, reduction: Reduction, check: int, random: RandomStream
) -> None:
    """Let a check's qubits join or leave its region, as their cover says."""
    region = S_X if check < checks.x_checks else S_Z
    for index in range(checks.qubits.starts[check], checks.qubits.starts[check + 1]):
        qubit = checks.qubits.items[index]
        if (checks.cover[region, qubit] > 0) != is_inside(reduction.inside, region, qubit):
            join_or_leave(reduction, region, qubit, random)


@subroutine
def _sample(reservoir: Reservoir, inside: Ints, counter: Counter, random: RandomStream) -> None:
    """Reservoir sampling: the nth tie takes a random one of n places, if there is such a place."""
    best, size = reservoir.best, len(reservoir.hooks)
    best.ties += 1
    place = best.ties - 1 if best.ties <= size else random_below(random, best.ties)
    if place < size:
        for word in range(inside.shape[1]):
            for region in range(2):
                reservoir.inside[place, region, word] = inside[region, word]
            reservoir.sites[place, word] = admitted_sites(inside, counter.in_span, word)
        for index in range(len(counter.taken)):
            taken = index < counter.counts.hooks
            reservoir.hooks[place, index] = counter.taken[index] if taken else -1
