"""Products of checks that a partial measurement, or a product state, still determines."""

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits


def products_avoiding(
    checks: Bits, columns: NDArray[np.bool_], known: NDArray[np.bool_]
) -> list[list[int]]:
    """Sets of rows whose sums vanish on `columns`. With the `known` rows they span all such sums.

    The sets are independent as operators, and small, since a decoder does best on light detectors.
    """
    rows = np.flatnonzero(~known)
    width = int(columns.sum())
    table = np.hstack([checks[rows][:, columns], np.eye(len(rows), dtype=np.uint8)])
    reduced, pivots = gf2.row_reduce(table, np.arange(width))
    sets = _lightened(reduced[len(pivots) :, width:])
    operators = np.vstack([checks[known], gf2.overlaps(sets, checks[rows].T)])
    independent = gf2.row_reduce(operators.T)[1] - known.sum()
    return [rows[sets[index] == 1].tolist() for index in independent[independent >= 0]]


def _lightened(basis: Bits) -> Bits:
    """Add one row to another while that lowers a weight. The lightest rows come first."""
    basis, changed = basis.copy(), True
    while changed:
        changed = False
        for index, row in enumerate(basis):
            lighter = 2 * basis[:, row == 1].sum(axis=1) > row.sum()
            lighter[index] = False
            basis[lighter] ^= row
            changed |= bool(lighter.any())
    return basis[np.argsort(basis.sum(axis=1), kind="stable")]
