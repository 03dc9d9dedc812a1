"""Finds the matrices among the keys of a JSON or YAML document, an .npz or a .mat file.

A *leaf* is a value that holds no further keys, with its dotted key, such as `checks.X`.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from codes.errors import InputError
from codes.gf2 import Bits
from codes.io import lists
from codes.io.contents import UNNAMED, Contents, declared_qubits, located, quoted
from codes.io.keyed.sparse import is_sparse, parse_sparse
from codes.io.keys import UNNAMED_LOGICALS, count_role, matrix_role, plain
from codes.io.stabilizers import products
from codes.io.stabilizers.strings import split_paulis
from codes.io.stabilizers.symplectic import split_symplectic
from codes.io.validation import from_dense

_ARRAY = list | dict | np.ndarray
_LETTERS = {UNNAMED: "h", UNNAMED_LOGICALS: "l"}


def parse_record(record: Any) -> Contents:
    leaves = _code_leaves(record)
    declared = list(_declarations(leaves))
    n = declared_qubits(declared)

    found: list[tuple[str, str, Bits]] = []
    supports: list[tuple[str, str, lists.Rows]] = []
    indexed: list[tuple[str, str, list[products.Product]]] = []
    for key, role, value in _matrix_leaves(leaves):
        with _at_key(key):
            if _is_pauli_list(value) and any(map(products.has_factor, value)):
                indexed.append((key, role, products.parse_products(_numbered(value))))
            elif _is_pauli_list(value):
                found += [(key, *pair) for pair in _by_type(*split_paulis(_numbered(value)), role)]
            elif isinstance(value, dict):
                found += _split_if_symplectic(key, role, parse_sparse(value), n)
            elif isinstance(value, np.ndarray):
                found += _split_if_symplectic(key, role, from_dense(value), n)
            elif lists.are_supports(rows := lists.as_rows(value), n):
                supports.append((key, role, rows))
            else:
                found += _split_if_symplectic(key, role, lists.from_rows(rows), n)
    maybe_wider = n is None and not found
    if supports or indexed:
        every = [rows for *_, rows in supports] + [products.supports_of(p) for *_, p in indexed]
        whole = products.covers_a_code([product for *_, part in indexed for product in part])
        base, n = lists.index_range(every, n, found[0][2].shape[1] if found else None, whole)
        for key, role, rows in supports:
            with _at_key(key):
                found.append((key, role, lists.from_supports(rows, base, n)))
        for key, role, part in indexed:
            with _at_key(key):
                checks = products.product_checks(part, base, n)
                found += [(key, *pair) for pair in _by_type(*checks, role)]

    matrices: dict[str, Bits] = {}
    keys: dict[str, str] = {}
    for key, role, matrix in found:
        if not np.array_equal(matrices.setdefault(role, matrix), matrix):
            raise InputError(f"{keys[role]!r} and {key!r} both give {role}, and they differ.")
        keys[role] = key
    return Contents(matrices, declared, maybe_wider=maybe_wider)


def _at_key(key: str) -> AbstractContextManager[None]:
    return located(f"key {key!r}") if key else nullcontext()


def _split_if_symplectic(
    key: str, role: str, matrix: Bits, n: int | None
) -> list[tuple[str, str, Bits]]:
    """A matrix of no one type is (X|Z), if it is twice as wide as n or its key says so."""
    named = "symplectic" in plain(key) and n is None and matrix.shape[1] % 2 == 0
    if role in _LETTERS and (named or matrix.shape[1] == 2 * (n or 0)):
        return [(key, *pair) for pair in split_symplectic(matrix, _LETTERS[role]).items()]
    return [(key, role, matrix)] * (role != UNNAMED_LOGICALS)


def _code_leaves(record: Any) -> list[tuple[str, Any]]:
    """The code may sit under a name of its own, as in a MATLAB struct."""
    leaves = list(_leaves(record, ""))
    if any(matrix_role(key) and isinstance(value, _ARRAY) for key, value in leaves):
        return leaves
    owners = {
        owner
        for key, value in leaves
        for owner, _, name in [key.rpartition(".")]
        if isinstance(value, _ARRAY) and (matrix_role(name) == "hx" or _is_pauli_list(value))
        if owner and matrix_role(name)
    }
    if len(owners) > 1:
        raise InputError(f"the file holds several codes, {quoted(', '.join(sorted(owners)))}.")
    prefix = f"{owners.pop()}." if owners else ""
    return [(key.removeprefix(prefix), value) for key, value in leaves if key.startswith(prefix)]


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Dotted keys with their values. A sparse matrix is one value."""
    if isinstance(value, np.ndarray) and (value.ndim == 0 or value.dtype.kind in "US"):
        value = (value.astype(str) if value.dtype.kind == "S" else value).tolist()
    if isinstance(value, np.ndarray) and value.shape[-1] == 0:
        value = []  # no checks, and no width either
    if not isinstance(value, dict):
        yield key, value
        return
    sparse = is_sparse(value)
    if sparse:
        yield key, value
    for name, inner in value.items():
        if not sparse or count_role(name):
            yield from _leaves(inner, f"{key}.{name}" if key else name)


