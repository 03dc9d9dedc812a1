"""The round that a circuit repeats.

A round is one measurement by each ancilla, such that no other measurement comes between them on
any data qubit. The repeating sequence … X Z X Z … of X and Z checks can be cut into rounds X Z or
Z X, and so can some interleaved ones. Each such way is an *alignment*. The circuit's own is told
by its REPEAT blocks, by ancillas that are measured together, and then by having most rounds.
Where these leave several, the user is warned.
"""

from bisect import bisect, bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from codes.io.circuits.ancillas import whole_measurements
from codes.io.circuits.wires import GateEnd, Histories, Segment, X, refusal

_UNEVEN = "the circuit's rounds differ in the order or the number of their gates"
_AMBIGUOUS = (
    "the circuit's gates can be cut into rounds in more than one way, as its first or last round "
    "has only some of the checks (a REPEAT block around the round would settle it)"
)


class Choice(NamedTuple):
    segments: dict[int, Segment]  # by ancilla
    source: str  # which round of the circuit it is, in words
    doubt: str | None  # why another could be meant


@dataclass(frozen=True, eq=False)
class _Round:
    histories: Histories
    places: dict[int, int]  # by ancilla, the index of its segment

    @cached_property
    def segments(self) -> dict[int, Segment]:
        return {ancilla: self.histories[ancilla][i] for ancilla, i in self.places.items()}

    @cached_property
    def gates(self) -> list[tuple[GateEnd, int]]:
        """In order of time, each with its ancilla."""
        return sorted((gate, s.qubit) for s in self.segments.values() for gate in s.gates)

    @cached_property
    def order(self) -> tuple[tuple[int, int], ...]:
        """Each qubit's partners in turn. Rounds are the same if this is."""
        pairs = [(ancilla, gate.partner) for gate, ancilla in self.gates]
        return tuple(sorted(pairs + [pair[::-1] for pair in pairs], key=lambda pair: pair[0]))

    @property
    def weight(self) -> int:
        return min(_weight(segment) for segment in self.segments.values())

    @property
    def before(self) -> list[list[Segment]]:
        return [self.histories[ancilla][:i] for ancilla, i in self.places.items()]

    @property
    def after(self) -> list[list[Segment]]:
        return [self.histories[ancilla][i + 1 :] for ancilla, i in self.places.items()]

    @property
    def is_in_block(self) -> bool:
        first, *others = {gate.iteration.number for gate, _ in self.gates}
        return bool(first) and not others

    @property
    def is_in_lockstep(self) -> bool:
        """Whether no ancilla is measured between its first gate and its last."""
        first, last = self.gates[0][0].time, self.gates[-1][0].time
        segments = (segment for history in self.histories.values() for segment in history)
        return not any(s.end and first < s.end.time < last for s in segments)


class _Alignment(NamedTuple):
    rounds: list[_Round]
    whole: list[_Round]  # those that have every gate


def repeated_round(histories: Histories, types: dict[int, int], *, is_cut_off: bool) -> Choice:
    """For one block of checks. A circuit that `is_cut_off` never measures its data."""
    whole = {ancilla: set(whole_measurements(history)) for ancilla, history in histories.items()}
    alike = defaultdict(list)
    for ancilla, history in histories.items():
        alike[types[ancilla], len(history)].append(ancilla)
    # A first or last round usually has all the checks of a type or none. Failing that, each check
    # is placed by itself; and failing that, other measurements may come between those of a round.
    for groups, is_strict in ((list(alike.values()), True), (None, True), (None, False)):
        start = {ancilla: 0 if groups else min(whole[ancilla]) for ancilla in histories}
        rounds = list(_rounds(histories, start, groups, is_strict))
        if alignments := _alignments(rounds, whole):
            break
    else:
        again = min(h[-1].gates[0] for a, h in histories.items() if len(h) - 1 not in whole[a])
        raise refusal(again.text, "comes again before the other checks have had their turn")

    own, rivals = _own_alignment(alignments, types)
    chosen, is_usual = _usual_round(own.whole)
    repeats = sum(round_.weight for round_ in own.whole if round_.order == chosen.order) > 1
    # A circuit that just stops has its partial round last, unless the order of types says not.
    is_settled = is_cut_off and not any(own.rounds[0].before)
    is_even = is_strict and is_usual and (repeats or len(own.whole) == 1)
    doubt = None
    if not (is_even and _covers(own.rounds, rounds)):
        doubt = _UNEVEN
    elif not repeats and len(alike) > len(set(types.values())):
        rare = min(histories, key=lambda ancilla: len(histories[ancilla]))
        doubt = f"ancilla {rare} is read as a check's, though others are measured more often"
    elif not is_settled and any(_middle(rival).order != chosen.order for rival in rivals):
        doubt = _AMBIGUOUS
    return Choice(chosen.segments, _source(chosen, repeats), doubt)


