"""The leading order in p when states are made by several rotations, each of which may fire.

A rotation fires with a chance of percents, so it is no small term. The X checks see it unless a
fault hides it. The events of leading order are therefore a single fault, alone or together with
rotations whose detectors it changes.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits
from runner.analysis.error_lines import Syndrome, Syndromes
from runner.analysis.faults import FaultModel
from runner.analysis.infidelity import Infidelity


@dataclass(frozen=True, eq=False)
class FaultsWithRotations(FaultModel):
    """Those events. Their probabilities are relative to that of no rotation firing."""

    plain: FaultModel
    origins: NDArray[np.int64]  # per event, its fault in `plain`

    def origin(self, fault: int) -> tuple[Syndrome, int]:
        return self.plain.origin(self.origins[fault])


def with_rotations(
    model: FaultModel, infidelity: Infidelity, fixed: NDArray[np.bool_]
) -> FaultModel:
    """`fixed` marks the detectors of the checks' first outcomes: only they see a rotation."""
    incidence, words = model.incidence().astype(np.int32), model.effect_words()
    flags = model.effect_bits()[:, 2 * infidelity.states :]
    rotations = np.flatnonzero(flags.any(axis=1))
    if not len(rotations):  # as at θ = 0
        return model
    faults = np.setdiff1d(np.arange(len(flags)), rotations)
    states = np.array([infidelity.rotations[r].state for r in flags[rotations].argmax(axis=1)])
    owners = (states[:, None] == np.unique(states)).astype(np.int64)

    touching, single = (incidence[faults] @ incidence[rotations].T).nonzero()
    hiding, several = _hidden(incidence[faults][:, fixed], incidence[rotations][:, fixed], owners)
    origins = np.concatenate([faults[touching], faults[hiding]])
    fired = np.vstack([np.eye(len(rotations), dtype=np.uint8)[single], several])

    # Each branch has the same detectors as its complement within a state, so they count together.
    odds = model.probabilities[rotations] / (1 - model.probabilities[rotations])
    own, parts, count = odds[owners.argmax(axis=0)], owners.sum(axis=0), fired @ owners
    weights = ((own**count + own ** (parts - count)) / (1 + own**parts)).prod(axis=1)

    syndromes = incidence[origins] + scipy.sparse.csr_array(fired) @ incidence[rotations]
    syndromes.data &= 1
    syndromes.eliminate_zeros()
    effects = words[origins]
    for rotation, column in zip(rotations, fired.T, strict=True):
        effects[column == 1] ^= words[rotation]
    return FaultsWithRotations(
        np.concatenate([model.probabilities, model.probabilities[origins] * weights]),
        Syndromes(scipy.sparse.vstack([incidence, syndromes.sorted_indices()], "csr", np.uint8)),
        model.effects + gf2.words_to_integers(effects),
        model.num_detectors,
        model.num_observables,
        model,
        np.concatenate([np.arange(len(flags)), origins]),
    )


def _hidden(
    faults: scipy.sparse.csr_array, rotations: scipy.sparse.csr_array, owners: NDArray
) -> tuple[NDArray[np.int64], Bits]:
    """The faults that fire just what two or more rotations do, and those rotations."""
    seen = np.unique(rotations.indices)
    sizes = np.diff(faults.indptr)
    candidates = np.flatnonzero((sizes > 0) & (np.diff(faults[:, seen].indptr) == sizes))
    matrix = np.hstack([rotations[:, seen].toarray(), np.eye(len(owners))]).astype(np.uint8)
    reduced, pivots = gf2.row_reduce(matrix, np.arange(len(seen)))
    targets = faults[candidates][:, seen].toarray().astype(np.uint8)
    sums = gf2.overlaps(targets[:, pivots], reduced[: len(pivots)].T)
    fired = sums[:, len(seen) :]
    fired ^= (owners @ (2 * (fired @ owners) > owners.sum(axis=0)).T).T.astype(np.uint8)
    found = (sums[:, : len(seen)] == targets).all(axis=1) & (fired.sum(axis=1) > 1)
    return candidates[found], fired[found]
