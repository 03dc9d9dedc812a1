"""From the contents of files to a matrix or a validated code."""

import warnings
from pathlib import Path

import numpy as np

from codes import gf2
from codes.css import CssCode, css_code
from codes.errors import InputError
from codes.gf2 import Bits
from codes.io.circuits import with_round
from codes.io.contents import UNNAMED, Contents, located
from codes.io.formats import read_contents
from codes.io.matrix_text.alist import orient_alone, orient_pair
from codes.io.stabilizers.symplectic import may_be_symplectic, split_symplectic

File = str | Path


def read_matrix(path: File) -> Bits:
    """The one binary matrix in a file of any supported format, with a column per bit."""
    contents = read_contents(path)
    with located(path):
        filled = {role: matrix for role, matrix in contents.matrices.items() if len(matrix)}
        if not filled:
            raise InputError("the matrix is empty.")
        if len(filled) > 1:
            raise InputError(f"the file holds {', '.join(filled)}, where one matrix was expected.")
        ((role, matrix),) = filled.items()
        if contents.maybe_transposed:
            matrix = orient_alone(matrix, path)
        if role == UNNAMED and contents.declared:
            _check_k(contents, matrix.shape[1] - gf2.rank(matrix))
        return matrix


def read_code(path: File, *, name: str, lx: File | None = None, lz: File | None = None) -> CssCode:
    """The code in one file. The files `lx` and `lz` replace any logical operators in it."""
    contents = read_contents(path)
    found = contents.matrices
    with located(path):
        if UNNAMED in found:
            found = _unmarked_symplectic(found[UNNAMED], path)
        if missing := [role for role in ("hx", "hz") if role not in found]:
            raise InputError(f"the file holds {', '.join(found)}, but no {' or '.join(missing)}.")
        code = css_code(name, found["hx"], found["hz"])
        _check_k(contents, code.k)
        if lx is None and lz is None:
            return with_round(_with_embedded_logicals(code, found, path), contents)
    return with_round(_with_logical_files(code, found["hx"], found["hz"], lx, lz), contents)


def read_code_pair(
    hx: File, hz: File, *, name: str, lx: File | None = None, lz: File | None = None
) -> CssCode:
    """The code whose X checks and Z checks are in a file each."""
    in_x, in_z = read_contents(hx), read_contents(hz)
    x, z = _select(in_x, "hx", hx), _select(in_z, "hz", hz)
    x, z = _widened(x, in_x, z.shape[1]), _widened(z, in_z, x.shape[1])
    with located(f"{hx} and {hz}"):
        if in_x.maybe_transposed or in_z.maybe_transposed:
            x, z = orient_pair(x, z, (in_x.maybe_transposed, in_z.maybe_transposed))
        code = css_code(name, x, z)
    for path, contents in ((hx, in_x), (hz, in_z)):
        with located(path):
            _check_k(contents, code.k)
    return code if lx is None and lz is None else _with_logical_files(code, x, z, lx, lz)


def _unmarked_symplectic(matrix: Bits, path: File) -> dict[str, Bits]:
    """A lone matrix is a whole code only as (X|Z). More often it is one half of a code."""
    advice = (
        "the file holds one matrix, but a code needs two; give code.hx and code.hz in place of "
        "code.path."
    )
    if not may_be_symplectic(matrix):
        raise InputError(advice)
    try:
        found = split_symplectic(matrix)
    except InputError as error:
        raise InputError(f"{advice}\nIf it is meant as (X|Z): {error}") from None
    warnings.warn(
        f"{path}: read as an (X|Z) matrix on {matrix.shape[1] // 2} qubits.", stacklevel=3
    )
    return found


def _select(contents: Contents, role: str, path: File) -> Bits:
    found = contents.matrices
    if UNNAMED in found:
        return found[UNNAMED]
    # A bare list of Pauli strings is filed as checks, though it may be logical operators.
    for key in (role, "h" + role[1]):
        if len(found.get(key, ())):
            return found[key]
    raise InputError(f"{path}: given as code.{role}, but it has no rows of type {role[1].upper()}.")


def _widened(matrix: Bits, contents: Contents, width: int) -> Bits:
    missing = width - matrix.shape[1]
    return (
        np.pad(matrix, ((0, 0), (0, missing))) if contents.maybe_wider and missing > 0 else matrix
    )


def _check_k(contents: Contents, k: int) -> None:
    for name, value in contents.declared:
        if name == "k" and value != k:
            raise InputError(f"the file declares k = {value}, but the checks give k = {k}.")


def _with_logical_files(
    code: CssCode, hx: Bits, hz: Bits, lx: File | None, lz: File | None
) -> CssCode:
    """`hx` and `hz` still have their empty rows, so that errors count rows as the files do."""
    if lx is None or lz is None:
        raise InputError("Logical operators come in pairs: give code.lx and code.lz, or neither.")
    operators = []
    for role, path in (("lx", lx), ("lz", lz)):
        contents = read_contents(path)
        matrix = _widened(_select(contents, role, path), contents, code.n)
        flip = contents.maybe_transposed and matrix.shape[1] != code.n
        operators.append(matrix.T if flip else matrix)
    with located(f"{lx} and {lz}"):
        return css_code(code.name, hx, hz, *operators, recombine=True)


def _with_embedded_logicals(code: CssCode, found: dict[str, Bits], path: File) -> CssCode:
    given = [role for role in ("lx", "lz") if len(found.get(role, ()))]
    if len(given) == 1:
        warnings.warn(
            f"{path}: {given[0]} has no partner, so both sets of logical operators are computed.",
            stacklevel=3,
        )
    if len(given) < 2:
        return code
    try:
        hx, hz, lx, lz = (found[role] for role in ("hx", "hz", "lx", "lz"))
        return css_code(code.name, hx, hz, lx, lz, recombine=True)
    except InputError as error:
        raise InputError(
            f"{error}\nRemove the file's logical operators, or give code.lx and code.lz."
        ) from None
