"""From regions and their sites or hooks to a design, with the logical operators that they imply."""

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round, gf2
from codes.gf2 import Bits
from runner.design.model import Design, Hook, spell_bases

# Per qubit, 0 or False outside the region. Operators keep to the highest levels that can hold them.
Region = NDArray

NO_HOOKS = np.zeros((0, 3), np.int64)


def region_design(
    code: CssCode,
    schedule: Round,
    plus: Region,
    zero: Region,
    hooks: NDArray,
    sites: NDArray,
    rotation: str = "z",
) -> Design:
    """Z̄ is a hook's a and b, or a site, and part of S_Z. X̄ lies in S_X, but for its own site.

    Retiming then places the hooks.
    """
    pairs = gf2.from_supports(hooks[:, :2].tolist(), code.n)
    alone = gf2.from_supports(sites[:, None].tolist(), code.n)
    entries = np.vstack([pairs, alone])
    lz = entries ^ _within(zero, code.hx, gf2.overlaps(entries, code.hx))
    lx = np.vstack([np.zeros_like(pairs), alone])
    duals = np.eye(len(entries), len(hooks), dtype=np.uint8)
    lx ^= _within(plus, np.vstack([code.hz, pairs]), np.hstack([gf2.overlaps(lx, code.hz), duals]))
    placed = tuple(Hook(a, b, len(code.hx) + check, 0) for a, b, check in hooks.tolist())
    chosen = tuple(sites.tolist())
    return Design(
        code,
        schedule,
        spell_bases(plus > 0, chosen),
        lx,
        lz,
        chosen,
        hooks=placed,
        rotation=rotation,
    )


def site_design(
    code: CssCode, schedule: Round, plus: Region, zero: Region, sites: NDArray
) -> Design:
    return region_design(code, schedule, plus, zero, NO_HOOKS, sites)


def hook_design(
    code: CssCode, schedule: Round, plus: Region, zero: Region, hooks: NDArray
) -> Design:
    return region_design(code, schedule, plus, zero, hooks, np.zeros(0, np.int64))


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


def by_level(region: Region) -> NDArray[np.int64]:
    """The region's qubits, from its highest level down."""
    return np.argsort(-region.astype(float), kind="stable")[: np.count_nonzero(region)]


def _within(region: Region, matrix: Bits, targets: Bits) -> Bits:
    """Operators on the region alone that `matrix` takes to the targets."""
    qubits = by_level(region)
    solution = gf2.solve(matrix[:, qubits], targets)
    if solution is None:
        raise ValueError("The regions do not carry these logical operators.")
    operators = np.zeros((len(targets), len(region)), np.uint8)
    operators[:, qubits] = solution
    return operators
