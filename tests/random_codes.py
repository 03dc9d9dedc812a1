"""Random CSS codes with none of the regularity of the named families."""

import numpy as np

from codes import CssCode, css_code, gf2


def random_css_code(rng: np.random.Generator, n: int) -> CssCode:
    """A code with k ≥ 1 and uneven weights. From n = 3 it has both X and Z checks.

    Their counts usually differ, rows may be redundant, and a qubit may lie in no check.
    """
    k = int(rng.integers(1, max(1, n // 3) + 1))
    x_rank = int(rng.integers(1, n - k)) if n - k > 1 else 0
    # Start from single-qubit checks; CX gates spread them and keep them commuting and independent.
    identity = np.eye(n, dtype=np.uint8)
    hx, hz = identity[:x_rank].copy(), identity[x_rank : n - k].copy()
    for _ in range(int(rng.integers(2 * (n - 1), 4 * (n - 1) + 1))):
        control, target = rng.choice(n, 2, replace=False)
        hx[:, target] ^= hx[:, control]
        hz[:, control] ^= hz[:, target]
    order = rng.permutation(n)
    return css_code(f"random{n}", _padded(rng, hx)[:, order], _padded(rng, hz)[:, order])


def degenerate_css_code(rng: np.random.Generator, kind: int) -> CssCode:
    """By kind: no X checks, no Z checks, no checks at all, or two more qubits in no check."""
    code = random_css_code(rng, int(rng.integers(4, 10)))
    hx, hz = (np.pad(h, ((0, 0), (0, 2 * (kind == 3)))) for h in (code.hx, code.hz))
    return css_code(
        "degenerate", hx[: 0 if kind in (0, 2) else None], hz[: 0 if kind in (1, 2) else None]
    )


def _padded(rng: np.random.Generator, checks: gf2.Bits) -> gf2.Bits:
    """Half of the time, shuffle in one or two products of the checks."""
    mixing = rng.integers(0, 2, (rng.choice([0, 0, 1, 2]), len(checks)), dtype=np.uint8)
    return rng.permutation(np.vstack([checks, gf2.overlaps(mixing, checks.T)]))


def after_random_cnots(lx, lz, rng):
    """The same logical qubits' operators, in another basis."""
    lx, lz, k = lx.copy(), lz.copy(), len(lx)
    for _ in range(3 * k * (k > 1)):
        control, target = rng.choice(k, 2, replace=False)
        lx[control] ^= lx[target]
        lz[target] ^= lz[control]
    return lx, lz
