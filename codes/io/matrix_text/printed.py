"""Matrices as programs print them: dense or sparse, (X|Z), and several under their names."""

import re

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.contents import UNNAMED, Contents
from codes.io.keys import count_role, matrix_role
from codes.io.matrix_text.notation import SECOND_MATRIX, plain_lines
from codes.io.matrix_text.printed_sparse import parse_printed_sparse
from codes.io.matrix_text.table import check_stated_size, parse_table
from codes.io.stabilizers.symplectic import says_z_first, split_symplectic, without_bars
from codes.io.text import LETTER, Line, content_lines

_ASSIGNMENT = re.compile(r"\s*([A-Za-z][\w.]*)\s*:?=(?!\d+\)|\(|\w+\))")
_OCTAVE_NAME = re.compile(r"^# name: (\w+)(?=\s*# type:)", re.MULTILINE)
# Julia's 2×6 Matrix{Int64}: and GAP's <2x6-matrix over GF(2):
_SHAPE = re.compile(r"\W*(\d+)[×x](\d+)\W+(?=.*(matrix|array)).*:[\s,;\"]*$", re.IGNORECASE)


def parse_printed(text: str) -> Contents:
    lines = plain_lines(content_lines(_OCTAVE_NAME.sub(r"\1 =", text)))
    if len(_OCTAVE_NAME.findall(text)) > 1 and re.search("^# type: sparse", text, re.MULTILINE):
        raise InputError("Octave's text format is read only if dense; use save -v7.")
    if named := _named_matrices(lines):
        return named
    if (joined := without_bars(lines)) is None:
        return Contents({UNNAMED: _matrix(lines)})
    matrix = _matrix(joined)
    if matrix.shape[1] % 2:
        raise joined[0].error("the bar does not cut the rows into equal halves, X and Z.")
    shift = matrix.shape[1] // 2 * says_z_first(text)
    return Contents(split_symplectic(np.roll(matrix, shift, axis=1)))


def _named_matrices(lines: list[Line]) -> Contents | None:
    """From statements such as HX := [...]; if they name both hx and hz."""
    blocks: list[tuple[str, list[Line]]] = []
    for line in lines:
        if assignment := _ASSIGNMENT.match(line.text):
            blocks.append((assignment[1], []))
            line = line._replace(text=line.text[assignment.end() :])
        if blocks and line.text.strip():
            blocks[-1][1].append(line)
    if not {"hx", "hz"} <= {matrix_role(name) for name, block in blocks if block}:
        return None
    matrices: dict[str, Bits] = {}
    declared = []
    for name, block in blocks:
        if block and (role := matrix_role(name)) in ("hx", "hz", "lx", "lz"):
            if role in matrices:
                raise block[0].error(f"{role} is given a second time.")
            matrices[role] = _matrix(block)
        elif (
            block and (count := count_role(name)) and (value := block[0].text.strip(" ;")).isdigit()
        ):
            declared.append((count, int(value[:100])))
    return Contents(matrices, declared)


def _matrix(lines: list[Line]) -> Bits:
    """A line that gives the shape is checked against the rows below it."""
    if (sparse := parse_printed_sparse(lines)) is not None:
        return sparse
    for start, line in enumerate(lines[:-1][:20]):
        if stated := _SHAPE.match(line.text[:500]):
            if any(not LETTER.search(above.text) for above in lines[:start]):
                raise line.error(SECOND_MATRIX)
            matrix = parse_table(lines[start + 1 :])
            check_stated_size(matrix, stated.group(1, 2), line)
            return matrix
    return parse_table(lines)
