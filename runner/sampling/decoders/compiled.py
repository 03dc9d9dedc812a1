"""What the cluster decoder's compiled loops share: how they are compiled, and a heap."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes import kernels

I32 = NDArray[np.int32]
U32 = NDArray[np.uint32]  # unsigned indices spare numba's checks for negative ones
F32 = NDArray[np.float32]
F64 = NDArray[np.float64]

i64 = kernels.i64
entry_point = kernels.kernel(fast_math=True)
kernel = kernels.subroutine(fast_math=True)
inlined = kernels.inlined(fast_math=True)
pasted = kernels.part_of_caller(fast_math=True)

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
