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

_MOST_GROUPS = 32


class Halves(NamedTuple):
    sides: NDArray[np.bool_]  # per detector
    pieces: NDArray[np.int64]  # per side and fault, the fault that is its part there, or −1


def split(incidence: scipy.sparse.csr_array, known: NDArray[np.bool_] | None = None) -> Halves:
    """The rows are distinct and not empty. A model that does not split is all on one side."""
    table, sizes = _Table(incidence), np.diff(incidence.indptr)
    if known is not None:
        return Halves(known, table.pieces(known))
    detectors = incidence.shape[1]
    hashes, groups = detector_hashes(detectors), np.arange(detectors)
    # The smallest fault that does not fall apart into faults lies on one side: join its detectors.
    size = 2
    while size <= sizes.max(initial=0):
        rows = incidence[np.flatnonzero(sizes == size)].indices.reshape(-1, size)
        pieces = np.zeros(rows.shape, np.uint64)
        for column in rows.T:
            pieces ^= hashes[column, None] * (groups[rows] == groups[column, None])
        whole = groups[rows[(table.find(pieces) < 0).any(axis=1)]]
        if len(whole):
            links = (whole[:, 1:].ravel(), whole[:, :-1].ravel())
            graph = scipy.sparse.coo_array((np.ones(len(links[0])), links), (detectors, detectors))
            groups, size = connected_components(graph, directed=False)[1][groups], 2
            continue
        sides, size = groups != np.bincount(groups).argmax(), size + 1
        if sides.mean() < 0.7 and not table.misfits(sides):
            return Halves(sides, table.pieces(sides))
    sides = _sort_groups(table, groups)
    return Halves(sides, table.pieces(sides))


def _sort_groups(table: "_Table", groups: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Where each half is several groups: keep two large ones apart, and move the others."""
    ranked = np.argsort(-np.bincount(groups), kind="stable")[:_MOST_GROUPS]
    for opposite in ranked[1:4]:
        sides = groups != ranked[0]
        misfits = table.misfits(sides)
        for group in ranked[1:]:
            moved = sides & (groups != group)
            if misfits and group != opposite and (fewer := table.misfits(moved)) < misfits:
                sides, misfits = moved, fewer
        if not misfits:
            return sides
    return np.zeros(len(groups), np.bool_)


class _Table:
    def __init__(self, incidence: scipy.sparse.csr_array) -> None:
        self.incidence, self.keys = incidence, syndrome_keys(incidence)
        self.order = np.argsort(self.keys)

    def find(self, keys: Words) -> NDArray[np.int64]:
        known = self.keys[self.order]
        places = np.searchsorted(known[:-1], keys)
        return np.where(known[places] == keys, self.order[places], -1)

    def pieces(self, sides: NDArray[np.bool_]) -> NDArray[np.int64]:
        second = syndrome_keys(self.incidence, sides)
        return self.find(np.array([self.keys ^ second, second]))

    def misfits(self, sides: NDArray[np.bool_]) -> int:
        """How many faults are not the sum of a fault on each side."""
        first, second = np.append(self.keys, np.uint64(0))[self.pieces(sides)]
        return int((first ^ second != self.keys).sum())
