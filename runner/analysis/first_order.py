"""First-order error rates p_J (arXiv:2604.05126), and where they come from."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import stim
from numpy.typing import NDArray

from codes import gf2
from runner.analysis.faults import FaultModel, Syndrome, read_errors
from runner.analysis.infidelity import Infidelity

Pattern = tuple[int, ...]  # the states that are wrong

# A fault that may or may not spoil m states has 2^m patterns; beyond this m they are
# lumped under the empty pattern.
_MOST_UNCERTAIN = 12
# Beyond this total, shots with two harmful faults already put the sum 5% above the probability.
BREAKDOWN = 0.1


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """The single faults that are kept and then spoil something."""

    faults: list[tuple[Syndrome, int]]
    probabilities: NDArray[np.float64]
    chances: NDArray[np.float64]  # that fault e spoils state i

    @property
    def total(self) -> float:
        return float(self.probabilities @ _any(self.chances))

    @property
    def correlated(self) -> float:
        none, one, several = np.ones(len(self.faults)), 0.0, np.zeros(len(self.faults))
        for chance in self.chances.T:
            several = several + one * chance
            one, none = one * (1 - chance) + none * chance, none * (1 - chance)
        return float(self.probabilities @ several)

    @property
    def marginal(self) -> float:
        return float(self.probabilities @ self.chances.mean(axis=1))

    @property
    def per_state(self) -> list[float]:
        return (self.probabilities @ self.chances).tolist()

    def budget(self, tagged: stim.DetectorErrorModel) -> dict[tuple[Pattern, str, int], float]:
        """p_J split by noise source and round, from a model whose errors are tagged with both."""
        shares: dict[tuple[Syndrome, int], dict[str, float]] = {
            f: defaultdict(float) for f in self.faults
        }
        for tag, p, syndrome, effect in read_errors(tagged):
            if (syndrome, effect) in shares:
                shares[syndrome, effect][tag] += p
        budget: dict[tuple[Pattern, str, int], float] = defaultdict(float)
        for fault, p, chances in zip(self.faults, self.probabilities, self.chances, strict=True):
            share = shares[fault]
            for pattern, chance in _patterns(chances):
                for tag, part in share.items():
                    source, number = tag.split(":")
                    budget[pattern, source, int(number)] += p * chance * part / sum(share.values())
        return dict(budget)


def first_order(model: FaultModel, kept: NDArray[np.bool_], infidelity: Infidelity) -> FirstOrder:
    """Undetectable faults, and kept faults that the best correction for their syndrome gets wrong.

    `kept` says for each fault, or for each fault and state, whether post-selection lets it pass.
    """
    kept = kept.reshape(len(model.effects), -1) if kept.size else np.zeros((0, 1), bool)
    width = model.num_observables
    (correctable,) = gf2.words_to_integers(gf2.pack(infidelity.correctable(width)[None]))

    def chances(effects: list[int]) -> NDArray[np.float64]:
        return infidelity.chances(gf2.unpack(gf2.integers_to_words(effects, width), width))

    harmful: list[int] = []
    residuals: list[int] = []
    for group in doubtful_groups(model, infidelity):
        if kept[group].any():
            effects, seen = [model.effects[fault] for fault in group], model.syndromes[group[0]]
            corrections = dict.fromkeys(effect & correctable for effect in effects) if seen else [0]
            options = [[effect ^ each for effect in effects] for each in corrections]
            harmful += group
            residuals += min(
                options, key=lambda left: model.probabilities[group] @ _any(chances(left))
            )
    spoiled = chances(residuals) * kept[harmful]
    matters = spoiled.any(axis=1)
    faults = np.array(harmful, np.int64)[matters]
    return FirstOrder(
        list(map(model.origin, faults)), model.probabilities[faults], spoiled[matters]
    )


def doubtful_groups(model: FaultModel, infidelity: Infidelity) -> Iterator[list[int]]:
    """The faults of each syndrome, unless there is just one and a decoder can undo it."""
    if unseen := np.flatnonzero(np.diff(model.incidence().indptr) == 0).tolist():
        yield unseen
    ranked, starts = model.grouped()
    doubtful = np.diff(starts) > 1
    if infidelity.rotations:
        lasting = model.effect_words() & gf2.pack(~infidelity.correctable(model.num_observables))
        doubtful |= lasting[ranked[starts[:-1]]].any(axis=1)
    for index in np.flatnonzero(doubtful):
        yield sorted(ranked[starts[index] : starts[index + 1]].tolist())


def _any(chances: NDArray[np.float64]) -> NDArray[np.float64]:
    return 1 - (1 - chances).prod(axis=1)


def _patterns(chances: NDArray[np.float64]) -> Iterator[tuple[Pattern, float]]:
    sure = np.flatnonzero(chances == 1).tolist()
    unsure = np.flatnonzero((chances > 0) & (chances < 1)).tolist()
    if len(unsure) > _MOST_UNCERTAIN:
        yield (), float(_any(chances[None])[0])
        return
    for size in range(0 if sure else 1, len(unsure) + 1):
        for hit in combinations(unsure, size):
            chance = math.prod(chances[i] if i in hit else 1 - chances[i] for i in unsure)
            yield tuple(sorted([*sure, *hit])), float(chance)
