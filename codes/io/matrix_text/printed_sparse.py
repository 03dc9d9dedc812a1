"""Sparse matrices as Julia and Mathematica print them, with braces already made brackets."""

import re

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.keyed.sparse import parse_sparse
from codes.io.text import Line
from codes.io.validation import from_entries

_N, _VALUE = r"\d{1,18}", r"-?\d{1,18}(?:\.\d*)?"
_INDICES, _VALUES = rf"\[((?:{_N},?)*+)\]", rf"\[((?:{_VALUE},?)*+)\]"
_SIZE = rf"({_N}),({_N})"
_CALL = re.compile(r"\b(sparse\(|SparseArray\[)")
_TRIPLETS = re.compile(rf"sparse\({_INDICES},{_INDICES},{_VALUES},{_SIZE}\);?")
_RULE = re.compile(rf"\[{_SIZE}\](?:->|=)({_VALUE})")
_RULES = re.compile(
    rf"SparseArray\[\[(?:{_RULE.pattern},?)*+(?:\[_,_\]->0)?\],\[{_SIZE}\](,0)?\];?"
)
_COMPRESSED = re.compile(
    rf"SparseArray\[Automatic,\[{_SIZE}\],0\.?,\[1,\[{_INDICES},\[((?:\[{_N}\],?)*+)\]\],"
    rf"{_VALUES}\]\];?"
)


def parse_printed_sparse(lines: list[Line]) -> Bits | None:
    """None if the lines hold no such matrix."""
    start = next((i for i, line in enumerate(lines) if _CALL.search(line.text)), None)
    if start is None:
        return None
    text = "".join("".join(line.text.split()) for line in lines[start:])
    before, *call = re.split(r"(sparse\(|SparseArray\[)", text, maxsplit=1)
    text = "" if "(" in before else "".join(call)  # such as transpose(sparse(...))
    if match := _TRIPLETS.fullmatch(text):
        rows, columns, values = map(_numbers, match.groups()[:3])
        if len(rows) == len(columns) == len(values):
            return from_entries((int(match[4]), int(match[5])), rows, columns, values, base=1)
    elif match := _RULES.fullmatch(text):
        rows, columns, values = np.array(_RULE.findall(text), float).reshape(-1, 3).T
        size = int(match[4]), int(match[5])
        return from_entries(size, rows.astype(int), columns.astype(int), values, base=1)
    elif match := _COMPRESSED.fullmatch(text):
        parts = {"indptr": _numbers(match[3]), "indices": _numbers(match[4]) - 1}
        return parse_sparse(parts | {"shape": _numbers(match[0])[:2], "data": _numbers(match[5])})
    raise InputError(
        f"line {lines[start].number}: the sparse matrix is truncated, or does not list its "
        "entries and its size; print it as a dense one."
    )


def _numbers(text: str) -> np.ndarray:
    values = np.array(re.findall(_VALUE, text), float)
    return values.astype(np.int64) if (values == np.rint(values)).all() else values
