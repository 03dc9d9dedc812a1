"""Pauli products that name their qubits, such as X0*X1, X0 X1 or X_1 X_2."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io import lists
from codes.io.contents import quoted
from codes.io.stabilizers.symplectic import css_checks

MINUS_SIGN = (
    "has a minus sign, but the circuits fix every check to +1. Remove the signs: that changes the "
    "Pauli frame, and no error rate."
)

_FACTOR = re.compile(r"([IXYZ])_?(?:(\d{1,18})|[({\[](\d{1,18})[)}\]])", re.IGNORECASE)
# 0x01 and 2x6, and the elements of GAP's fields: 0*Z(2), Z(2)^0, z = Z(4).
_LOOKALIKE = re.compile(r"\b\d+x\d|(\b0|\])\s*\*\s*Z\(|Z\(\d+\)\^|z = Z\(")
_EDGE = r"[\s,;|\"'\[\](){}$+]*"
# From the tightest to the loosest. In a line, the tightest gap joins factors, and others part them.
_GAPS = [re.compile(gap) for gap in (r"(\s*[*⊗@·⋅]\s*)?", r"\s+", _EDGE)]


class Product(NamedTuple):
    name: str  # where it stands, and its text
    factors: dict[int, str]


def has_factor(text: str) -> bool:
    return bool(_FACTOR.search(text))


def ends_in_factor(text: str) -> bool:
    ending = re.search(rf"(?<![A-HJ-W]){_FACTOR.pattern}{_EDGE}$", text[-200:], re.IGNORECASE)
    return bool(ending) and not _LOOKALIKE.search(text)


def parse_products(texts: Iterable[tuple[str, str]]) -> list[Product]:
    """From pairs (place, text). A text may hold several products, as in X0*X1 Z0*Z1."""
    return [product for place, text in texts for product in _products(place, text.strip())]


def supports_of(products: Sequence[Product], letters: str = "IXYZ") -> lists.Rows:
    return [[q for q, letter in factors.items() if letter in letters] for _, factors in products]


def covers_a_code(products: Sequence[Product]) -> bool:
    """Checks of both types, which are then a whole code, and act on its first qubit."""
    return any(supports_of(products, "XY")) and any(supports_of(products, "ZY"))


def product_checks(products: Sequence[Product], base: int, n: int) -> tuple[Bits, Bits]:
    for name, factors in products:
        if outside := [qubit for qubit in factors if not base <= qubit < n + base]:
            raise InputError(f"{name} acts on qubit {outside[0]}, out of range for {n} qubits.")
    x, z = (lists.from_supports(supports_of(products, part), base, n) for part in ("XY", "ZY"))
    return css_checks(x, z, lambda row: products[row].name)


def _products(place: str, text: str) -> list[Product]:
    name = f"{place}: {quoted(text)}"
    if re.search(r"[-!]\s*[IXYZ]", text):
        raise InputError(f"{name} {MINUS_SIGN}")
    found = list(_FACTOR.finditer(text))
    gaps = [text[before.end() : after.start()] for before, after in pairwise(found)]
    ends = text[: found[0].start()] + text[found[-1].end() :] if found else "?"
    levels = [next((i for i, kind in enumerate(_GAPS) if kind.fullmatch(g)), -1) for g in gaps]
    if -1 in levels or not re.fullmatch(_EDGE, ends):
        raise InputError(f"{name} is not a product of Paulis such as X0*X1 or X0 X1.")
    groups: list[dict[int, str]] = []
    tightest = min(levels, default=0)
    for factor, level in zip(found, [len(_GAPS), *levels], strict=True):
        groups += [{}] * (level > tightest)
        if (qubit := int(factor[2] or factor[3])) in groups[-1]:
            raise InputError(f"{name} names qubit {qubit} twice; write one product a line.")
        groups[-1][qubit] = factor[1].upper()
    if len(groups) > 1 and min(map(len, groups)) == 1:
        raise InputError(f"{name} could be one product or several; write one product a line.")
    return [Product(name, factors) for factors in groups]
