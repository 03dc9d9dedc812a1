"""Local search: exchange up to three members of an answer for at most two that weigh less.

The members are components or whole faults, as the table's are. An exchange keeps the syndrome.
"""

from typing import Any

from codes.kernels import i64, inlined, part_of_caller, subroutine

from .containers import NONE, IntList, append
from .correlations import Pairing, pair_up
from .table import ABSENT, Table, edges_of, ends, entries_of, first_fired, pair_at

# These bound the work per member.
_MOST_NEIGHBOURS = 20  # the earlier members that it is tried with
_ALL_TRIPLES = 12  # among this many or more, only triples that share a detector are tried

_Three = tuple[int, int, int]  # in descending order; a place is repeated, or a member NONE


@subroutine
def exchange(table: Table, pairing: Pairing, answer: IntList, light: int) -> None:
    """Go on until no exchange is left. A member of weight up to `light` is not tried alone."""
    _sort(answer)
    pair_up(table, pairing, answer)
    i = i64(0)
    while i < answer.size:  # no exchange is left among the first i members
        changed = _exchange_with(table, pairing, answer, i, light)
        if changed == NONE:
            i += 1
        else:
            i = min(changed, _sort(answer))
            pair_up(table, pairing, answer)


@part_of_caller
def _exchange_with(table: Table, pairing: Pairing, answer: IntList, i: int, light: int) -> Any:
    """Make one exchange whose last member is at i. Returns its first place, or NONE."""
    items, a, oldest = answer.items, answer.items[i], i
    # Two members that overlap cover at most two spans.
    earliest = table.first_fault[max(ends(table, a)[1] - 2 * table.span, 0)]
    while oldest and items[oldest - 1] >= earliest and i - oldest < _MOST_NEIGHBOURS:
        oldest -= 1
    for j in range(i, oldest - 1, -1):
        for k in range(j, (oldest if j < i else i) - 1, -1):
            b, c = items[j] if j < i else NONE, items[k] if k < j else NONE
            if b == NONE and (pairing.paid[i] <= light or answer.size + 2 > len(items)):
                continue
            crowded = c != NONE and i - oldest >= _ALL_TRIPLES
            if crowded and not (
                _overlap(table, a, b) or _overlap(table, a, c) or _overlap(table, b, c)
            ):
                continue
            lighter = _lightest_pair(table, pairing, (a, b, c), (i, j, k))
            if lighter[0] != ABSENT:
                _replace(answer, (i, j, k), lighter)
                return k
    return NONE


@part_of_caller
def _lightest_pair(table: Table, pairing: Pairing, members: _Three, places: _Three) -> Any:
    """Two that look like the members and weigh less, of which any may be NONE; or else ABSENT."""
    a, b, c = members
    key, least = table.hashes[a], i64(pairing.paid[places[0]])
    if b != NONE:
        key, least = key ^ table.hashes[b], least + pairing.paid[places[1]]
    if c != NONE:
        key, least = key ^ table.hashes[c], least + pairing.paid[places[2]]
    if not key:
        return i64(NONE), i64(NONE)
    best, ambiguous = (i64(ABSENT), i64(ABSENT)), False
    for edge in edges_of(table, first_fired(table, a, b, c)):
        first, second = pair_at(table, edge, key)
        if second == ABSENT:
            continue
        if first != a and first != b and first != c:  # else the other members are tried alone
            ambiguous = b != NONE
            weight, taken = _weight_in_place(table, pairing, first, places, i64(NONE))
            if second != NONE:
                weight += _weight_in_place(table, pairing, second, places, taken)[0]
            if weight < least:
                least, best = weight, (first, second)
    pairing.ambiguous |= ambiguous
    return best


@inlined
def _weight_in_place(table: Table, pairing: Pairing, new: int, places: _Three, taken: int) -> Any:
    """What it would weigh in place of those members, and the partner that it would take."""
    partner = i64(pairing.partners[new])
    if partner != NONE and partner != taken:
        claim = pairing.claims.items[partner]
        if claim == NONE or claim == places[0] or claim == places[1] or claim == places[2]:
            return i64(pairing.weights[new]), partner
    return i64(table.weights[new]), i64(NONE)


@part_of_caller
def _replace(answer: IntList, places: _Three, added: tuple[int, int]) -> None:
    (i, j, k), size = places, answer.size
    answer.size = k
    for place in range(k + 1, size):
        if place != i and place != j:
            append(answer, answer.items[place])
    for member in added:
        if member != NONE:
            append(answer, member)


@inlined
def _overlap(table: Table, a: int, b: int) -> bool:
    if table.folded[a] & table.folded[b]:
        for i in entries_of(table, a):
            for j in entries_of(table, b):
                if table.detectors[i] == table.detectors[j]:
                    return True
    return False


@inlined
def _sort(answer: IntList) -> int:
    """By insertion, as little is out of order. Returns the first place that changed."""
    items, changed = answer.items, answer.size
    for i in range(1, answer.size):
        member, place = items[i], i
        while place and items[place - 1] > member:
            items[place], place = items[place - 1], place - 1
            changed = min(changed, place)
        items[place] = member
    return changed
