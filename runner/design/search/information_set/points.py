"""The injection points on offer, in one table, each with its price."""

import numpy as np

from codes import CssCode
from codes.kernels import Ints
from runner.design.search.information_set.cost import NO_CHECK, Points
from runner.design.search.injection_points import InjectionPoints
from runner.design.search.kernel_data import Lists
from runner.noise import REFERENCE_P

_WORST_PRICE = 1.4  # a price rises with the error, but stays below that of a missing state


def points_on_offer(points: InjectionPoints, *, sites: bool) -> Points:
    """The hooks, and then if `sites` a site on every qubit. The cheapest costs nothing."""
    code, n = points.code, points.code.n
    table, errors = points.oriented(points.hooks), points.hook_errors
    if sites:
        table = np.vstack([table, np.column_stack([np.arange(n), np.tile([n, NO_CHECK], (n, 1))])])
        errors = np.append(errors, points.site_errors)
    typical = np.median(points.site_errors) + 1e-3 * REFERENCE_P  # its parts may be noiseless
    prices = _WORST_PRICE * errors / (errors + typical)
    hook, check, qubit = kept_gates(code, points.hooks).T
    bits = 1 << np.cumsum(code.hx, axis=0, dtype=np.int32)[check, qubit].astype(np.int64) % 63
    kept = Lists.by_key(hook, np.column_stack([qubit, bits]), len(table))
    return Points(table[:, :2].copy(), table[:, 2].copy(), prices - prices.min(), kept)


def kept_gates(code: CssCode, hooks: Ints) -> Ints:
    """Rows (hook, X check, qubit): gates that must wait for the hook, and so cannot be dropped.

    An X check that holds just one of a and b must meet it after the hook's check does. If it shares
    only one more qubit with that check, the same holds there, for they must cross evenly.
    """
    rows = [np.zeros((0, 3), np.int64)]
    for z_check in np.unique(hooks[:, 2]):
        own, support = np.flatnonzero(hooks[:, 2] == z_check), np.flatnonzero(code.hz[z_check])
        x_checks = np.flatnonzero(code.hx[:, support].any(axis=1))
        shared = code.hx[np.ix_(x_checks, support)] == 1  # [X check, qubit]
        in_pair = (support == hooks[own, :2, None]).any(axis=1)  # [hook, qubit]
        on_pair = in_pair[:, None] & shared
        waiting = np.where(shared.sum(axis=1, keepdims=True) == 2, shared, on_pair)
        hook, check, qubit = np.nonzero(waiting & (on_pair.sum(axis=2, keepdims=True) == 1))
        rows.append(np.column_stack([own[hook], x_checks[check], support[qubit]]))
    return np.vstack(rows)
