"""Split an error model into its X and Z halves, knowing nothing of the circuit.

In a CSS circuit each fault is an X part, a Z part or one of each, and each part is a fault by
itself. The parts are several times fewer and smaller than the faults.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from codes.gf2 import Words
from runner.analysis.faults import detector_hashes, syndrome_keys

_TRIED = 3


class Halves(NamedTuple):
    sides: NDArray[np.bool_]  # per detector
    pieces: NDArray[np.int64]  # per side and fault, the fault that is its part there, or −1


def split(incidence: scipy.sparse.csr_array) -> Halves:
    """The rows are distinct and not empty. A model that does not split is all on one side."""
    keys, sizes = syndrome_keys(incidence), np.diff(incidence.indptr)
    table, detectors = _Table(keys), incidence.shape[1]
    hashes, labels = detector_hashes(detectors), np.arange(detectors)
    # The smallest fault that does not fall apart into faults lies on one side: join its detectors.
    size = 2
    while size <= sizes.max(initial=0):
        rows = incidence[np.flatnonzero(sizes == size)].indices.reshape(-1, size)
        pieces = np.zeros(rows.shape, np.uint64)
        for column in rows.T:
            pieces ^= hashes[column, None] * (labels[rows] == labels[column, None])
        whole = labels[rows[(table.find(pieces) < 0).any(axis=1)]]
        if len(whole):
            links = (whole[:, 1:].ravel(), whole[:, :-1].ravel())
            graph = scipy.sparse.coo_array((np.ones(len(links[0])), links), (detectors, detectors))
            labels, size = connected_components(graph, directed=False)[1][labels], 2
            continue
        counts, size = np.bincount(labels), size + 1
        # Try a large group against the rest. A small one may yet grow.
        for label in np.argsort(-counts, kind="stable")[:_TRIED]:
            if 4 * counts[label] < detectors and size <= sizes.max():
                break
            second = syndrome_keys(incidence, labels != label)
            both = np.array([keys ^ second, second])
            if (((found := table.find(both)) >= 0) | (both == 0)).all():
                return Halves(labels != label, found)
    faults = np.arange(len(keys))
    return Halves(np.zeros(detectors, bool), np.array([faults, np.full_like(faults, -1)]))


class _Table:
    def __init__(self, keys: Words) -> None:
        self.order = np.argsort(keys)
        self.keys = keys[self.order]

    def find(self, keys: Words) -> NDArray[np.int64]:
        places = np.searchsorted(self.keys[:-1], keys)
        return np.where(self.keys[places] == keys, self.order[places], -1)
