"""Where compiled kernels are cached, and when a cached one is out of date.

numba looks only at the file of the function that it caches. It would miss an edit to a subroutine,
a constant or a named tuple in another file, and run the old code. So the name under which a kernel
is cached holds a hash of everything that its module can compile in.
"""

import atexit
import hashlib
import inspect
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from numbers import Number
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_PACKAGES = ("codes.", "runner.")


def cached(function: Any, compiler: Callable[[Callable], Any]) -> Any:
    """Hand `function` to numba under that name, and delete what was cached under earlier ones."""
    stem = f"{Path(inspect.getfile(function)).stem}.{function.__qualname__}."
    key = _source_hash(function.__module__) + _source_hash("codes.kernels")[:4]
    function.__qualname__ += f".{key}"
    compiled = compiler(function)
    with suppress(OSError, AttributeError):  # with NUMBA_DISABLE_JIT there is no cache
        for path in Path(compiled.stats.cache_path).glob(f"{stem}*.nb[ci]"):
            if key not in path.name:
                path.unlink()
    return compiled


@cache
def _source_hash(name: str) -> str:
    """Of a module's text, its constants, and the modules that compiled code can reach from it."""
    module = sys.modules[name]
    digest = hashlib.sha256(Path(inspect.getfile(module)).read_bytes())
    for value in list(vars(module).values()):
        if _is_constant(value):
            digest.update(repr(np.asarray(value, object).tolist()).encode())
        elif (home := _home(value)) != name and home.startswith(_PACKAGES):
            digest.update(_source_hash(home).encode())
    return digest.hexdigest()[:16]


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, Number | np.ndarray)


def _home(value: Any) -> str:
    """Where a module, a compiled function or a named tuple comes from. Nothing else compiles."""
    if inspect.ismodule(value):
        return "" if hasattr(value, "__path__") else value.__name__
    return value.__module__ if is_jitted(value) or hasattr(value, "_fields") else ""


def ensure_kernel_cache() -> None:
    """numba raises if it can write nowhere, as in a read-only install with no home folder."""
    try:
        numba.njit(cache=True)(lambda: None)  # only looks for a folder; nothing is compiled
    except RuntimeError:
        folder = os.environ["NUMBA_CACHE_DIR"] = _private_folder()
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]


def _private_folder() -> str:
    """The cache holds machine code, so a folder that someone else could write to will not do."""
    with suppress(OSError, AttributeError):  # Windows has no getuid
        folder = Path(tempfile.gettempdir(), f"qldpc-injection-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return str(folder)
    fresh = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, fresh, ignore_errors=True)
    return fresh


ensure_kernel_cache()
