"""How compiled code is declared. Every use of numba's compiler goes through these decorators.

A *kernel* is a compiled function that Python calls, and a *subroutine* one that only compiled code
calls. Unless it says that it `allocates`, a kernel works in arrays that it is handed: numba then
counts no references to them, which would take most of its time.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from codes.kernel_cache import cached

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# A cast. Given a plain 0, numba would compile the callee once more, for that literal.
i64: Any = np.int64

# `_nrt` and the wrappers are private options of numba, which pyproject.toml therefore bounds.
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}
_FAST_MATH = {"fastmath": {"nnan", "reassoc", "nsz", "arcp"}}
_jit: Any = numba.njit


def kernel(
    function: Callable | None = None, *, allocates: bool = False, fast_math: bool = False
) -> Any:
    """Cached on disk, and run without the GIL. `fast_math` lets sums and products be reordered."""
    if function is None:
        return partial(kernel, allocates=allocates, fast_math=fast_math)
    options = _COMMON | (_FAST_MATH if fast_math else {})
    return cached(function, _jit(cache=True, nogil=True, _nrt=allocates, **options))


def subroutine(function: Callable | None = None, *, fast_math: bool = False, **more: Any) -> Any:
    """It allocates nothing. It has no wrapper for Python, which would double its compile time."""
    if function is None:
        return partial(subroutine, fast_math=fast_math, **more)
    options = _COMMON | (_FAST_MATH if fast_math else {}) | more
    return _jit(_nrt=False, no_cpython_wrapper=True, **options)(function)


# A small subroutine, which LLVM copies into each caller.
inlined = partial(subroutine, forceinline=True)
# A large one with a single caller. numba copies it in first, so that LLVM optimises it only once.
part_of_caller = partial(subroutine, inline="always")
