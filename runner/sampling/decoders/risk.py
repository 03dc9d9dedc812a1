"""How much to doubt a shot, judged from the detectors of the noisy rounds alone.

The risk of a fault, or of a pair, is the expected number of observables left wrong if the final
decoder picks it, among all explanations of its full syndrome by one or two faults. A shot's risk
is the sum over the faults, and pairs of faults, that explain its visible detectors, plus a term
for crowds of faults, whose rival explanations are too many to list.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes.bits import count_bits
from codes.gf2 import Bits, Words
from runner.analysis.error_lines import Syndromes
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.compiled import F64, I32, entry_point, i64, kernel
from runner.sampling.decoders.index import index_faults
from runner.sampling.decoders.search import ITERATIONS, explain
from runner.sampling.decoders.table import NAT, Table, find, odd_detector
from runner.sampling.sparse import as_rows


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
        full = model.select(members[starts[:-1]].tolist())
        self.full = index = index_faults(full)
        self.outcomes = _Outcomes(
            starts[:-1][index.order], starts[1:][index.order], p / (1 - p), effects
        )
        mass, rows = np.add.reduceat(p, starts[:-1])[index.order], full.incidence()[index.order]
        self.exposed = rows @ index.exposed.astype(np.int32) > 0
        ambiguous = np.diff(starts)[index.order] > 1
        risks = np.zeros(len(mass))
        _single_risks(index.faults, self.outcomes, self.exposed | ambiguous, risks)

        cut = FaultModel(mass, Syndromes(rows[:, :visible]), [0] * len(mass), visible, 0)
        lookalikes, starts = cut.grouped()
        self.likeliest = lookalikes[starts[:-1]]
        seen_mass = np.add.reduceat(mass[lookalikes], starts[:-1])
        averaged = np.add.reduceat((mass * risks)[lookalikes], starts[:-1]) / seen_mass
        seen = cut.select(self.likeliest.tolist())
        seen = FaultModel(seen_mass, seen.syndromes, seen.effects, visible, 0)
        self.index = index_faults(seen, index.exposed[:visible])
        self.singles = np.zeros(len(averaged))
        weighed = np.zeros(len(averaged))
        _with_rivals(self.index.faults, averaged[self.index.order], weighed)
        self.singles[self.index.order] = weighed

    def risks(self, visible_events: Bits) -> F64:
        """A risk per row of bit-packed events; infinite where no explanation is found."""
        starts, faults, solved = explain(
            self.index, as_rows(visible_events), self.budget, self.iterations
        )
        shots = np.repeat(np.arange(len(solved)), np.diff(starts))
        risks = np.bincount(shots, self.singles[faults], len(solved)).astype(float)
        _pair_risks(
            self.full.faults, self.outcomes, self.exposed, starts, self.likeliest[faults], risks
        )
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
def _with_rivals(table: Table, risks: F64, weighed: F64) -> None:
    """What looks like one fault may be two that the readout will tell apart, and riskier."""
    weights = table.weights
    for fault in range(len(risks)):
        detector = table.detectors[table.starts[fault]]
        total, risk = 1.0, risks[fault]
        for entry in range(table.entries[detector], table.entries[detector + 1]):
            first = table.members[entry]
            second = find(table, table.hashes[fault] ^ table.member_hashes[entry])
            if second >= 0:
                odds = np.exp((weights[fault] - weights[first] - weights[second]) / NAT)
                total, risk = total + odds, risk + odds * (risks[first] + risks[second])
        weighed[fault] = risk / total


@entry_point
def _pair_risks(
    table: Table,
    outcomes: _Outcomes,
    exposed: NDArray[np.bool_],
    starts: I32,
    faults: NDArray[np.int64],
    risks: F64,
) -> None:
    for shot in range(len(risks)):
        for i in range(starts[shot], starts[shot + 1]):
            for j in range(starts[shot], i):
                if exposed[faults[i]] and exposed[faults[j]] and faults[i] != faults[j]:
                    risks[shot] += _risk(table, outcomes, faults[i], faults[j])
