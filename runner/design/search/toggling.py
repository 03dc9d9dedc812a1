"""The compiled annealer over fixed checks. A step toggles one, and evicts those in its way."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import CssCode
from runner.design.search import census as names
from runner.design.search.census import Census, take_census
from runner.design.search.compiled import Floats, Ints, below, exponential, grouped, kernel, routine
from runner.design.search.spans import Spans, flip, keep, undo

_STEP_WORK = 60


class Board(NamedTuple):
    starts: Ints  # per check, into `members`
    members: Ints
    holder_starts: Ints  # per qubit, into `holders`
    holders: Ints
    x_checks: int
    most_flips: int  # of qubits, in one step
    on: Ints
    cover: Ints  # [side, qubit]: how many fixed checks hold it
    toggled: Ints

    @classmethod
    def of(cls, code: CssCode, on: NDArray[np.bool_]) -> "Board":
        check, qubit = np.nonzero(code.checks)
        starts, (holder_starts, by_qubit) = grouped(check, len(on))[0], grouped(qubit, code.n)
        width, degree = (int(np.diff(s).max(initial=0)) for s in (starts, holder_starts))
        return cls(
            starts,
            np.ascontiguousarray(qubit),
            holder_starts,
            check[by_qubit],
            len(code.hx),
            min(2 * code.n, width * (1 + width * degree)),
            on.astype(np.int64),
            np.zeros((2, code.n), np.int64),
            np.zeros(len(on) + 1, np.int64),
        )


class Prices(NamedTuple):
    goal: int
    spare: int  # whole logical operators that the regions may hold beyond the hooks' X̄
    dual: float  # per X̄ inside S_X
    near: float  # per free qubit in the span of one region
    balance: float
    excess: float


class Kept(NamedTuple):
    """A reservoir sample of the best regions met."""

    masks: Ints  # [slot, (S_X, S_Z, sites), word]
    hooks: Ints
    best: Floats  # their rank, their worth, and how many were met

    @classmethod
    def empty(cls, code: CssCode, size: int) -> "Kept":
        masks = np.zeros((size, 3, -(-code.n // 64)), np.int64)
        return cls(masks, np.full((size, code.k), -1), np.array([-1.0, 0, 0]))


@routine
def _toggle(board: Board, check: int) -> None:
    board.on[check] ^= 1
    side, change = int(check >= board.x_checks), 2 * board.on[check] - 1
    for entry in range(board.starts[check], board.starts[check + 1]):
        board.cover[side, board.members[entry]] += change


@routine
def _follow(board: Board, spans: Spans, check: int, state: Ints) -> None:
    side = int(check >= board.x_checks)
    for entry in range(board.starts[check], board.starts[check + 1]):
        qubit = board.members[entry]
        if (board.cover[side, qubit] > 0) != spans.inside[side, qubit >> 6] >> (qubit & 63) & 1:
            flip(spans, side, qubit, state)


@routine
def _propose(board: Board, state: Ints) -> int:
    """Toggle a check and its rivals, and return how many are listed in `toggled`."""
    starts, members, holder_starts, holders, x_checks, _, on, _, toggled = board
    check, changes = below(state, len(on)), 1
    toggled[0] = check
    _toggle(board, check)
    for entry in range(starts[check], starts[check + 1] if on[check] else 0):
        for place in range(holder_starts[members[entry]], holder_starts[members[entry] + 1]):
            other = holders[place]
            if on[other] and (other >= x_checks) != (check >= x_checks):
                toggled[changes] = other
                changes += 1
                _toggle(board, other)
    return changes


@routine
def _offer(
    kept: Kept, spans: Spans, census: Census, rank: float, worth: float, state: Ints
) -> None:
    best, size = kept.best, len(kept.hooks)
    if rank > best[0] + 1e-9:
        best[0], best[1], best[2] = rank, worth, 0
    best[2] += 1
    slot = int(best[2]) - 1 if best[2] <= size else below(state, int(best[2]))
    if slot < size:
        for word in range(spans.inside.shape[1]):
            plus, zero = spans.inside[0, word], spans.inside[1, word]
            sites = ~(plus | zero) & census.spanned[0, word] & census.spanned[1, word]
            kept.masks[slot, 0, word], kept.masks[slot, 1, word] = plus, zero
            kept.masks[slot, 2, word] = sites
        for index in range(len(census.chosen)):
            found = index < census.counts[names.HOOKS]
            kept.hooks[slot, index] = census.chosen[index] if found else -1


@kernel
def toggle_checks(
    board: Board,
    spans: Spans,
    census: Census,
    kept: Kept,
    prices: Prices,
    temperature: float,
    work: int,
    state: Ints,
) -> None:
    """Metropolis steps at one temperature. `spans` starts out empty."""
    counts, goal = census.counts, prices.goal
    for qubit in range(board.cover.shape[1]):
        board.cover[0, qubit] = board.cover[1, qubit] = 0
    for check in range(len(board.on)):
        if board.on[check]:
            board.on[check] = 0
            _toggle(board, check)
            _follow(board, spans, check, state)
            keep(spans)
    score, changes = -np.inf, 0
    work += spans.used[2]
    while True:
        spans.used[2] += _STEP_WORK
        for index in range(changes - 1, -1, -1):
            _follow(board, spans, board.toggled[index], state)
        if spans.used[0] or not changes:
            worth = take_census(spans, census, goal)
            whole = counts[names.X_LOGICALS] + counts[names.Z_LOGICALS]
            excess = max(whole - counts[names.HOOKS] - prices.spare, 0)
            # Unless the design is completed afterwards, one more state outweighs any worth.
            entries = counts[names.HOOKS] if len(census.hooks) else counts[names.SITES]
            rank = worth + prices.spare * entries
            if not excess and rank > kept.best[0] - 1e-9:
                _offer(kept, spans, census, rank, worth, state)
            proposed = (
                worth
                + prices.dual * min(counts[names.X_LOGICALS], goal)
                + prices.near * min(counts[names.X_NEAR], counts[names.Z_NEAR], goal)
                + prices.balance * min(counts[names.PLUS], counts[names.ZERO])
                - prices.excess * excess
            )
            if proposed < score - temperature * exponential(state):
                undo(spans)
                for index in range(changes):
                    _toggle(board, board.toggled[index])
            else:
                keep(spans)
                score = proposed
        if not len(board.on) or spans.used[2] >= work:
            return
        changes = _propose(board, state)
