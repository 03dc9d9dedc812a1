"""Lists of Pauli strings such as +XX_I, or of products such as X0*X1."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io import lists
from codes.io.contents import Contents, declared_qubits, quoted
from codes.io.keys import count_role
from codes.io.matrix_text.brackets import UNMATCHED
from codes.io.stabilizers import products
from codes.io.stabilizers.symplectic import css_checks
from codes.io.text import Line
from codes.io.validation import check_shape

_WORD = re.compile(r"[^\s,;|\"'\[\](){}]+")
_PAULI = re.compile(r"[+-]?([IXYZ_]+|[ixyz_]+)")
_SPARSE = re.compile(r"[+-]?([XYZ]_?\d+\*?)+")
_LABEL = re.compile(r"\s*(?![IXYZ]{2}|[IXYZ_]{3})(?:(\w+)\s*[:=]|\"?([A-Za-z_]*\d+)[\"\s,;|.)])")
_SECTION = re.compile(r"\W*[XZ]\W+(type\W+)?(stabili[sz]ers|checks|generators)\W*", re.IGNORECASE)
# Before a product, X1 is a factor unless a colon follows. MPP is stim's measurement of products.
_PRODUCT_LABEL = re.compile(
    r"\s*(?:(\w+)\s*[:=]|\"?((?![IXYZ]_?\d)[A-Z_]*\d+)[\"\s,;|.)]|MPP\b)", re.IGNORECASE
)
_DECLARATION = re.compile(r"\W*([A-Za-z_ ]+?)[\s\"]*[=:,;\t ][\s\"]*(\d{1,18})\W*")


def is_pauli_text(lines: list[Line]) -> bool:
    def ends_in_pauli(line: Line) -> bool:
        words = _WORD.findall(line.text[-200:])
        return bool(words and _PAULI.fullmatch(words[-1])) or products.ends_in_factor(line.text)

    lines = [line for line in lines if not _declaration(line)] or lines
    sample = [line for line in lines[:50] if _WORD.search(line.text)]
    return ends_in_pauli(lines[-1]) or 2 * sum(map(ends_in_pauli, sample)) > len(sample)


def parse_pauli_text(lines: list[Line]) -> Contents:
    text = "".join(line.text for line in lines)
    if text.count("[") != text.count("]"):
        raise lines[-1].error(UNMATCHED)
    declared = [count for line in lines if (count := _declaration(line))]
    lines = [line for line in lines if not (_declaration(line) or _SECTION.fullmatch(line.text))]
    last = next((line for line in reversed(lines) if _WORD.search(line.text)), None)
    if last is None or not products.ends_in_factor(last.text):
        hx, hz = split_paulis(_strings(lines))
        return Contents({"hx": hx, "hz": hz}, declared)
    n = declared_qubits(declared)
    found = products.parse_products(_product_texts(lines))
    span = lists.index_range([products.supports_of(found)], n, None, products.covers_a_code(found))
    hx, hz = products.product_checks(found, *span)
    return Contents({"hx": hx, "hz": hz}, declared, maybe_wider=n is None)


def _declaration(line: Line) -> tuple[str, int] | None:
    """From a line such as n = 7."""
    match = _DECLARATION.fullmatch(line.text) if len(line.text) < 80 else None
    return (role, int(match[2])) if match and (role := count_role(match[1])) else None


def _unlabelled(line: Line, labels: re.Pattern[str]) -> str:
    text = re.sub(r"(stim\.)?PauliString", "", line.text)
    if not (label := labels.match(text)):
        return text
    if (name := label[1] or label[2] or "").lower().startswith("l"):
        raise line.error(
            f"{quoted(name)} looks like the label of a logical operator; keep those in "
            "files of their own, for code.lx and code.lz."
        )
    return text[label.end() :]


def _product_texts(lines: list[Line]) -> Iterator[tuple[str, str]]:
    started = False
    for line in lines:
        text = _unlabelled(line, _PRODUCT_LABEL)
        words = _WORD.findall(text)
        if words and (started or products.has_factor(text) or not _is_title(words)):
            started = True
            yield f"line {line.number}", text


def _strings(lines: list[Line]) -> Iterator[tuple[str, str]]:
    started = False
    for line in lines:
        text = _unlabelled(line, _LABEL)
        words = _WORD.findall(re.sub(r"([+-])[\s,;|]+", r"\1", text))
        if not started and _is_title(words):
            continue
        started = True
        if all(len(word.lstrip("+-")) == 1 for word in words):
            words = ["".join(words)] if words else []
        yield from ((f"line {line.number}", word) for word in words)


def _is_title(words: list[str]) -> bool:
    """A string with a typo must not pass for a title, and be dropped."""
    text = "".join(words).lstrip("+-")
    if len(text) < 2:
        return True
    if any(re.search(r"[IXYZ_]{3}", word) and set(word) & set("XYZ") for word in words):
        return False
    if all(_PAULI.fullmatch(word) or _SPARSE.fullmatch(word) for word in words):
        return False
    return 2 * sum(map(text.count, "IXYZ_")) < len(text) or text.upper() in ("HX", "HZ")


def split_paulis(strings: Iterable[tuple[str, str]]) -> tuple[Bits, Bits]:
    """The X checks and the Z checks, from pairs (place, string)."""
    rows: list[str] = []
    names: list[str] = []
    width = 0
    for place, string in strings:
        if not _PAULI.fullmatch(string):
            raise InputError(
                f"{place}: {quoted(string)} is not a Pauli string; write one of X, Z, I or _ "
                "for every qubit."
            )
        letters = string.lstrip("+-").upper()
        width = width or len(letters)
        check_shape(len(rows) // 2, width)
        if len(letters) != width:
            raise InputError(
                f"{place}: {quoted(string)} has {len(letters)} qubits, but the first string has "
                f"{width}; the rows are ragged, or the file is truncated."
            )
        names.append(f"{place}: {quoted(string)}")
        if string.startswith("-"):
            raise InputError(f"{names[-1]} {products.MINUS_SIGN}")
        rows.append(letters)
    if not width:
        raise InputError("found no Pauli strings.")
    table = np.frombuffer("".join(rows).encode(), np.uint8).reshape(-1, width)
    x, z = (((table == ord(basis)) | (table == ord("Y"))).view(np.uint8) for basis in "XZ")
    return css_checks(x, z, names.__getitem__)
