"""Weigh one half's answer given the other's, and solve its small clusters exactly from tables."""

from typing import Any, NamedTuple

import numpy as np

from runner.sampling.decoders.compiled import I32, i64, inlined, kernel
from runner.sampling.decoders.table import Table, ends, find, may_hold, odd_detector

_NEIGHBOURS = 20  # the most earlier parts that one is tried with
_ALL_TRIPLES = 12  # among more than this many, only triples that share detectors are tried


class Prices(NamedTuple):
    """A part is cheaper where it makes one fault with a mate: a part of the other half's answer."""

    weights: I32  # per part, with its best mate
    mates: I32  # per part, that mate's place in its answer, counted from 1; or 0
    holders: I32  # the number of mates, then for each the place of the part that has it, or −1
    paid: I32  # per place in this answer
    contested: I32  # one flag: two parts want one mate, or several have a rival, lighter or not


def new_prices(parts: Table, room: int) -> Prices:
    sizes = (len(parts.weights), room + 2, room, 1)
    return Prices(parts.weights.copy(), *(np.zeros(size, np.int32) for size in sizes))


@kernel
def weigh(parts: Table, prices: Prices, answer: I32, size: int) -> int:
    """The answer's weight, when each mate goes to the part that it saves the most."""
    weights, mates, holders, paid, contested = prices
    total = i64(0)
    for mate in range(holders[0] + 1):
        holders[mate + 1] = -1
    for i in range(size):
        part = answer[i]
        paid[i] = parts.weights[part]
        total += paid[i]
        if mates[part]:
            rival, saving = holders[mates[part]], paid[i] - weights[part]
            lost = parts.weights[answer[rival]] - paid[rival] if rival >= 0 else 0
            contested[0] |= rival >= 0
            if saving > lost:
                if rival >= 0:
                    paid[rival] += lost
                holders[mates[part]], paid[i] = i, weights[part]
                total -= saving - lost
    return total


@inlined
def _price(parts: Table, prices: Prices, part: int, taken: int, i: int, j: int, k: int) -> Any:
    """What a part would cost in place of those at i, j and k, and the mate that it would take."""
    mate = i64(prices.mates[part])
    holder = prices.holders[mate]
    if mate and mate != taken and (holder < 0 or holder == i or holder == j or holder == k):
        return i64(prices.weights[part]), mate
    return i64(parts.weights[part]), i64(0)


@kernel
def settle(parts: Table, prices: Prices, answer: I32, size: int, cheap: int) -> int:
    """Replace one, two or three parts by at most two lighter ones, until none can be.

    A single part that costs no more than `cheap` is not tried by itself.
    """
    paid, hashes = prices.paid, parts.hashes
    span = 2 * parts.reach  # of two parts that overlap
    i, best = i64(0), i64(1)
    while True:
        if best:
            i = min(i, _sort(answer, size))
            weigh(parts, prices, answer, size)
        if i == size:
            return size
        # Every set among the first i parts is settled. Try those that end with part i.
        a, best, first, second = i64(answer[i]), i64(0), i64(-1), i64(-1)
        earliest, oldest = parts.leading[max(ends(parts, a)[1] - span, 0)], i
        while oldest and answer[oldest - 1] >= earliest and i - oldest < _NEIGHBOURS:
            oldest -= 1
        j = k = i
        for j in range(i, oldest - 1, -1):
            b = i64(answer[j]) if j < i else -1
            for k in range(j, oldest - 1 if j < i else j - 1, -1):
                c = i64(answer[k]) if k < j else -1
                key, cost = hashes[a], i64(paid[i])
                if b >= 0:
                    key, cost = key ^ hashes[b], cost + paid[j]
                elif cost <= cheap or size + 2 > len(paid):
                    continue
                if c >= 0:
                    if i - oldest >= _ALL_TRIPLES and not (
                        _touch(parts, a, b) or _touch(parts, a, c) or _touch(parts, b, c)
                    ):
                        continue
                    key, cost = key ^ hashes[c], cost + paid[k]
                if not key:
                    best = i64(1)
                    break
                detector = odd_detector(parts, a, b, c)
                for entry in range(parts.entries[detector], parts.entries[detector + 1]):
                    rest = key ^ parts.member_hashes[entry]
                    if rest and not may_hold(parts, rest):
                        continue
                    part = i64(parts.members[entry])
                    if part == a or part == b or part == c:
                        continue  # the rest of the set is tried by itself
                    other = find(parts, rest)
                    if other >= 0 or not rest:
                        prices.contested[0] |= b >= 0
                        price, mate = _price(parts, prices, part, i64(0), i, j, k)
                        if rest:
                            price += _price(parts, prices, other, mate, i, j, k)[0]
                        if cost - price > best:
                            best, first, second = cost - price, part, other
                if best:
                    break
            if best:
                break
        if not best:
            i += 1
            continue
        kept = k
        for place in range(k, size):
            answer[kept] = answer[place]
            kept += place != i and place != j and place != k
        for part in (first, second):
            answer[kept] = part
            kept += part >= 0
        i, size = k, kept


@inlined
def _touch(parts: Table, a: int, b: int) -> bool:
    if parts.signatures[a] & parts.signatures[b]:
        for i in range(parts.starts[a], parts.starts[a + 1]):
            for j in range(parts.starts[b], parts.starts[b + 1]):
                if parts.detectors[i] == parts.detectors[j]:
                    return True
    return False


@inlined
def _sort(answer: I32, size: int) -> int:
    """By insertion, as little is out of order. Returns the first place that changed."""
    changed = size
    for i in range(1, size):
        part, place = answer[i], i
        while place and answer[place - 1] > part:
            answer[place], place = answer[place - 1], place - 1
            changed = min(changed, place)
        answer[place] = part
    return changed
