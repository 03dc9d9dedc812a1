"""How much to doubt a shot, judged from its *visible* detectors: those of the noisy rounds.

A shot's risk estimates how many observables the final decoding will get wrong. The visible
detectors are decoded once, and the risks (see competing.py) of the answer are added up:

1. of each fault, against one or two others. This is tabulated, in `RiskModel.singles`.
2. of each pair of faults with close components, against one or two others.
3. of each close pair of components, against three others.
4. of each close pair, and each chain of two, against sets too large to list. This is a fit.

Only the last knows nothing of which observables are at stake. So where each observable has a risk
of its own, the terms of alternatives.py take its place.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from codes import gf2, structs
from codes.gf2 import Bits
from codes.kernels import Floats, Ints, i64, kernel, part_of_caller
from codes.structs import struct
from runner.analysis.error_lines import Syndromes
from runner.analysis.faults import FaultModel
from runner.sampling.likely import split_likely

from .alternatives import Alternatives, SparseRows, add_alternatives
from .competing import (
    NOT_CLOSE,
    Components,
    Outcomes,
    Variants,
    risk_against_three,
    risk_against_two,
    share_out,
)
from .containers import I32, NONE, new_list
from .decode import ITERATIONS, explain
from .index import FaultIndex, index_faults
from .table import ABSENT, NAT, Table, edges_of, ends, pair_at

# Fitted to simulated shots. They only order shots: poor values cost accuracy and bias nothing.
_AGAINST_THREE = 0.6  # the factor on term 3
_PER_PAIR, _PER_CHAIN = 150.0, 0.8  # term 4: times a component's odds squared, and times its odds
_HOPELESS = 0.1  # no more pairs are added to a shot this risky

# Term 3 is cached, in 32 MB at most. A tag tells apart the pairs that share a slot.
_CACHED, _MOST_CACHED = np.dtype([("tag", np.int32), ("risk", np.int32)]), 1 << 22
_AT_ONCE = 4096  # faults whose risks are held as a dense array
_UNIT, _MOST_RISK = 1 << 24, 100.0  # a cached risk is a whole number, this many to 1


@struct
class _Pairs:
    """What terms 2 to 4 need. A component that is far from every short logical error has none."""

    variants: Variants
    components: Components
    at_risk: I32  # per fault and sector, its component there, or NONE
    numbers: I32  # per component at risk, its number among them
    cache: NDArray
    typical_odds: float  # of a component


class RiskModel:
    """With `correctable`, a flag per observable, each observable gets a risk of its own."""

    def __init__(
        self,
        model: FaultModel,
        visible: int,
        budget: int,
        iterations: int = ITERATIONS,
        correctable: NDArray[np.bool_] | None = None,
    ) -> None:
        self.budget, self.iterations, self.summed = budget, iterations, correctable is None
        model, certain = split_likely(model)
        self.certain = certain._replace(events=gf2.pack_bytes(gf2.unpack(certain.events, visible)))
        members, starts = model.grouped()
        p, effects = model.probabilities[members], model.effect_words()[members]
        likeliest = model.select(members[starts[:-1]].tolist())
        full = index_faults(likeliest)

        # From here on, faults are in the order of the full table.
        first, ends = starts[full.order], starts[full.order + 1]
        mask = np.ones(model.num_observables, np.bool_) if correctable is None else correctable
        outcomes = Outcomes(effects, gf2.pack(mask), np.zeros(0 if self.summed else len(mask)))
        variants = Variants(full.faults, first, ends, p / (1 - p), outcomes)
        at_risk = likeliest.touches(full.on_short_logical)[full.order]
        self.pairs = _tabulate_pairs(full, variants, at_risk)
        never_corrected = (effects[first] & ~outcomes.correctable).any(axis=1)
        risks = _tabulate_singles(variants, at_risk | (ends > first + 1) | never_corrected)

        # Faults that differ only in the readout look alike, and are decoded as one.
        chances = np.add.reduceat(p, starts[:-1])[full.order]
        rows = likeliest.incidence()[full.order][:, :visible]
        cut = FaultModel(chances, Syndromes(rows), [0] * len(chances), visible, 0)
        alike, starts = cut.grouped()
        self.likeliest = alike[starts[:-1]]  # per visible fault, the full one that stands for it
        totals = np.add.reduceat(chances[alike], starts[:-1])
        seen = replace(cut.select(self.likeliest.tolist()), probabilities=totals)
        self.index = index_faults(seen, within=full)
        given = chances[alike] / np.repeat(totals, np.diff(starts))
        means = csr_array((given, alike, starts), (len(totals), len(chances))) @ risks
        self.singles = _averaging(self.index, np.diff(means.indptr) > 0) @ means  # term 1
        self.places = np.argsort(self.index.order)  # of each visible fault in its table
        self.alternatives = None if self.summed else self._alternatives()

    def risks(self, visible_events: Bits) -> Floats:
        """Per row of bit-packed events, one risk or several; infinite if nothing explains it."""
        events = gf2.bytes_to_words(self.certain.remove_from(visible_events))
        starts, seen, solved = explain(self.index, events, self.budget, self.iterations, rough=True)
        answers = csr_array((np.ones(len(seen)), seen, starts), (len(events), len(self.likeliest)))
        risks, close = (answers @ self.singles).toarray(), np.zeros((len(seen), 2), np.int32)
        _add_pairs(self.pairs, starts, self.likeliest[seen], close, risks)
        if self.alternatives:
            add_alternatives(self.alternatives, starts, self.places[seen], risks)
        risks[~solved] = np.inf
        return risks[:, 0] if self.summed else risks

    def _alternatives(self) -> Alternatives:
        order, of = self.index.order, self.pairs.components
        singles, count = self.singles[order], len(of.odds)
        return Alternatives(
            visible=self.index.faults,
            at_risk=self.pairs.at_risk[self.likeliest[order]],
            singles=SparseRows(
                singles.indptr.astype(np.int32), singles.indices.astype(np.int32), singles.data
            ),
            components=Variants(
                of.table, np.arange(count), np.arange(count) + 1, of.odds, of.outcomes
            ),
            first=new_list(count),
            second=new_list(count),
            chances=np.zeros(count),
            replaces=np.zeros(count, np.uint64),
        )


def _tabulate_singles(variants: Variants, wanted: NDArray[np.bool_]) -> csr_array:
    """A row per fault of the table."""
    blocks, width = [], max(1, len(variants.outcomes.shares))
    for start in range(0, len(wanted) + 1, _AT_ONCE):
        some = wanted[start : start + _AT_ONCE]
        risks = np.zeros((len(some), width))
        _single_risks(variants, start, some, risks)
        blocks.append(csr_array(risks))
    return vstack(blocks, "csr")


def _averaging(visible: FaultIndex, risky: NDArray[np.bool_]) -> csr_array:
    """What looks like one fault may be two that the readout will tell apart, and riskier.

    Per visible fault, this gives the chance that each risky one has happened in its place.
    """
    chances, rows, columns = _other_explanations(visible.faults, risky[visible.order])
    return csr_array((chances, (visible.order[rows], visible.order[columns])), (len(risky),) * 2)


def _tabulate_pairs(index: FaultIndex, variants: Variants, at_risk: NDArray[np.bool_]) -> _Pairs:
    table, partners = index.components, index.partners
    sectors = index.in_second[table.detectors[table.starts[:-1]]].astype(np.int64)
    wanted = at_risk[partners.alone]
    kept = np.where(wanted, np.arange(len(sectors)), NONE)
    by_sector = np.full((len(at_risk), 2), NONE, np.int32)
    by_sector[partners.alone, sectors] = kept
    by_sector[partners.faults, sectors[partners.components]] = kept[partners.components]
    odds = np.exp(-table.weights / NAT)
    whole = variants.outcomes
    outcomes = Outcomes(
        whole.effects[variants.starts[partners.alone]], whole.correctable, whole.shares
    )
    return _Pairs(
        variants=variants,
        components=Components(table, odds, outcomes),
        at_risk=by_sector,
        # Each sector's components are numbered together, so that their pairs lie together.
        numbers=np.argsort(np.lexsort((sectors, ~wanted))).astype(np.int32),
        cache=np.zeros(min(int(wanted.sum()) ** 2 // 2 + 1, _MOST_CACHED), _CACHED),
        typical_odds=float(odds.sum() / max(len(odds), 1)),
    )


@kernel
def _single_risks(variants: Variants, first: int, wanted: NDArray[np.bool_], risks: Floats) -> None:
    shared = structs.reference(variants)
    for row in range(len(risks)):
        if wanted[row]:
            share_out(shared.outcomes, risk_against_two(shared, first + row, i64(NONE)), risks[row])


@kernel(allocates=True, fast_math=True)
def _other_explanations(table: Table, risky: NDArray[np.bool_]) -> tuple[Floats, Ints, Ints]:
    weights, chances, rows, columns = table.weights, [0.0][:0], [0][:0], [0][:0]
    for fault in range(len(risky)):
        total, start = 0.0, len(rows)
        for edge in edges_of(table, ends(table, fault)[0]):
            a, b = pair_at(table, edge, table.hashes[fault])
            if b != ABSENT:
                odds = np.exp((weights[fault] - weights[a] - (weights[b] if b >= 0 else 0)) / NAT)
                total += odds
                for member in (a, b):
                    if member != NONE and risky[member]:
                        chances.append(odds)
                        rows.append(fault)
                        columns.append(member)
        for entry in range(start, len(rows)):
            chances[entry] /= total
    return np.array(chances), np.array(rows), np.array(columns)


@kernel(fast_math=True)
def _add_pairs(state: _Pairs, starts: I32, faults: Ints, close: I32, risks: Floats) -> None:
    """Terms 2 to 4. `close` counts, per place in `faults` and sector, its close pairs so far."""
    pairs, typical = structs.reference(state), state.typical_odds
    summed = not len(pairs.variants.outcomes.shares)
    for shot in range(len(risks)):
        own = risks[shot]
        for i in range(starts[shot], starts[shot + 1]):
            for j in range(starts[shot], starts[shot] if summed and own[0] >= _HOPELESS else i):
                any_close = False
                for sector in range(2):
                    a, b = pairs.at_risk[faults[i], sector], pairs.at_risk[faults[j], sector]
                    if a == NONE or b == NONE or a == b:
                        continue
                    a, b = i64(min(a, b)), i64(max(a, b))
                    risk = _cached_risk(pairs, a, b)
                    if risk != NOT_CLOSE:
                        chains = close[i, sector] + close[j, sector]
                        if summed:
                            own[0] += _AGAINST_THREE * risk
                            own[0] += typical * (_PER_PAIR * typical + _PER_CHAIN * chains)
                        elif risk > 0:
                            risk = risk_against_three(pairs.components, a, b)
                            share_out(pairs.components.outcomes, _AGAINST_THREE * risk, own)
                        close[i, sector] += 1
                        close[j, sector] += 1
                        any_close = True
                if any_close:
                    risk = risk_against_two(pairs.variants, faults[i], faults[j])
                    share_out(pairs.variants.outcomes, risk, own)


@part_of_caller
def _cached_risk(pairs: _Pairs, a: int, b: int) -> float:
    """`risk_against_three` of components a < b."""
    low, high = i64(pairs.numbers[a]), i64(pairs.numbers[b])
    lap, slot = divmod(high * (high - 1) // 2 + low, len(pairs.cache))
    entry = pairs.cache[slot]
    if entry.tag != lap + 1:
        risk = risk_against_three(pairs.components, a, b)
        if risk > 0:  # only the sum is cached, so its shares must not reach the next risk
            for k in range(len(pairs.components.outcomes.shares)):
                pairs.components.outcomes.shares[k] = 0
        entry.tag, entry.risk = lap + 1, i64(min(risk, _MOST_RISK) * _UNIT)
    return entry.risk / _UNIT
