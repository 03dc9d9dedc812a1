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
        for share, p, chances in zip(
            shares.values(), self.probabilities, self.chances, strict=True
        ):
            for pattern, chance in _patterns(chances):
                for tag, part in share.items():
                    source, number = tag.split(":")
                    budget[pattern, source, int(number)] += p * chance * part / sum(share.values())
        return dict(budget)


def first_order(model: FaultModel, kept: NDArray[np.bool_], infidelity: Infidelity) -> FirstOrder:
    """Undetectable faults, and kept faults that the best guess from their syndrome gets wrong."""

    def chances(effects: list[int]) -> NDArray[np.float64]:
        width = model.num_observables
        return infidelity.chances(gf2.unpack(gf2.integers_to_words(effects, width), width))

    # A fault that is alone with its syndrome is always corrected.
    ranked, starts = model.grouped()
    shared = np.flatnonzero((np.diff(starts) > 1) & kept[ranked[starts[:-1]]])
    unseen = np.flatnonzero(kept & (np.diff(model.incidence().indptr) == 0)).tolist()
    harmful, residuals = unseen, [model.effects[fault] for fault in unseen]
    for index in shared:
        group = sorted(ranked[starts[index] : starts[index + 1]].tolist())
        effects = [model.effects[fault] for fault in group]
        options = [[effect ^ guess for effect in effects] for guess in effects]
        harmful += group
        residuals += min(options, key=lambda left: model.probabilities[group] @ _any(chances(left)))
    spoiled = chances(residuals)
    matters = spoiled.any(axis=1)
    faults = np.array(harmful, np.int64)[matters]
    return FirstOrder(
        [(model.syndromes[fault], model.effects[fault]) for fault in faults],
        model.probabilities[faults],
        spoiled[matters],
    )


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