def _declarations(leaves: list[tuple[str, Any]]) -> Iterator[tuple[str, int]]:
    for key, value in leaves:
        if not (role := count_role(key)) or not isinstance(value, int | float | str):
            continue
        text = str(value).strip().removesuffix(".0")
        if text.isdecimal() and len(text) < 100:
            yield role, int(text)
        elif not isinstance(value, str):  # text such as "unknown" declares nothing
            raise InputError(f"key {key!r} is {quoted(value)}, which is no number of qubits.")


def _matrix_leaves(leaves: list[tuple[str, Any]]) -> list[tuple[str, str, Any]]:
    arrays = [(key, value) for key, value in leaves if isinstance(value, _ARRAY)]
    chosen = [(key, role, value) for key, value in arrays if (role := matrix_role(key))]
    if not chosen and len(arrays) == 1:
        return [(arrays[0][0], UNNAMED, arrays[0][1])]
    # Beside hx, a bare "x" is more likely a list of coordinates, and "h" a classical seed.
    explicit = {role for key, role, _ in chosen if plain(key) not in ("x", "z")}
    named = any(role in ("hx", "hz") for _, role, _ in chosen)
    chosen = [
        (key, role, value)
        for key, role, value in chosen
        if _is_pauli_list(value)
        or not (
            (role == UNNAMED_LOGICALS and (named or not _may_be_symplectic(value, chosen)))
            or (role == UNNAMED and named)
            or (plain(key) in ("x", "z") and role in explicit)
        )
    ]
    if not chosen:
        keys = ", ".join(key for key, _ in leaves)
        raise InputError(
            f"found no check matrix{f' among the keys {quoted(keys)}' if keys else ''}; "
            "name the matrices hx and hz, or give a list of Pauli strings as stabilizers."
        )
    return chosen


def _may_be_symplectic(logicals: Any, chosen: list[tuple[str, str, Any]]) -> bool:
    """Whether they are dense rows as wide as those of the one check matrix, so maybe (X|Z)."""
    widths = [
        len(value[0]) if len(value) and isinstance(value[0], list | np.ndarray) else 0
        for value in (logicals, *(value for _, role, value in chosen if role == UNNAMED))
        if not isinstance(value, dict)
    ]
    return len(widths) == 2 and widths[0] == widths[1] > 0


def _is_pauli_list(value: Any) -> bool:
    strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return strings and any(set(item.upper()) & set("IXYZ_") for item in value)


def _numbered(strings: list[str]) -> Iterator[tuple[str, str]]:
    for index, string in enumerate(strings):
        yield f"string {index} (counting from 0)", string.strip()


def _by_type(x: Bits, z: Bits, role: str) -> list[tuple[str, Bits]]:
    if role in _LETTERS:
        return [(_LETTERS[role] + "x", x), (_LETTERS[role] + "z", z)]
    wanted, other = (x, z) if role.endswith("x") else (z, x)
    if len(other):
        raise InputError(f"every string here must be of type {role[1].upper()}.")
    return [(role, wanted)]
