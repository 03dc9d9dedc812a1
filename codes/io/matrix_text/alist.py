"""MacKay's alist: two sizes, two largest weights, all weights, and two sets of index lists.

MacKay puts the columns first; the ldpc package and others put the rows first. Nothing in the
file tells which, unless a comment does. Otherwise the matrix is oriented by what it must be.
"""

import re
import warnings
from itertools import dropwhile, islice, product

import numpy as np

from codes import gf2
from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import UNNAMED, Contents
from codes.io.text import LETTER, Line, filled_cells, integer
from codes.io.validation import check_shape, from_entries
from codes.matrices import NOT_BINARY, wrong_field

ORDER_HINT = "Add the line '# rows first' or '# columns first' (MacKay's order) at the top."
_ORDER = re.compile(r"^[ \t]*[#%][ \t]*(rows|columns) first\W*$", re.IGNORECASE | re.MULTILINE)


def is_alist(lines: list[Line], suffix: str) -> bool:
    head = [filled_cells(line.text) for line in islice(dropwhile(_is_title, lines), 2)]
    if not head or not all(re.fullmatch(r"[1-9]\d*", cell) for cell in head[0]):
        return False
    if [len(row) for row in head] == [3, 2] and head[0][2] not in ("1", "2"):
        raise InputError(wrong_field("the alist", head[0][2]))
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
    return bool(LETTER.search(line.text))


def orient_alone(matrix: Bits, source: object) -> Bits:
    """The reading with more columns than rows."""
    if matrix.shape[0] == matrix.shape[1]:
        if not np.array_equal(matrix, matrix.T):
            raise InputError(
                f"the alist matrix is square, so its orientation is ambiguous.\n{ORDER_HINT}"
            )
        return matrix
    wide = _wide(matrix)
    # With independent rows, the other reading has no codeword and can be ruled out.
    if gf2.rank(wide) < len(wide):
        warnings.warn(
            f"{source}: read as {len(wide)} checks on {wide.shape[1]} bits, but its transpose is "
            f"a code too. {ORDER_HINT}",
            stacklevel=2,
        )
    return wide


def orient_pair(hx: Bits, hz: Bits, may_flip: tuple[bool, bool]) -> tuple[Bits, Bits]:
    """The one reading in which the checks commute and encode something."""
    # Two alists most likely come from one writer, so mixed orders are the last resort.
    groups: dict[bool, list[tuple[Bits, Bits]]] = {False: [], True: []}
    for flip_x, flip_z in product(*((False, True) if flips else (False,) for flips in may_flip)):
        x, z = hx.T if flip_x else hx, hz.T if flip_z else hz
        if x.shape[1] == z.shape[1]:
            groups[all(may_flip) and flip_x != flip_z].append((x, z))
    for readings in groups.values():
        valid = [(x, z) for x, z in readings if _is_code(x, z)]
        if len(valid) == 2 and not all(map(np.array_equal, *valid)):
            raise InputError(
                "the alist orientation is ambiguous: both readings are CSS codes, on "
                f"{valid[0][0].shape[1]} and {valid[1][0].shape[1]} qubits.\n{ORDER_HINT}"
            )
        if valid:
            return valid[0]
    # No reading works: return the likeliest, for css_code to say what is wrong with it.
    likely = _wide(hx) if may_flip[0] else hx, _wide(hz) if may_flip[1] else hz
    return max([*groups[False], likely], key=lambda pair: min(h.shape[1] for h in pair))


def _is_code(hx: Bits, hz: Bits) -> bool:
    return not gf2.overlaps(hx, hz).any() and gf2.rank(hx) + gf2.rank(hz) < hx.shape[1]


def _wide(matrix: Bits) -> Bits:
    return np.ascontiguousarray(matrix.T) if len(matrix) > matrix.shape[1] else matrix