def _rounds(
    histories: Histories, start: dict[int, int], groups: list[list[int]] | None, is_strict: bool
) -> Iterator[_Round]:
    """Rounds in order of time. The ancillas of a group keep step; None puts each on its own."""
    group_of = {ancilla: group for group in groups or () for ancilla in group}
    places = start
    while all(place < len(histories[ancilla]) for ancilla, place in places.items()):
        round_ = _Round(histories, places)
        if not (early := _too_early(round_, is_strict)):
            yield round_
            early = {round_.gates[0][1]} if groups else set(histories)
        leaders = {group_of[ancilla][0] for ancilla in early} if groups else early
        moved = {ancilla for leader in leaders for ancilla in group_of.get(leader, [leader])}
        places = {ancilla: place + (ancilla in moved) for ancilla, place in places.items()}


def _too_early(round_: _Round, is_strict: bool) -> set[int]:
    """The ancillas whose gates are parted from the rest, on some qubit, by another round's."""
    first = {gate.partner: (gate.time, ancilla) for gate, ancilla in reversed(round_.gates)}
    last = {gate.partner: gate.time for gate, _ in round_.gates}
    early = set()
    for ancilla, place in round_.places.items():
        history = round_.histories[ancilla]
        for gate in history[place + 1].gates if place + 1 < len(history) else ():
            if gate.time < last.get(gate.partner, 0):
                early.add(ancilla)
        for gate in history[place - 1].gates if place and is_strict else ():
            time, leader = first.get(gate.partner, (gate.time, ancilla))
            if time < gate.time:
                early.add(leader)
    return early


def _alignments(rounds: list[_Round], whole: dict[int, set[int]]) -> list[_Alignment]:
    by_offsets = defaultdict(list)
    for round_ in rounds:
        lowest = min(round_.places.values())
        by_offsets[tuple(place - lowest for place in round_.places.values())].append(round_)
    alignments = (
        _Alignment(alike, [r for r in alike if all(i in whole[a] for a, i in r.places.items())])
        for alike in by_offsets.values()
    )
    return [alignment for alignment in alignments if alignment.whole]


def _own_alignment(
    alignments: list[_Alignment], types: dict[int, int]
) -> tuple[_Alignment, list[_Alignment]]:
    """The likeliest, and the others for which the evidence is as good."""
    histories = alignments[0].rounds[0].histories.values()
    times = sorted(gate.time for own in histories for segment in own for gate in segment.gates)

    def overlap(round_: _Round) -> int:
        """How many gates of other rounds are written among its own."""
        first, last = round_.gates[0][0].time, round_.gates[-1][0].time
        return bisect(times, last) - bisect_left(times, first) - len(round_.gates)

    def evidence(alignment: _Alignment) -> tuple[int, ...]:
        is_in_block = any(round_.is_in_block for round_ in alignment.whole)
        return is_in_block, _middle(alignment).is_in_lockstep, len(alignment.rounds)

    def preference(alignment: _Alignment) -> tuple[int, bool]:
        """Rounds that are written one after another, and then X checks first."""
        middle = _middle(alignment)
        return overlap(middle), types[middle.gates[0][1]] != X

    best = max(map(evidence, alignments))
    own, *rivals = sorted((each for each in alignments if evidence(each) == best), key=preference)
    return own, rivals


def _middle(alignment: _Alignment) -> _Round:
    return alignment.whole[len(alignment.whole) // 2]


def _usual_round(rounds: list[_Round]) -> tuple[_Round, bool]:
    """The commonest, and whether it is the only kind. The first and the last often differ."""
    inner = [
        round_
        for index, round_ in enumerate(rounds)
        if (index or any(round_.before)) and (index + 1 < len(rounds) or any(round_.after))
    ] or rounds
    counts: Counter[tuple] = Counter()
    for round_ in inner:
        counts[round_.order] += round_.weight
    return max(inner, key=lambda round_: counts[round_.order]), len(counts) == 1


def _covers(aligned: list[_Round], rounds: list[_Round]) -> bool:
    """Whether every round shares a measurement with one of those that are `aligned`."""
    used = {pair for round_ in aligned for pair in round_.places.items()}
    return not any(used.isdisjoint(round_.places.items()) for round_ in rounds)


def _weight(segment: Segment) -> int:
    return segment.gates[0].iteration.weight


def _source(round_: _Round, repeats: bool) -> str:
    before, after = (
        max(sum(map(_weight, segments)) for segments in side)
        for side in (round_.before, round_.after)
    )
    if (total := before + round_.weight + after) == 1:
        return "the only round"
    return f"round {before + 1:,} of {total:,}, which {'repeats' if repeats else 'does not repeat'}"
