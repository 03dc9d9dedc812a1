"""What the cluster decoder's compiled loops share: how they are compiled, and a heap."""

from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

I32 = NDArray[np.int32]
U32 = NDArray[np.uint32]  # unsigned indices spare numba's checks for negative ones
F32 = NDArray[np.float32]
F64 = NDArray[np.float64]

# A cast. Given a plain 0, numba would compile the callee once more, for that literal.
i64: Any = np.int64

_jit: Any = numba.njit
_COMMON = {"error_model": "numpy", "fastmath": {"nnan", "reassoc", "nsz", "arcp"}}
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_COMMON}

# None of these allocates. Counting references to the tables would take most of a shot's time,
# and wrappers for Python most of the compiler's.
entry_point = _jit(cache=True, nogil=True, _nrt=False, no_cfunc_wrapper=True, **_COMMON)
kernel = _jit(_nrt=False, **_UNWRAPPED)
inlined = _jit(_nrt=False, forceinline=True, **_UNWRAPPED)
# For a large function with one caller: LLVM would optimise it alone, and again within that caller.
pasted = _jit(_nrt=False, inline="always", **_UNWRAPPED)

ITEM_BITS = 26  # a heap entry is a priority above an item


@inlined
def push(heap: NDArray[np.int64], size: int, priority: int, item: int) -> int:
    entry, at = priority << ITEM_BITS | item, size
    while at and heap[(at - 1) >> 1] > entry:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = entry
    return size + 1


@inlined
def pop(heap: NDArray[np.int64], size: int) -> Any:
    """Remove the item of the least priority from a heap that had `size` entries."""
    item, last = heap[0] & ((1 << ITEM_BITS) - 1), heap[size - 1]
    at, child = i64(0), i64(1)
    while child < size - 1:
        child += heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[at], at, child = heap[child], child, 2 * child + 1
    heap[at] = last
    return item
