"""Split an error model into its X and Z sectors, knowing nothing of the circuit.

In a CSS circuit each detector sees only X errors or only Z errors. What a fault fires in one sector
is its *component* there, and each component is a fault by itself: a Y error is an X error and a Z
error. The components are several times fewer and smaller than the faults. Which sector is X cannot
be told from the model, and does not matter.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from codes.gf2 import Words
from runner.analysis.faults import detector_hashes, syndrome_keys

_MOST_GROUPS = 32  # that are tried in the other sector, to bound the time
_MOST_SHARE = 0.7  # of the detectors outside the largest group, if that is a whole sector


class Sectors(NamedTuple):
    in_second: NDArray[np.bool_]  # per detector
    components: NDArray[np.int64]  # per sector and fault, the fault that is its component, or −1


def split(incidence: scipy.sparse.csr_array, known: NDArray[np.bool_] | None = None) -> Sectors:
    """The rows are distinct and not empty. A model that does not split is all one sector."""
    syndromes, sizes = _Syndromes(incidence), np.diff(incidence.indptr)
    if known is not None:
        return Sectors(known, syndromes.components(known))
    detectors = incidence.shape[1]
    # A group is a set of detectors that are known to share a sector.
    hashes, groups = detector_hashes(detectors), np.arange(detectors)
    # The smallest fault that does not fall apart into faults is in one sector: join its detectors.
    size = 2
    while size <= sizes.max(initial=0):
        rows = incidence[np.flatnonzero(sizes == size)].indices.reshape(-1, size)
        components = np.zeros(rows.shape, np.uint64)
        for column in rows.T:
            components ^= hashes[column, None] * (groups[rows] == groups[column, None])
        whole = groups[rows[(syndromes.find(components) < 0).any(axis=1)]]
        if len(whole):
            links = (whole[:, 1:].ravel(), whole[:, :-1].ravel())
            graph = scipy.sparse.coo_array((np.ones(len(links[0])), links), (detectors, detectors))
            groups, size = connected_components(graph, directed=False)[1][groups], 2
            continue
        in_second, size = groups != np.bincount(groups).argmax(), size + 1
        if in_second.mean() < _MOST_SHARE and not syndromes.unsplit(in_second):
            return Sectors(in_second, syndromes.components(in_second))
    in_second = _sort_groups(syndromes, groups)
    return Sectors(in_second, syndromes.components(in_second))


def _sort_groups(syndromes: "_Syndromes", groups: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Where each sector is several groups: keep two large ones apart, and move the others."""
    ranked = np.argsort(-np.bincount(groups), kind="stable")[:_MOST_GROUPS]
    for opposite in ranked[1:4]:
        in_second = groups != ranked[0]
        unsplit = syndromes.unsplit(in_second)
        for group in ranked[1:]:
            moved = in_second & (groups != group)
            if unsplit and group != opposite and (fewer := syndromes.unsplit(moved)) < unsplit:
                in_second, unsplit = moved, fewer
        if not unsplit:
            return in_second
    return np.zeros(len(groups), np.bool_)


class _Syndromes:
    def __init__(self, incidence: scipy.sparse.csr_array) -> None:
        self.incidence, self.keys = incidence, syndrome_keys(incidence)
        self.order = np.argsort(self.keys)

    def find(self, keys: Words) -> NDArray[np.int64]:
        known = self.keys[self.order]
        places = np.searchsorted(known[:-1], keys)
        return np.where(known[places] == keys, self.order[places], -1)

    def components(self, in_second: NDArray[np.bool_]) -> NDArray[np.int64]:
        second = syndrome_keys(self.incidence, in_second)
        return self.find(np.array([self.keys ^ second, second]))

    def unsplit(self, in_second: NDArray[np.bool_]) -> int:
        """How many faults are not the sum of a fault in each sector."""
        first, second = np.append(self.keys, np.uint64(0))[self.components(in_second)]
        return int((first ^ second != self.keys).sum())
