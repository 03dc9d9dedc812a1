"""From regions and their injection points to a draft, with the operators that they imply."""

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round, gf2
from codes.gf2 import Bits
from codes.kernels import Ints
from runner.design.model import Design, Hook, spell_bases

# Per qubit: 0 or False outside the region, and inside it True or a priority. Operators keep to the
# highest priorities that can hold them.
Region = NDArray


def draft_design(
    code: CssCode,
    schedule: Round,
    plus: Region,
    zero: Region,
    hooks: Ints,
    sites: Ints,
    rotation: str = "z",
) -> Design:
    """A state for each of the `hooks`, rows (a, b, Z check), and then for each of the `sites`.

    Z̄ is the hook's a and b, or the site, with part of S_Z. X̄ lies in S_X, but for its own site.
    """
    pairs = gf2.from_supports(hooks[:, :2].tolist(), code.n)
    alone = gf2.from_supports(sites[:, None].tolist(), code.n)
    rotated = np.vstack([pairs, alone])
    lz = rotated ^ solve_within(zero, code.hx, gf2.overlaps(rotated, code.hx))
    # Each X̄ commutes with the Z checks, and with Z_a·Z_b of every hook but its own.
    lx = np.vstack([np.zeros_like(pairs), alone])
    own_hook = np.eye(len(rotated), len(hooks), dtype=np.uint8)
    targets = np.hstack([gf2.overlaps(lx, code.hz), own_hook])
    lx ^= solve_within(plus, np.vstack([code.hz, pairs]), targets)

    untimed = tuple(Hook(a, b, len(code.hx) + check, 0) for a, b, check in hooks.tolist())
    chosen = tuple(sites.tolist())
    bases = spell_bases(plus > 0, chosen)
    return Design(code, schedule, bases, lx, lz, chosen, hooks=untimed, rotation=rotation)


def by_priority(region: Region) -> Ints:
    """The region's qubits, from the highest priority down."""
    return np.argsort(-region.astype(float), kind="stable")[: np.count_nonzero(region)]


def solve_within(region: Region, matrix: Bits, targets: Bits) -> Bits:
    """Operators on the region alone that `matrix` takes to the targets."""
    qubits = by_priority(region)
    solution = gf2.solve(matrix[:, qubits], targets)
    if solution is None:
        raise ValueError("The regions do not carry these logical operators.")
    operators = np.zeros((len(targets), len(region)), np.uint8)
    operators[:, qubits] = solution
    return operators
