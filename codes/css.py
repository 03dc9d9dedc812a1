"""A CSS code with its reference logical operators, validated as it is built."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from codes import gf2
from codes.errors import InputError
from codes.gf2 import Bits
from codes.logicals import find_logicals
from codes.matrices import Matrix, as_bits, first_true
from codes.schedules.round import Round


@dataclass(frozen=True, eq=False)
class CssCode:
    """Checks HX and HZ, and logical operators with lx·lzᵀ = 1. Build one with `css_code`."""

    name: str
    hx: Bits
    hz: Bits
    lx: Bits
    lz: Bits
    native_round: Round | None = None
    torus: tuple[int, int] | None = None  # (l, m) of a bicycle code
    surface_distance: int | None = None  # set for the rotated surface code's own layout
    # The numbers that a memory circuit gave the data qubits, and then the checks' ancillas.
    qubit_labels: tuple[int, ...] | None = None
    # Which round of that circuit `native_round` is, in words. No hash or file holds it.
    round_source: str | None = None

    @property
    def n(self) -> int:
        """The number of data qubits.

        >>> from codes import css_code
        >>> code = css_code("iceberg", [[1, 1, 1, 1]], [[1, 1, 1, 1]])
        >>> code.n
        4
        """
        return self.hx.shape[1]

    @property
    def k(self) -> int:
        """The number of logical qubits.

        >>> from codes import css_code
        >>> code = css_code("iceberg", [[1, 1, 1, 1]], [[1, 1, 1, 1]])
        >>> code.k
        2
        """
        return len(self.lx)

    @cached_property
    def checks(self) -> Bits:
        """The X checks, then the Z checks: the numbering that schedules use.

        >>> from codes import css_code
        >>> code = css_code("iceberg", [[1, 1, 1, 1]], [[1, 1, 1, 1]])
        >>> code.checks.shape
        (2, 4)
        """
        return np.vstack([self.hx, self.hz])


class CodeFamily(Protocol):
    """A frozen dataclass of options that builds a code."""

    def build(self) -> CssCode:
        """The code that these options describe.

        Returns:
            A validated code, with the family's own round if it has one.

        >>> from codes.families.steane import Steane
        >>> Steane().build().n
        7
        """


def css_code(
    name: str,
    hx: Matrix,
    hz: Matrix,
    lx: Matrix | None = None,
    lz: Matrix | None = None,
    *,
    recombine: bool = False,
) -> CssCode:
    """Validate the checks, and validate or find the logical operators. Empty checks are dropped.

    Args:
        name: What summaries and tables call the code.
        hx: The X checks, as a 0/1 matrix with a column per qubit.
        hz: The Z checks.
        lx: The k logical X operators. Give both these and `lz`, or neither.
        lz: The logical Z operators, of which row i anticommutes with row i of `lx` alone.
        recombine: Whether to accept operators that are not such pairs. Products of the rows of
            `lz` then replace it.

    Returns:
        The code, which `runner.inject` takes.

    >>> from codes import css_code
    >>> hamming = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
    >>> code = css_code("steane", hamming, hamming)
    >>> code.n, code.k
    (7, 1)
    """
    hx, hz = as_bits(hx, "HX"), as_bits(hz, "HZ")
    if hx.shape == (0, 0) or hz.shape == (0, 0):
        if not (n := max(hx.shape[1], hz.shape[1])):
            raise InputError("HX and HZ are both empty; give one the shape (0, n), for n qubits.")
        hx, hz = hx.reshape(-1, n), hz.reshape(-1, n)
    if hx.shape[1] != hz.shape[1]:
        raise InputError(
            f"HX has {hx.shape[1]} columns but HZ has {hz.shape[1]}; both need one per qubit."
        )
    n = hx.shape[1]
    if clash := first_true(gf2.overlaps(hx, hz)):
        raise InputError(
            f"The checks do not commute: HX row {clash[0]} and HZ row {clash[1]} (counting from 0) "
            "share an odd number of qubits."
        )
    k = n - gf2.rank(hx) - gf2.rank(hz)
    if k == 0:
        raise InputError(f"The code has k = 0: its {n} qubits encode nothing to inject into.")
    if lx is None and lz is None:
        lx, lz = find_logicals(hx[hx.any(axis=1)], hz[hz.any(axis=1)])
    elif lx is None or lz is None:
        raise InputError("Logical operators come in pairs: give both lx and lz, or neither.")
    else:
        lx, lz = as_bits(lx, "lx"), as_bits(lz, "lz")
        _check_logicals(hx, hz, lx, lz, k)
        lz = _partners(name, lx, lz, recombine)
    return CssCode(name, hx[hx.any(axis=1)], hz[hz.any(axis=1)], lx, lz)


def _check_logicals(hx: Bits, hz: Bits, lx: Bits, lz: Bits, k: int) -> None:
    for label, operators, other, checks in (("lx", lx, "HZ", hz), ("lz", lz, "HX", hx)):
        if operators.shape != (k, hx.shape[1]):
            raise InputError(
                f"{label} is {operators.shape[0]}×{operators.shape[1]}, but the code's logical "
                f"operators need k×n = {k}×{hx.shape[1]}."
            )
        if clash := first_true(gf2.overlaps(operators, checks)):
            raise InputError(
                f"{label} row {clash[0]} is no logical operator: it does not commute with "
                f"{other} row {clash[1]}."
            )


def _partners(name: str, lx: Bits, lz: Bits, recombine: bool) -> Bits:
    """The Z operators with lx·lzᵀ = 1."""
    products, identity = gf2.overlaps(lx, lz), np.eye(len(lx), dtype=np.uint8)
    if not (wrong := first_true(products != identity)):
        return lz
    mix = gf2.solve(products, identity)
    if mix is None or not recombine:
        i, j = wrong
        raise InputError(
            f"The logical operators are not symplectic pairs: lx row {i} and lz row {j} must "
            f"{'anticommute' if i == j else 'commute'}."
            + " No products of the rows are pairs either, as they are no basis."
            * (mix is None)
        )
    warnings.warn(
        f"{name}: lx and lz are not symplectic pairs. Keeping lx, and recombining the rows of lz "
        "to match.",
        stacklevel=3,
    )
    return gf2.overlaps(mix, lz.T)
