"""The risk that two parts of one half are really three others."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.bits import count_bits
from codes.gf2 import Words
from runner.sampling.decoders.compiled import F64, I32, i64, pasted
from runner.sampling.decoders.index import FaultIndex
from runner.sampling.decoders.table import NAT, Table, find, odd_detector

_UNIT = 1 << 24  # a remembered risk is a whole number, this many to one
_MOST_REMEMBERED = 1 << 22


class Rivals(NamedTuple):
    pieces: I32  # per fault and half, its part there if that is exposed, or −1
    places: I32  # per exposed part, its number among them
    odds: F64
    effects: Words
    typical: float  # the odds of a part
    memory: NDArray[np.int64]  # per pair, once met: a tag, its risk, and whether it is close


def tabulate_rivals(index: FaultIndex, effects: Words, exposed: NDArray[np.bool_]) -> Rivals:
    """`effects` and `exposed` are per fault of the index's table."""
    parts, joins = index.parts, index.joins
    sides = index.sides[parts.detectors[parts.starts[:-1]]].astype(np.int64)
    wanted = exposed[joins.alone]
    numbers = np.where(wanted, np.arange(len(sides)), -1)
    pieces = np.full((len(effects), 2), -1, np.int32)
    pieces[joins.alone, sides] = numbers
    pieces[joins.faults, sides[joins.mates]] = numbers[joins.mates]
    # Each half's parts are numbered together, so that their pairs lie together in memory.
    places = np.argsort(np.lexsort((sides, ~wanted))).astype(np.int32)
    odds, pairs = np.exp(-parts.weights / NAT), int(wanted.sum()) ** 2 // 2 + 1
    memory = np.zeros(min(pairs, _MOST_REMEMBERED), np.int64)
    typical = float(odds.sum() / max(len(odds), 1))
    return Rivals(pieces, places, odds, effects[joins.alone], typical, memory)


@pasted
def weigh_pair(parts: Table, rivals: Rivals, a: int, b: int) -> tuple[float, bool]:
    """The pair's risk, and whether it is close: whether up to three other parts look the same."""
    x, y = i64(rivals.places[a]), i64(rivals.places[b])
    tag, slot = divmod(max(x, y) * (max(x, y) - 1) // 2 + min(x, y), len(rivals.memory))
    known = rivals.memory[slot]
    if known >> 32 != tag + 1:
        known = rivals.memory[slot] = tag + 1 << 32 | _weigh(parts, rivals, min(a, b), max(a, b))
    return ((known & 0xFFFFFFFF) >> 1) / _UNIT, known & 1 != 0


@pasted
def _weigh(parts: Table, rivals: Rivals, a: int, b: int) -> Any:
    odds, effects, entries = rivals.odds, rivals.effects, parts.entries
    key, detector = parts.hashes[a] ^ parts.hashes[b], odd_detector(parts, a, b, i64(-1))
    others = wrong = 0.0
    fired = parts.signatures[a] ^ parts.signatures[b]
    for entry in range(entries[detector], entries[detector + 1]):
        c, rest = i64(parts.members[entry]), key ^ parts.member_hashes[entry]
        if c == a or c == b or not rest:
            continue
        d = find(parts, rest)
        if d >= 0:
            others += odds[c] * odds[d]
        if count_bits(fired ^ parts.signatures[c]) > count_bits(fired) + 1:
            continue  # two parts would rarely explain so much
        further = odd_detector(parts, a, b, c)
        for other in range(entries[further], entries[further + 1]):
            e = find(parts, rest ^ parts.member_hashes[other])
            if e < 0:
                continue
            d = i64(parts.members[other])
            if d != a and d != b and d != c and e != a and e != b and e != c:
                chance = odds[c] * odds[d] * odds[e]
                others += chance
                for w in range(effects.shape[1]):
                    word = effects[a, w] ^ effects[b, w] ^ effects[c, w] ^ effects[d, w]
                    wrong += chance * count_bits(word ^ effects[e, w])
    risk = min(wrong / (odds[a] * odds[b] + others), 100.0)
    return i64(risk * _UNIT) << 1 | (others > 0)
