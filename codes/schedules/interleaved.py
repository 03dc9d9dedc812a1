"""Rounds in which X and Z checks take turns on the same qubits, as a constraint problem."""

import numpy as np

from codes.schedules.orbits import Draft, Orbits
from codes.schedules.solver import Budget, new_model


def interleaved_drafts(groups: list[Orbits], layers: int, budget: Budget) -> list[Draft]:
    """The shallowest rounds found of at most `layers`, and one with a layer to spare.

    Each group in turn tries to take off layers, and then to shorten the period.
    """
    code = groups[0].code
    weight, degree = (int(code.checks.sum(axis=axis).max()) for axis in (1, 0))
    least_layers, least_period = max(weight, degree), max(weight + 2, degree)
    best: Draft | None = None
    for orbits in groups:
        while layers >= least_layers and (found := interleave(orbits, layers, layers + 2, budget)):
            best, layers = found, found.layers - 1
        while best and (period := best.round.period - 1) >= least_period:
            if not (found := interleave(orbits, best.layers, period, budget)):
                break
            best, layers = found, found.layers - 1
    if best is None:
        return []
    # Other groups of the same order allow other orders of the gates, and so does a spare layer.
    others = [
        other for other in groups if other is not best.orbits and len(other) <= len(best.orbits)
    ]
    tries = [(other, best.layers) for other in others] + [(best.orbits, best.layers + 1)]
    rest = [interleave(orbits, count, best.round.period, budget) for orbits, count in tries]
    return [best, *filter(None, rest)]


def interleave(orbits: Orbits, layers: int, period: int, budget: Budget) -> Draft | None:
    """A round of at most `layers` that can repeat at `period`, if the budget finds one."""
    if not budget.affords(len(orbits)) or not budget.affords(3 * len(orbits.rules)):
        return None
    model = new_model()
    moments = [model.new_int_var(0, layers - 1, "") for _ in range(len(orbits))]
    for members, span in zip(orbits.wires, orbits.spans(period).tolist(), strict=True):
        model.add_all_different(moments[orbit] for orbit in members)
        if span < layers:
            start = model.new_int_var(0, layers - span, "")
            for orbit in members:
                model.add_linear_constraint(moments[orbit] - start, 0, span - 1)
    leads = {}
    for x, z in sorted({pair for rule in orbits.rules for pair in rule}):
        leads[x, z] = lead = model.new_bool_var("")
        model.add(moments[x] < moments[z]).only_enforce_if(lead)
        model.add(moments[x] > moments[z]).only_enforce_if(~lead)
    for first, *rest in orbits.rules:
        if len(rest) == 1:
            model.add(leads[first] == leads[rest[0]])
        else:
            model.add_bool_xor([~leads[first], *(leads[pair] for pair in rest)])
    solver = budget.solve(model)
    if solver is None:
        return None
    return Draft(orbits, np.array([solver.value(moment) for moment in moments]))
