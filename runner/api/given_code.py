"""A code as a Python user holds it: a name, a path, matrices, a circuit or another's object."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import stim

from codes import CssCode, InputError, css_code
from codes.families.file import CodeFile
from codes.io.circuits import code_from_circuit
from runner.api.choices import complete, known
from runner.options.kinds import Choice

_MATRICES = ("hx", "hz", "lx", "lz")


class InMemory(CodeFile):
    """To a task's identity this is code=file, so the command line can continue from a file."""

    def __init__(self, code: CssCode, name: str | None = None) -> None:
        super().__init__(name=name)
        self.code = code

    def build(self) -> CssCode:
        return self.code


def code_option(code: Any) -> Any:
    """The value of the `code` group."""
    if isinstance(code, str) and code in known("code"):
        return complete("code", code)
    if isinstance(code, str) and code.isidentifier() and not os.path.lexists(code):
        raise InputError(f"code={code} is no file, and none of {', '.join(known('code'))}.")
    if _is_path(code):
        code = {"path": code}
    elif _is_matrices(code):
        code = dict(zip(_MATRICES, code, strict=False))
    if isinstance(code, Mapping):
        return _from_options(dict(code))
    if isinstance(code, stim.Circuit):
        code = code_from_circuit(code, "circuit")
    elif hasattr(code, "matrix_x") and hasattr(code, "matrix_z"):
        code = css_code(type(code).__name__, code.matrix_x, code.matrix_z)
    if isinstance(code, CssCode):
        return Choice("file", InMemory(code))
    if hasattr(code, "build"):
        return code
    raise InputError(
        f"code cannot be this {type(code).__name__}. Give a name, a path, a pair of matrices "
        "(hx, hz), a CssCode, a CSS code of the qLDPC package, or a stim.Circuit."
    )


def _from_options(options: dict[str, Any]) -> Any:
    if options.keys() & {"path", *_MATRICES}:
        options.setdefault("type", "file")
    matrices = {key: options[key] for key in _MATRICES if options.get(key) is not None}
    if options.get("type") != "file" or all(map(_is_path, matrices.values())):
        return complete("code", options)
    if options.keys() - {"type", "name", *_MATRICES} or not {"hx", "hz"} <= matrices.keys():
        raise InputError("A code given as matrices takes hx and hz, and may take lx, lz and name.")
    name = None if options.get("name") is None else str(options["name"])
    return Choice("file", InMemory(css_code(name or "matrices", **matrices, recombine=True), name))


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_matrices(value: Any) -> bool:
    stacked = isinstance(value, np.ndarray) and value.ndim == 3
    return (stacked or isinstance(value, tuple | list)) and len(value) in (2, 4)
