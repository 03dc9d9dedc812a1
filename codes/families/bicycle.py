"""Bivariate bicycle codes and their depth-8 round (arXiv:2308.07915)."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.css import CssCode, css_code
from codes.errors import InputError
from codes.gf2 import Bits
from codes.limits import check_size
from codes.schedules.round import Round

# The neighbour that an ancilla touches in each of its six moments.
_Z_ORDER, _Z_START = (3, 5, 0, 1, 2, 4), 1
_X_ORDER, _X_START = (1, 4, 3, 5, 0, 2), 2

_POWER = r"(?:(?:\^|\*\*)(?:(-?\d{1,9})|[({](-?\d{1,9})[)}]))?"
_FACTOR = re.compile(rf"([xy]){_POWER}(?:\*(?=[xy]))?")


@dataclass
class LogicalPolynomials:
    """Logical operators in the form of arXiv:2506.03094, appendix A.1."""

    p: str
    q: str
    r: str
    s: str
    alpha: str
    beta: str


@dataclass(frozen=True)
class Bicycle:
    """HX = [A|B] and HZ = [Bᵀ|Aᵀ]. The monomial xⁱyʲ is qubit i·m + j of each half."""

    l: int  # noqa: E741
    m: int
    a: str
    b: str
    name: str | None = None
    logicals: LogicalPolynomials | None = None

    def build(self) -> CssCode:
        if self.l < 1 or self.m < 1:
            raise InputError(f"code.l={self.l} and code.m={self.m} must both be at least 1.")
        cells = self.l * self.m
        check_size(2 * cells)
        a, b = self._terms(self.a, "a"), self._terms(self.b, "b")
        origins = np.indices((self.l, self.m)).reshape(2, -1).T
        x_neighbours, z_neighbours = self._place(origins, a, b), self._place(origins, -b, -a)
        code = css_code(
            self.name or f"bicycle_{self.l}x{self.m}",
            self._rows(x_neighbours),
            self._rows(z_neighbours),
            *(self._published(self.logicals) if self.logicals else ()),
        )
        native = _depth_eight(x_neighbours, z_neighbours) if len(a) == len(b) == 3 else None
        return replace(code, native_round=native, torus=(self.l, self.m))

    def _terms(self, text: str, option: str) -> NDArray:
        """Exponents (i, j) in the order written, which fixes the order of the gates."""
        terms = []
        for term in re.sub(r"\s", "", text).split("+"):
            if term != "1" and (not term or _FACTOR.sub("", term)):
                raise InputError(
                    f"code.{option}={text!r}: cannot read the term {term!r}; "
                    "write a sum such as '1+y+x^3*y^-1'."
                )
            powers = {"x": 0, "y": 0}
            for letter, plain, bracketed in _FACTOR.findall(term):
                powers[letter] += int(plain or bracketed or 1)
            terms.append((powers["x"] % self.l, powers["y"] % self.m))
        (i, j), count = Counter(terms).most_common(1)[0]
        if count > 1:
            raise InputError(
                f"code.{option}={text!r} holds x^{i}*y^{j} twice when l={self.l} and m={self.m}; "
                "its terms must be distinct."
            )
        return np.array(terms)

    def _place(self, origins: NDArray, left: NDArray, right: NDArray) -> NDArray:
        """For each origin g, the qubits of g·left on the left half and g·right on the right."""
        points = (origins[:, None] + np.vstack([left, right])) % (self.l, self.m)
        halves = np.repeat([0, self.l * self.m], [len(left), len(right)])
        return points[..., 0] * self.m + points[..., 1] + halves

    def _rows(self, neighbours: NDArray) -> Bits:
        return gf2.from_supports(neighbours.tolist(), 2 * self.l * self.m)

    def _published(self, given: LogicalPolynomials) -> tuple[Bits, Bits]:
        p, q, r, s, alpha, beta = (
            self._terms(text, f"logicals.{key}") for key, text in vars(given).items()
        )
        # xy·fᵀ has exponents 1 − f.
        lx = [self._place(alpha, p, q), self._place(-beta, r, s)]
        lz = [self._place(beta, 1 - s, 1 - r), self._place(-alpha, 1 - q, 1 - p)]
        return np.vstack([self._rows(x) for x in lx]), np.vstack([self._rows(z) for z in lz])


def _depth_eight(x_neighbours: NDArray, z_neighbours: NDArray) -> Round:
    halves = (
        (x_neighbours, 0, _X_ORDER, _X_START),
        (z_neighbours, len(x_neighbours), _Z_ORDER, _Z_START),
    )
    return Round.repeating(
        (start + step, offset + check, int(qubits[neighbour]))
        for neighbours, offset, order, start in halves
        for check, qubits in enumerate(neighbours)
        for step, neighbour in enumerate(order)
    )
