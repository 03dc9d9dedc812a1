"""A list, a set and a heap for kernels, each in arrays of a fixed capacity."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from codes.kernels import Ints, i64, inlined, part_of_caller
from codes.structs import struct

I32 = NDArray[np.int32]
U32 = NDArray[np.uint32]  # unsigned indices spare numba's checks for negative ones
F32 = NDArray[np.float32]

NONE = -1  # in place of a fault, a detector or a place in a list
_ITEM_BITS = 26  # a heap entry is a priority above an item, of which there may be 67 million


@struct
class IntList:
    items: Ints
    size: int = 0


def new_list(capacity: int) -> IntList:
    return IntList(np.empty(capacity, np.int64))


@inlined
def append(to: IntList, item: Any) -> None:
    to.items[np.uint64(to.size)] = item
    to.size += 1


@part_of_caller
def listed(of: IntList) -> Ints:
    return of.items[: np.uint64(of.size)]


@struct
class IntSet:
    members: IntList
    places: I32  # per number, its place among the members, or NONE


def new_set(capacity: int) -> IntSet:
    return IntSet(new_list(capacity), np.full(capacity, NONE, np.int32))


@inlined
def toggle(within: IntSet, item: Any) -> int:
    """Add the item and return 1, or take it out and return −1."""
    members, places = within.members, within.places
    if places[item] == NONE:
        places[item] = members.size
        append(members, item)
        return 1
    members.size -= 1
    last = members.items[members.size]
    members.items[places[item]], places[last] = last, places[item]
    places[item] = NONE
    return -1


@inlined
def clear(within: IntSet) -> None:
    for item in listed(within.members):
        within.places[item] = NONE
    within.members.size = 0


@inlined
def push(heap: IntList, priority: Any, item: Any) -> None:
    entries, entry, at = heap.items, priority << _ITEM_BITS | item, heap.size
    while at and entries[(at - 1) >> 1] > entry:
        entries[at] = entries[(at - 1) >> 1]
        at = (at - 1) >> 1
    entries[at] = entry
    heap.size += 1


@inlined
def least_priority(heap: IntList) -> Any:
    return heap.items[0] >> _ITEM_BITS


@inlined
def pop(heap: IntList) -> Any:
    """Remove and return the item of the least priority."""
    entries, size = heap.items, heap.size - 1
    item, last = entries[0] & ((1 << _ITEM_BITS) - 1), entries[size]
    at, child = i64(0), i64(1)
    while child < size:
        child += entries[child + 1] < entries[child]
        if entries[child] >= last:
            break
        entries[at], at, child = entries[child], child, 2 * child + 1
    entries[at], heap.size = last, size
    return item
