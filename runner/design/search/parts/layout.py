"""A layout: each state's Z̄ and its parts. A state occupies a *slot*, which may also be empty."""

from typing import NamedTuple

import numpy as np

from codes.kernels import Ints, inlined, subroutine
from runner.design.search.kernel_data import Lists
from runner.design.search.random_stream import RandomStream, random_below

# What a qubit is to one state. Its parts are numbered from 1.
OUTSIDE, IN_ZERO = 0, -1
NO_CHECK = -1  # for a part that is rotated in place

_TRIES = 6  # checks that are looked at for each part; the one that covers most is taken
_NEEDED = 3  # how much more a qubit counts there if another state rotates it, as it cannot be |0⟩


class Graph(NamedTuple):
    """The Z checks."""

    qubits_of_check: Lists
    checks_of_qubit: Lists


class Layout(NamedTuple):
    roles: Ints  # [slot, qubit]
    checks: Ints  # [slot, part]: the Z check of its hook
    filled: Ints  # per slot: 0 or 1
    # The rest count the states that have been entered, which leaves out one that is being drawn.
    zero_for: Ints  # per qubit: how many need it in |0⟩
    rotated_by: Ints  # per qubit: how many have it in a part
    taken: Ints  # per Z check: whether it has a hook

    @classmethod
    def empty(cls, slots: int, parts: int, qubits: int, z_checks: int) -> "Layout":
        shapes = [(slots, qubits), (slots, parts), slots, qubits, qubits, z_checks]
        return cls(*(np.zeros(shape, np.int64) for shape in shapes))


@subroutine
def enter(layout: Layout, slot: int, change: int) -> None:
    """Add a slot's state to the counts, or with a `change` of −1 take it out."""
    if not layout.filled[slot]:
        return
    for qubit in range(layout.roles.shape[1]):
        layout.zero_for[qubit] += change * (layout.roles[slot, qubit] == IN_ZERO)
        layout.rotated_by[qubit] += change * (layout.roles[slot, qubit] > 0)
    for check in layout.checks[slot]:
        if check != NO_CHECK:
            layout.taken[check] += change


@subroutine
def draw_parts(layout: Layout, graph: Graph, slot: int, left: Ints, random: RandomStream) -> int:
    """Split the slot's Z̄, whose qubits are all marked IN_ZERO. `left` is scratch.

    Returns how many more qubits it needs in |0⟩, or −1 if one of those is rotated.
    """
    roles, parts, count = layout.roles[slot], layout.checks.shape[1], 0
    for qubit in range(len(roles)):
        if _is_open(layout, roles, qubit):
            left[count], count = qubit, count + 1
    for part in range(parts):
        most = count - (parts - 1 - part)  # each later part needs a qubit
        if most < 1:
            return -1
        check, qubit = _best_check(layout, graph, slot, part, left[:count], random)
        roles[qubit], size = part + 1, 1
        if check != NO_CHECK:
            on_check = graph.qubits_of_check
            for other in on_check.items[on_check.starts[check] : on_check.starts[check + 1]]:
                if size < most and _is_open(layout, roles, other):
                    roles[other], size = part + 1, size + 1
        layout.checks[slot, part] = check if size > 1 else NO_CHECK
        remaining = 0
        for index in range(count):
            left[remaining] = left[index]
            remaining += roles[left[index]] == IN_ZERO
        count = remaining
    for qubit in left[:count]:
        if layout.rotated_by[qubit]:
            return -1
    return count


@inlined
def _is_open(layout: Layout, roles: Ints, qubit: int) -> bool:
    """Whether a qubit of this Z̄ is neither in a part yet, nor in |0⟩ for another state."""
    return roles[qubit] == IN_ZERO and not layout.zero_for[qubit]


@inlined
def _best_check(
    layout: Layout, graph: Graph, slot: int, part: int, left: Ints, random: RandomStream
) -> tuple[int, int]:
    """A free Z check or NO_CHECK, and an open qubit of it."""
    on_qubit, on_check, roles = graph.checks_of_qubit, graph.qubits_of_check, layout.roles[slot]
    best, chosen, start = 0, NO_CHECK, left[random_below(random, len(left))]
    for _ in range(random_below(random, 2 * _TRIES + 1)):
        qubit = left[random_below(random, len(left))]
        degree = on_qubit.starts[qubit + 1] - on_qubit.starts[qubit]
        if not degree:
            continue
        check = on_qubit.items[on_qubit.starts[qubit] + random_below(random, degree)]
        is_free, covered = not layout.taken[check], 0
        for earlier in range(part):
            is_free &= layout.checks[slot, earlier] != check
        for other in on_check.items[on_check.starts[check] : on_check.starts[check + 1]]:
            covered += _is_open(layout, roles, other) * (
                1 + _NEEDED * (layout.rotated_by[other] > 0)
            )
        if is_free and covered > best:
            best, chosen, start = covered, check, qubit
    return chosen, start
