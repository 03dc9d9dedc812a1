"""Stabilizer generators as rows (X|Z), and the CSS checks that generate the same group."""

import re
import warnings
from collections.abc import Callable

import numpy as np

from codes import gf2
from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.text import Line, number

_BAR = re.compile(r"[\s,;]*\"?\|\"?[\s,;]*")
_Z_FIRST = re.compile(r"\b(H_?)?Z\s*\|\s*(H_?)?X\b", re.IGNORECASE)


def css_checks(x: Bits, z: Bits, name: Callable[[int], str]) -> tuple[Bits, Bits]:
    """HX and HZ. Generators of one type stay as given; `name` says where a generator stands."""
    mixed = x.any(axis=1) & z.any(axis=1)
    if not mixed.any():
        return x[x.any(axis=1)], z[z.any(axis=1)]
    # The group is CSS just if it holds each generator's X part, and so its Z part too.
    rows = np.hstack([x, z])
    outside = _independent(rows, np.hstack([x, 0 * z])[mixed])
    if len(outside):
        raise InputError(
            f"{name(np.flatnonzero(mixed)[outside[0]])} is not CSS: it mixes X and Z, and no "
            "product of the generators separates them. Only CSS codes are supported."
        )
    warnings.warn(
        "Some generators mix X and Z, but the code is CSS. Their X and Z parts become the checks, "
        "each fixed to +1.",
        stacklevel=2,
    )
    checks = []
    for half in (x, z):
        pure, parts = half[half.any(axis=1) & ~mixed], half[mixed]
        parts = parts[np.argsort(parts.sum(axis=1), kind="stable")]
        checks.append(np.vstack([pure, parts[_independent(pure, parts)]]))
    return checks[0], checks[1]


def split_symplectic(matrix: Bits, letter: str = "h") -> dict[str, Bits]:
    """hx and hz, or with the letter l, lx and lz."""
    x, z = np.hsplit(matrix, 2)
    halves = css_checks(x, z, lambda row: f"row {row} (counting from 0) of the (X|Z) matrix")
    return dict(zip((letter + "x", letter + "z"), halves, strict=True))


def may_be_symplectic(matrix: Bits) -> bool:
    """Whether the rows, cut in two, are commuting operators that use both halves."""
    if matrix.shape[1] % 2:
        return False
    x, z = np.hsplit(matrix, 2)
    products = gf2.overlaps(x, z)
    return bool(x.any() and z.any()) and np.array_equal(products, products.T)


def without_bars(lines: list[Line]) -> list[Line] | None:
    """The rows of a table with a bar down its middle, joined up; None for any other table."""
    joined, found = [], False
    for line in lines:
        halves = _BAR.split(line.text.strip().strip("|")) if 0 < line.text.count("|") < 4 else []
        if len(halves) == 2 and (right := _bits(halves[1])):
            if _bits(halves[0]) != right or sum(map(len, right)) < 2:
                return None
            between = re.search(r"(?<=[\d\"])([,;]\s*|\s+)(?=[\d\"])", halves[1])
            line, found = line._replace(text=(between[0] if between else "").join(halves)), True
        joined.append(line)
    return joined if found else None


def says_z_first(text: str) -> bool:
    """A title or a comment may turn the usual order round."""
    return bool(_Z_FIRST.search(text[:4096]))


def _bits(text: str) -> list[str]:
    """A dash for each entry, grouped as the entries are."""
    words = re.findall(r"[\w.+-]+", text)
    return [
        "-" * len(word) if word.isdigit() else "-"
        for word in words
        if word.isdigit() or number(word) is not None
    ]


def _independent(given: Bits, more: Bits) -> np.ndarray:
    """The rows of `more` that add to the span of `given` and of the rows before them."""
    pivots = gf2.row_reduce(np.vstack([given, more]).T)[1]
    return pivots[pivots >= len(given)] - len(given)
