"""How much to doubt a shot, judged from the detectors of the noisy rounds alone.

The risk of a fault, or of a pair, is the expected number of observables left wrong if the final
decoder picks it, among all explanations of its full syndrome by one or two faults. A shot's risk
is the sum over the faults, and pairs of faults, that explain its visible detectors, plus that of
larger rivals, which are counted in each half by itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.bits import count_bits
from codes.gf2 import Bits, Words
from runner.analysis.error_lines import Syndromes
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.compiled import F64, I32, entry_point, i64, kernel
from runner.sampling.decoders.index import index_faults
from runner.sampling.decoders.rivals import Rivals, tabulate_rivals, weigh_pair
from runner.sampling.decoders.search import ITERATIONS, explain
from runner.sampling.decoders.table import NAT, Table, find, odd_detector

# Fitted to simulated shots. They only order shots: poor values cost accuracy and bias nothing.
_THREE_FOR_TWO = 0.6
_PAIR, _CHAIN = 150.0, 0.8  # per close pair, times a part's odds squared; per two, times the odds
_HOPELESS = 0.1  # a shot this risky is not weighed any further


class _Outcomes(NamedTuple):
    """The faults that share each syndrome of a table, likeliest first."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    odds: F64
    effects: Words


class RiskModel:
    def __init__(
        self, model: FaultModel, visible: int, budget: int, iterations: int = ITERATIONS
    ) -> None:
        self.budget, self.iterations = budget, iterations
        members, starts = model.grouped()
        p, effects = model.probabilities[members], model.effect_words()[members]
        likeliest = model.select(members[starts[:-1]].tolist())
        self.full = full = index_faults(likeliest)
        # From here on, faults are in the order of the table.
        first, rows = starts[full.order], likeliest.incidence()[full.order]
        self.outcomes = _Outcomes(first, starts[full.order + 1], p / (1 - p), effects)
        exposed = rows @ full.exposed.astype(np.int32) > 0
        self.rivals = tabulate_rivals(full, effects[first], exposed)
        risks, ambiguous = np.zeros(len(first)), self.outcomes.ends > first + 1
        _single_risks(full.faults, self.outcomes, exposed | ambiguous, risks)

        mass = np.add.reduceat(p, starts[:-1])[full.order]
        cut = FaultModel(mass, Syndromes(rows[:, :visible]), [0] * len(mass), visible, 0)
        lookalikes, starts = cut.grouped()
        self.completions = lookalikes[starts[:-1]]  # the likeliest fault behind each that is seen
        seen_mass = np.add.reduceat(mass[lookalikes], starts[:-1])
        averaged = np.add.reduceat((mass * risks)[lookalikes], starts[:-1]) / seen_mass
        seen = replace(cut.select(self.completions.tolist()), probabilities=seen_mass)
        self.index = index_faults(seen, within=full)
        self.singles, order = np.empty(len(averaged)), self.index.order
        _with_lookalikes(self.index.faults, order, averaged, self.singles)

    def risks(self, visible_events: Bits) -> F64:
        """A risk per row of bit-packed events; infinite where no explanation is found."""
        events = gf2.bytes_to_words(visible_events)
        starts, seen, solved = explain(self.index, events, self.budget, self.iterations, rough=True)
        shots, faults = np.repeat(np.arange(len(events)), np.diff(starts)), self.completions[seen]
        risks = np.bincount(shots, self.singles[seen], len(events)).astype(float)
        tables = (self.full.faults, self.outcomes, self.full.parts, self.rivals)
        _add_pairs(*tables, starts, faults, np.zeros((len(faults), 2), np.int32), risks)
        return np.where(solved, risks, np.inf)


@kernel
def _risk(table: Table, outcomes: _Outcomes, a: int, b: int) -> float:
    """The risk of picking fault a, with b unless it is −1."""
    starts, ends, odds, effects = outcomes
    key = table.hashes[a] ^ (table.hashes[b] if b >= 0 else np.uint64(0))
    detector = odd_detector(table, a, b, i64(-1))
    total = wrong = 0.0
    for entry in range(table.entries[detector], table.entries[detector + 1]):
        rest = key ^ table.member_hashes[entry]
        second = find(table, rest)
        if rest and second < 0:
            continue
        first = i64(table.members[entry])
        for i in range(starts[first], ends[first]):
            for j in range(starts[second], ends[second]) if rest else range(-1, 0):
                differences = 0
                for w in range(effects.shape[1]):
                    word = effects[starts[a], w] ^ effects[i, w]
                    word ^= effects[starts[b], w] if b >= 0 else np.uint64(0)
                    word ^= effects[j, w] if j >= 0 else np.uint64(0)
                    differences += count_bits(word)
                chance = odds[i] * (odds[j] if j >= 0 else 1.0)
                total += chance
                # A pair's own ambiguity is already in its two single risks.
                own = b >= 0 and (first == a or first == b)
                wrong += 0.0 if own else chance * differences
    return wrong / total if total else 0.0


@entry_point
def _single_risks(table: Table, outcomes: _Outcomes, wanted: NDArray[np.bool_], risks: F64) -> None:
    for fault in range(len(risks)):
        if wanted[fault]:
            risks[fault] = _risk(table, outcomes, fault, i64(-1))


@entry_point
def _with_lookalikes(table: Table, order: I32, risks: F64, weighed: F64) -> None:
    """What looks like one fault may be two that the readout will tell apart, and riskier."""
    weights = table.weights
    for fault in range(len(risks)):
        detector = table.detectors[table.starts[fault]]
        total, risk = 1.0, risks[order[fault]]
        for entry in range(table.entries[detector], table.entries[detector + 1]):
            first = table.members[entry]
            second = find(table, table.hashes[fault] ^ table.member_hashes[entry])
            if second >= 0:
                odds = np.exp((weights[fault] - weights[first] - weights[second]) / NAT)
                total += odds
                risk += odds * (risks[order[first]] + risks[order[second]])
        weighed[order[fault]] = risk / total


@entry_point
def _add_pairs(
    table: Table,
    outcomes: _Outcomes,
    parts: Table,
    rivals: Rivals,
    starts: I32,
    faults: NDArray[np.int64],
    crowds: I32,
    risks: F64,
) -> None:
    """`crowds` starts at 0, and counts per fault and half the parts that are close to its own."""
    pieces, typical = rivals.pieces, rivals.typical
    for shot in range(len(risks)):
        for i in range(starts[shot], starts[shot + 1]):
            for j in range(starts[shot], i if risks[shot] < _HOPELESS else 0):
                contested = False
                for side in range(2):
                    a, b = i64(pieces[faults[i], side]), i64(pieces[faults[j], side])
                    if a < 0 or b < 0 or a == b:
                        continue
                    risk, close = weigh_pair(parts, rivals, a, b)
                    if close:
                        chains = crowds[i, side] + crowds[j, side]
                        risks[shot] += _THREE_FOR_TWO * risk
                        risks[shot] += typical * (_PAIR * typical + _CHAIN * chains)
                        crowds[i, side] += 1
                        crowds[j, side] += 1
                        contested = True
                if contested:
                    risks[shot] += _risk(table, outcomes, faults[i], faults[j])
