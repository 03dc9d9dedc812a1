"""MacKay's alist: two sizes, two largest weights, all weights, and two sets of index lists.

MacKay puts the columns first; the ldpc package and others put the rows first. Nothing in the
file tells which, unless a comment does.
"""

import re
from itertools import dropwhile, islice

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import UNNAMED, Contents
from codes.io.entries import NOT_BINARY, check_shape, from_entries
from codes.io.text import Line, filled_cells, integer

ORDER_HINT = "Add the line '# rows first' or '# columns first' (MacKay's order) at the top."
_ORDER = re.compile(r"^[ \t]*[#%][ \t]*(rows|columns) first\W*$", re.IGNORECASE | re.MULTILINE)


def is_alist(lines: list[Line], suffix: str) -> bool:
    head = [filled_cells(line.text) for line in islice(dropwhile(_is_title, lines), 2)]
    if not head or not all(re.fullmatch(r"[1-9]\d*", cell) for cell in head[0]):
        return False
    if [len(row) for row in head] == [3, 2] and head[0][2] not in ("1", "2"):
        raise InputError(f"the alist is over GF({head[0][2]}), which is not binary; {NOT_BINARY}")
    sized = len(head[0]) <= 2 and set(head[0]) != {"1"}
    return sized and (suffix == ".alist" or [len(row) for row in head] == [2, 2])


def parse_alist(text: str, lines: list[Line]) -> Contents:
    """Without a comment on the order, the matrix is read rows first and marked as uncertain."""
    lines = list(dropwhile(_is_title, lines))
    order = match[1].lower() if (match := _ORDER.search(text)) else None
    # Lists are cut by weight, not by line: an empty list may be a blank line, zeros or nothing.
    found = [
        (integer(cell, line), line.number) for line in lines for cell in filled_cells(line.text)
    ]
    numbers, places = np.array(found, np.int64).T
    if len(numbers) < 4:
        raise InputError("the alist file is truncated: it ends within its first two lines.")
    first, second = int(numbers[0]), int(numbers[1])
    if order != "columns":
        check_shape(first, second)
    if order != "rows":
        check_shape(second, first)

    start = 4 + first + second
    if len(numbers) < start:
        raise InputError("the alist file is truncated: it ends within the lists of weights.")
    weights = numbers[4:start]
    if (wrong := np.flatnonzero((weights < 0) | (weights > max(first, second)))).size:
        raise InputError(f"line {places[4 + wrong[0]]}: {weights[wrong[0]]} cannot be a weight.")
    listed = start + np.flatnonzero(numbers[start:])
    if len(listed) == 2 * weights.sum() > 0:
        raise InputError(
            f"the alist gives a value with each index, so its code is not binary; {NOT_BINARY}"
        )
    if len(listed) != weights.sum():
        raise InputError(
            f"the alist's weights promise {weights.sum():,} indices, but {len(listed):,} follow"
            + ("; it is truncated, or counts from 0." if len(listed) < weights.sum() else ".")
        )

    owners = np.repeat(np.r_[1 : first + 1, 1 : second + 1], weights)
    early = np.arange(len(listed)) < weights[:first].sum()
    rows, columns = np.where(early, [owners, numbers[listed]], [numbers[listed], owners])
    shape = (first, second)
    if order == "columns":
        rows, columns, shape = columns, rows, (second, first)

    def half(chosen: np.ndarray) -> Bits:
        at = places[listed[chosen]]
        return from_entries(
            shape, rows[chosen], columns[chosen], base=1, place=lambda i: f"line {at[i]}: "
        )

    one, other = half(early), half(~early)
    if (alone := np.flatnonzero(one[rows - 1, columns - 1] != other[rows - 1, columns - 1])).size:
        at = listed[alone[0]]
        raise InputError(
            f"line {places[at]}: the alist's row lists and column lists disagree about the "
            f"index {numbers[at]}."
        )
    return Contents({UNNAMED: one}, maybe_transposed=order is None)


def _is_title(line: Line) -> bool:
    return any(character.isalpha() for character in line.text)
