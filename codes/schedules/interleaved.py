"""Rounds in which X and Z checks take turns on the same qubits, as a constraint problem.

Each orbit gets a moment. Those on a wire differ and fit in the period, and X and Z checks obey the
rule of `crossings`. Symmetry keeps the problem small, as in arXiv:2603.21499.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np

from codes.schedules.hook_errors import HookError, HookErrorEstimate
from codes.schedules.local_search import LocalSearch
from codes.schedules.round import ANCILLA_TURNAROUND
from codes.schedules.solver import Budget, new_model
from codes.schedules.symmetry import OrbitRound, Orbits

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar

_LARGE = 600  # orbits, from which the solver gives way to the local search
_LOCAL_MOVES = 16_000_000  # for all the shapes that it tries
_CONSTRAINTS_PER_CROSSING = 3  # about


def interleaved_candidates(
    groups: list[Orbits], layers: int, estimate: HookErrorEstimate, budget: Budget
) -> list[OrbitRound]:
    """The shallowest rounds found of at most `layers`, and one with a layer to spare.

    Each group in turn, and on a large code a local search, tries to take off layers and then to
    shorten the period.
    """
    code = groups[0].code
    weight, degree = (int(code.checks.sum(axis=axis).max()) for axis in (1, 0))
    least_layers, least_period = max(weight, degree), max(weight + ANCILLA_TURNAROUND, degree)
    finders: list[Callable[[int, int], OrbitRound | None]] = [
        partial(interleave, orbits, budget=budget) for orbits in groups if len(orbits) < _LARGE
    ]
    best: OrbitRound | None = None
    if not finders and layers >= least_layers:
        # The solver copes with a large problem only if it is so tight that few choices are left.
        best = interleave(groups[-1], least_layers, least_layers + ANCILLA_TURNAROUND, budget)
        layers = best.layers - 1 if best else layers
    if len(groups[-1]) >= _LARGE:
        finders.append(LocalSearch(groups[-1], estimate, budget.rng, _LOCAL_MOVES).find)
    for find in finders:
        while layers >= least_layers and (found := find(layers, layers + ANCILLA_TURNAROUND)):
            best, layers = found, found.layers - 1
        while best and (period := best.round.period - 1) >= least_period:
            if not (found := find(best.layers, period)):
                break
            best, layers = found, found.layers - 1
    if best is None:
        return []
    # So tight a round is too rigid to anneal far, so it is also solved for in other ways.
    orbits, shape = best.orbits, (best.layers, best.round.period)
    rest = [interleave(orbits, *shape, budget, estimate.worst_hooks(orbits))]
    for other in groups:
        if other is not orbits and len(other) <= len(orbits):
            rest.append(interleave(other, *shape, budget))
    rest.append(interleave(orbits, best.layers + 1, best.round.period, budget))
    return [best, *filter(None, rest)]


def interleave(
    orbits: Orbits, layers: int, period: int, budget: Budget, banned: Sequence[HookError] = ()
) -> OrbitRound | None:
    """A round of at most `layers` that can repeat at `period`, if the budget finds one."""
    if not budget.affords(len(orbits)):  # first, as listing the crossings is slow too
        return None
    if not budget.affords(_CONSTRAINTS_PER_CROSSING * len(orbits.crossings)):
        return None
    model = new_model()
    moments = [model.new_int_var(0, layers - 1, "") for _ in range(len(orbits))]
    for members, span in zip(orbits.wires, orbits.spans(period).tolist(), strict=True):
        model.add_all_different(moments[orbit] for orbit in members)
        if span < layers:
            start = model.new_int_var(0, layers - span, "")
            for orbit in members:
                model.add_linear_constraint(moments[orbit] - start, 0, span - 1)

    @cache
    def leads(a: int, b: int) -> "IntVar":
        lead = model.new_bool_var("")
        model.add(moments[a] < moments[b]).only_enforce_if(lead)
        model.add(moments[a] > moments[b]).only_enforce_if(~lead)
        return lead

    for pairs in orbits.crossings:
        first, *rest = (leads(*pair) for pair in pairs)
        if len(rest) == 1:
            model.add(first == rest[0])
        else:
            model.add_bool_xor([~first, *rest])
    for part, complement in banned:
        across = [leads(a, b) for a in part for b in complement]
        model.add_bool_or(across)
        model.add_bool_or([~lead for lead in across])
    solver = budget.solve(model)
    if solver is None:
        return None
    return OrbitRound(orbits, np.array([solver.value(moment) for moment in moments]))
