"""Logical operators: a basis for a code that comes without any, and samples of light ones."""

from collections.abc import Iterable

import numpy as np
import scipy.sparse
from scipy.sparse import csgraph

from codes import gf2
from codes.gf2 import Bits
from codes.standard_form import Indices, StandardForm, anneal

_SEED = 0
_WORK_PER_SQUARED_QUBIT, _WORK_LIMIT = 6_000, 1_500_000_000  # in word operations
_COST_UNIT = 1 << 20  # integer costs add exactly, so ties break alike on every machine
# Each run's share of the work, and its temperatures. The quench is for codes so large that they
# would not cool again in time.
_RUNS = ((0.2, np.array([1e-6])), (0.8, np.geomspace(0.1, 0.01, 50)))


def find_logicals(hx: Bits, hz: Bits) -> tuple[Bits, Bits]:
    """Light symplectic pairs (lx, lz), lightest first and the same on every call.

    X̄ᵢ and Z̄ᵢ share one qubit, which no other operator holds, and X̄ᵢ never meets Z̄ⱼ. So any set
    of them can be injected together, with no Bell pair. The weights need not be the least possible.
    """
    n = hx.shape[1]
    sweep = _sweep_order(np.vstack([hx, hz]))
    form = StandardForm.of(hx, hz, sweep, sweep[::-1])
    # The logarithm suits one range of temperatures to every weight, and favours the lightest
    # pairs, which are the ones that get injected.
    cost = np.rint(_COST_UNIT * np.log(np.arange(n) + 2)).astype(np.int64)
    work = min(_WORK_PER_SQUARED_QUBIT * n * n, _WORK_LIMIT)
    rng = np.random.default_rng(_SEED)
    found = []
    for share, temperatures in _RUNS:
        anneal(form, cost, _COST_UNIT * temperatures, int(share * work / len(temperatures)), rng)
        found.append(form.logicals())
    lx, lz = min(found, key=lambda pairs: cost[_pair_weights(*pairs) - 2].sum())
    order = np.argsort(_pair_weights(lx, lz), kind="stable")
    return lx[order], lz[order]


def _pair_weights(lx: Bits, lz: Bits) -> Indices:
    return lx.sum(axis=1, dtype=np.int64) + lz.sum(axis=1, dtype=np.int64)


def _sweep_order(checks: Bits) -> Indices:
    """The qubits by distance from one end of the Tanner graph, which keeps elimination local."""
    n = checks.shape[1]
    rows, qubits = np.nonzero(checks)
    size = n + len(checks)
    graph = scipy.sparse.csr_matrix((np.ones(len(rows)), (qubits, n + rows)), shape=(size, size))
    component = csgraph.connected_components(graph, directed=False)[1]
    order = np.arange(n)
    for _ in range(2):  # the first sweep finds an end of each component
        last = np.unique(component[order[::-1]], return_index=True)[1]
        distance = csgraph.dijkstra(graph, directed=False, indices=order[::-1][last], min_only=True)
        order = np.argsort(distance[:n], kind="stable")
    return order


def light_logicals(
    checks: Bits, partners: Bits, orders: Iterable[Indices | None], per_order: int
) -> Bits:
    """Distinct operators that commute with `checks` and not with all `partners`.

    Each order of the qubits gives one elimination, whose `per_order` lightest are taken.
    """
    n, found, flips = checks.shape[1], [], gf2.pack(partners.T)
    for order in orders:
        reduced, pivots = gf2.row_reduce(checks, order)
        # Each qubit, with the pivots that cancel its syndrome, commutes with every check.
        columns = reduced[: len(pivots)].T
        row, pivot = np.nonzero(columns)
        flipped = flips.copy()
        np.bitwise_xor.at(flipped, row, flips[pivots[pivot]])
        logical = np.flatnonzero(flipped.any(axis=1))
        lightest = logical[np.argsort(columns[logical].sum(axis=1), kind="stable")[:per_order]]
        operators = np.zeros((len(lightest), n), np.uint8)
        operators[:, pivots] = columns[lightest]
        operators[np.arange(len(lightest)), lightest] = 1
        found.append(gf2.pack(operators))
    return gf2.unpack(np.unique(np.vstack(found), axis=0), n)
