"""From regions and their sites or hooks to a design, with the logical operators that they imply."""

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round, gf2
from codes.gf2 import Bits
from runner.design.model import Design, Hook, spell_bases

_Mask = NDArray[np.bool_]


def site_design(code: CssCode, schedule: Round, plus: _Mask, zero: _Mask, sites: NDArray) -> Design:
    """X̄ is a site and part of S_X, and Z̄ that site and part of S_Z."""
    alone = gf2.from_supports(sites[:, None].tolist(), code.n)
    lx = alone ^ _within(plus, code.hz, code.hz[:, sites].T)
    lz = alone ^ _within(zero, code.hx, code.hx[:, sites].T)
    chosen = tuple(sites.tolist())
    return Design(code, schedule, spell_bases(plus, chosen), lx, lz, chosen)


def hook_design(code: CssCode, schedule: Round, plus: _Mask, zero: _Mask, hooks: NDArray) -> Design:
    """Z̄ is a, b and part of S_Z, and its dual X̄ lies in S_X. Retiming then places the hooks."""
    pairs = gf2.from_supports(hooks[:, :2].tolist(), code.n)
    lz = pairs ^ _within(zero, code.hx, gf2.overlaps(pairs, code.hx))
    duals = np.eye(len(hooks), len(code.hz) + len(hooks), len(code.hz), np.uint8)
    lx = _within(plus, np.vstack([code.hz, pairs]), duals)
    placed = tuple(Hook(a, b, len(code.hx) + check, 0) for a, b, check in hooks.tolist())
    return Design(code, schedule, spell_bases(plus), lx, lz, hooks=placed)


def possible_hooks(code: CssCode) -> NDArray[np.int64]:
    """Rows (a, b, Z check): two qubits of a Z check that also share an X check."""
    rows = []
    for check, support in enumerate(map(np.flatnonzero, code.hz)):
        columns = code.hx[:, support]
        shared = columns[columns.any(axis=1)].astype(int)
        rows += [
            (support[i], support[j], check) for i, j in np.argwhere(np.triu(shared.T @ shared, 1))
        ]
    return np.array(rows, np.int64).reshape(-1, 3)


def _within(region: _Mask, matrix: Bits, targets: Bits) -> Bits:
    """Operators on the region alone that `matrix` takes to the targets."""
    solution = gf2.solve(matrix[:, region], targets)
    if solution is None:
        raise ValueError("The regions do not carry these logical operators.")
    operators = np.zeros((len(targets), len(region)), np.uint8)
    operators[:, region] = solution
    return operators
