"""Hypergraph products and their product-coloration round (arXiv:2308.08648, algorithm 2).

With seeds H₁ (r₁×n₁) and H₂ (r₂×n₂), qubit i·n₂ + j sits in row i and column j of the left sector,
and qubit n₁n₂ + a·r₂ + b in row a and column b of the right sector.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.css import CssCode, css_code
from codes.errors import InputError
from codes.gf2 import Bits
from codes.io import read_matrix
from codes.limits import QUBIT_LIMIT, check_size
from codes.logicals import find_logicals
from codes.schedules.coloring import edge_coloring
from codes.schedules.round import Round


@dataclass(frozen=True)
class HypergraphProduct:
    """HX = [H₁⊗1 | 1⊗H₂ᵀ] and HZ = [1⊗H₂ | H₁ᵀ⊗1].

    H₁ is the file `h1`, or `rows`: the columns that each of its rows holds. H₂ is the file `h2`,
    and H₁ by default.
    """

    h1: str | None = None
    h2: str | None = None
    rows: list[list[int]] | None = None
    name: str | None = None

    file_options: ClassVar[tuple[str, ...]] = ("h1", "h2")

    def build(self) -> CssCode:
        h1 = self._first_seed()
        h2 = h1 if self.h2 is None else read_matrix(self.h2)
        (r1, n1), (r2, n2) = h1.shape, h2.shape
        n = n1 * n2 + r1 * r2
        check_size(n)
        # A tall seed times a wide one has few qubits, but more checks than memory holds.
        if (checks := r1 * n2 + n1 * r2) >= 2 * QUBIT_LIMIT:
            raise InputError(
                f"The code is too large: seeds of {r1}×{n1} and {r2}×{n2} give {checks:,} checks, "
                f"and the size limit is fewer than {2 * QUBIT_LIMIT:,}."
            )
        hx = np.hstack([np.kron(h1, _identity(n2)), np.kron(_identity(r1), h2.T)])
        hz = np.hstack([np.kron(_identity(n1), h2), np.kron(h1.T, _identity(r2))])
        code = css_code(self.name or f"hgp{n}", hx, hz, *_canonical_logicals(h1, h2))
        return replace(code, native_round=_product_coloration(h1, h2))

    def _first_seed(self) -> Bits:
        if self.h1 is not None and self.rows is not None:
            raise InputError("code.h1 and code.rows both give the first seed; set only one.")
        if self.h1 is not None:
            return read_matrix(self.h1)
        if self.rows is not None:
            return _inline_seed(self.rows)
        raise InputError(
            "A hypergraph product needs a seed matrix: set code.h1 to a file, "
            "or code.rows to supports such as [[0,1],[1,2]]."
        )


def _inline_seed(rows: list[list[int]]) -> Bits:
    for index, row in enumerate(rows):
        if min(row, default=0) < 0 or len(set(row)) < len(row):
            raise InputError(
                f"code.rows[{index}]={list(row)} must list distinct columns, counting from 0."
            )
    if not any(rows):
        raise InputError("code.rows holds no column; write supports such as [[0,1],[1,2]].")
    width = 1 + max(column for row in rows for column in row)
    check_size(max(width, len(rows)))  # the product is no smaller
    return gf2.from_supports(rows, width)


def _identity(size: int) -> Bits:
    return np.eye(size, dtype=np.uint8)


def _systematic_words(seed: Bits) -> tuple[Bits, Bits]:
    """A light basis of the seed's kernel, and for each word one bit that it alone holds."""
    return find_logicals(seed[:0], seed)


def _canonical_logicals(h1: Bits, h2: Bits) -> tuple[Bits, Bits]:
    """Each operator is a codeword laid along one row or column of its sector."""
    (words1, bits1), (words2, bits2), (cowords1, cobits1), (cowords2, cobits2) = map(
        _systematic_words, (h1, h2, h1.T, h2.T)
    )
    lx = _by_sector(np.kron(bits1, words2), np.kron(cowords1, cobits2))
    lz = _by_sector(np.kron(words1, bits2), np.kron(cobits1, cowords2))
    order = np.argsort(lx.sum(axis=1) + lz.sum(axis=1), kind="stable")
    return lx[order], lz[order]


def _by_sector(left: Bits, right: Bits) -> Bits:
    return np.vstack(
        [np.pad(left, ((0, 0), (0, right.shape[1]))), np.pad(right, ((0, 0), (left.shape[1], 0)))]
    )


def _product_coloration(h1: Bits, h2: Bits) -> Round:
    """X checks along rows and then columns, a colour per layer; then Z checks likewise."""
    (r1, n1), (r2, n2) = h1.shape, h2.shape
    left, right = _grid(n1, n2, 0), _grid(r1, r2, n1 * n2)
    x_checks, z_checks = _grid(r1, n2, 0), _grid(n1, r2, r1 * n2)
    edges1, edges2 = edge_coloring(h1), edge_coloring(h2)
    transpose = [0, 2, 1]
    stages = (
        (edges2[:, transpose], x_checks.T, right.T),
        (edges1, x_checks, left),
        (edges2, z_checks.T, left.T),
        (edges1[:, transpose], z_checks, right),
    )
    moments: list[int] = []
    checks: list[int] = []
    qubits: list[int] = []
    for edges, check_lines, qubit_lines in stages:
        start = max(moments, default=0) + 1
        moments += np.repeat(start + edges[:, 0], check_lines.shape[1]).tolist()
        checks += check_lines[edges[:, 1]].ravel().tolist()
        qubits += qubit_lines[edges[:, 2]].ravel().tolist()
    # css_code drops the checks that have no gate, and the rest close up.
    renumbered = np.unique(checks, return_inverse=True)[1].tolist()
    return Round.repeating(zip(moments, renumbered, qubits, strict=True))


def _grid(height: int, width: int, start: int) -> NDArray:
    return start + np.arange(height * width).reshape(height, width)
