"""Anneal a layout. A step empties one slot, and then as a rule draws a new state for it."""

from typing import NamedTuple

import numpy as np

from codes.kernels import Ints, i64, inlined, kernel
from runner.design.search.kernel_data import Lists, Record
from runner.design.search.parts.estimate import Model, Scratch, estimate
from runner.design.search.parts.layout import IN_ZERO, OUTSIDE, Graph, Layout, draw_parts, enter
from runner.design.search.random_stream import RandomStream, random_below, random_exponential

_DRAWS = 12  # per step; the one that needs the fewest more qubits in |0⟩ is estimated
_EMPTYING = 40  # one step in so many only empties its slot


class Goal(Record):
    most: int  # states
    reward: float  # for each, in the units of the estimate
    first_reward: float  # for the first, which is wanted at any cost
    temperature: float
    steps: int


class Annealer(NamedTuple):
    model: Model
    graph: Graph
    operators: Lists  # the qubits of each candidate Z̄
    choices: Ints  # [slot, first or end]: the candidates that it may take
    layout: Layout
    scratch: Scratch
    kept: Layout  # of two slots: the state that was taken out, and the best new one
    left: Ints  # scratch, per qubit
    random: RandomStream


_OLD, _NEW = 0, 1


@kernel
def anneal(annealer: Annealer, goal: Goal) -> float:
    """Take the goal's steps, and return the estimate of the layout that is left."""
    model, layout, kept, random = annealer.model, annealer.layout, annealer.kept, annealer.random
    error = estimate(model, layout, annealer.scratch)
    for _ in range(goal.steps):
        slot, before = random_below(random, len(layout.filled)), _states(layout)
        enter(layout, slot, i64(-1))
        _copy(layout, slot, kept, i64(_OLD))
        layout.filled[slot] = 0
        if kept.filled[_OLD] and random_below(random, _EMPTYING) == 0:
            changed = True
        else:
            changed = _states(layout) < goal.most and _draw(annealer, slot)
        if changed:
            enter(layout, slot, i64(1))
            proposed = estimate(model, layout, annealer.scratch)
            gain = _reward(goal, _states(layout)) - _reward(goal, before)
            if proposed - error - gain < goal.temperature * random_exponential(random):
                error = proposed
                continue
            enter(layout, slot, i64(-1))
        _copy(kept, i64(_OLD), layout, slot)
        enter(layout, slot, i64(1))
    return estimate(model, layout, annealer.scratch)


@inlined
def _draw(annealer: Annealer, slot: int) -> bool:
    """Fill the slot with a candidate Z̄, or with its old one times a Z check, in new parts."""
    layout, kept, random, graph = annealer.layout, annealer.kept, annealer.random, annealer.graph
    roles, fewest = layout.roles[slot], len(annealer.left) + 1
    first, end = annealer.choices[slot, 0], annealer.choices[slot, 1]
    # Half of the steps stay near the old state, and the others look afar.
    stays = kept.filled[_OLD] and random_below(random, 2) == 0
    for _ in range(1 + random_below(random, _DRAWS)):
        for qubit in range(len(roles)):
            roles[qubit] = IN_ZERO if stays and kept.roles[_OLD, qubit] != OUTSIDE else OUTSIDE
        if not stays:
            _multiply(roles, annealer.operators, first + random_below(random, end - first))
        while random_below(random, 2 if stays else 6) == 0:
            _multiply_by_a_check(roles, graph, annealer.left, random)
        needed = draw_parts(layout, graph, slot, annealer.left, random)
        if 0 <= needed < fewest:
            fewest, layout.filled[slot] = needed, 1
            _copy(layout, slot, kept, i64(_NEW))
    if layout.filled[slot]:
        _copy(kept, i64(_NEW), layout, slot)
    return layout.filled[slot] == 1


@inlined
def _multiply_by_a_check(roles: Ints, graph: Graph, support: Ints, random: RandomStream) -> None:
    weight = 0
    for qubit in range(len(roles)):
        support[weight] = qubit
        weight += roles[qubit] != OUTSIDE
    qubit, checks = support[random_below(random, weight)], graph.checks_of_qubit
    degree = checks.starts[qubit + 1] - checks.starts[qubit]
    if degree:
        check = checks.items[checks.starts[qubit] + random_below(random, degree)]
        _multiply(roles, graph.qubits_of_check, check)


@inlined
def _multiply(roles: Ints, operators: Lists, index: int) -> None:
    for qubit in operators.items[operators.starts[index] : operators.starts[index + 1]]:
        roles[qubit] = IN_ZERO + OUTSIDE - roles[qubit]


@inlined
def _copy(source: Layout, slot: int, target: Layout, place: int) -> None:
    for qubit in range(source.roles.shape[1]):
        target.roles[place, qubit] = source.roles[slot, qubit]
    for part in range(source.checks.shape[1]):
        target.checks[place, part] = source.checks[slot, part]
    target.filled[place] = source.filled[slot]


@inlined
def _states(layout: Layout) -> int:
    return int(np.sum(layout.filled))


@inlined
def _reward(goal: Goal, states: int) -> float:
    return goal.reward * states + goal.first_reward * (states > 0)
