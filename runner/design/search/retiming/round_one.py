"""From a draft to a design with its round 1 timed."""

from typing import NamedTuple

import numpy as np

from codes.schedules.round import COUNTED_ROUNDS
from runner.design.model import Design
from runner.design.search.retiming.annealer import AMBIGUITY_PRICE, anneal, priced
from runner.design.search.retiming.constraints import Constraints
from runner.design.search.retiming.events import DROPPED, Events
from runner.design.search.retiming.fault_costs import FaultCosts
from runner.design.search.retiming.fault_table import NOW, hidden_pair_cost
from runner.design.search.retiming.packing import pack
from runner.design.search.retiming.rules import hard_rules
from runner.design.search.retiming.signatures import FaultSignatures
from runner.design.search.retiming.timing import Timing
from runner.noise import Device

_STEP_WORK = 450  # about that of one valid step, with the invalid ones before it
_PACKING_SHARE = 0.03  # of the annealer's work, for each depth that is tried
_LEAST_PACKING_PER_EVENT = 200


class Retimed(NamedTuple):
    design: Design
    depth: int  # of COUNTED_ROUNDS rounds
    error: float  # wrong states to second order, with correlated ones counting extra
    penalty: float  # the price of its noise, and of what soft post-selection must discard or miss


def plain_round_one(draft: Design) -> Design:
    if not len(draft.schedule.gates):
        return draft
    events = Events(draft)
    return events.timed(events.plain_slots)


def retime_round_one(
    draft: Design,
    device: Device,
    steps: int,
    rng: np.random.Generator,
    spare_moments: int = 0,
    guards_first: bool = False,
) -> Retimed:
    """Pack round 1 into as few moments as can be found, then anneal it in `spare_moments` more.

    `guards_first` suits a draft with many exposed qubits: no guard is given up to save a moment.
    """
    events, work = Events(draft), steps * _STEP_WORK
    rules = hard_rules(events)
    packing = max(int(_PACKING_SHARE * work), _LEAST_PACKING_PER_EVENT * len(events.checks))
    slots, first_slot = pack(events, rules, packing, rng, guards_first)

    # The fault costs now take the place of the soft constraints.
    timing = Timing.of(Constraints.of(events, rules), slots, max(first_slot - spare_moments, 0))
    costs = FaultCosts.empty(FaultSignatures.of(events, device))
    anneal(timing, costs, work, rng)

    error, *penalties = priced(costs.table.totals[NOW], draft.rotations_per_state)
    penalty = sum(penalties) + hidden_pair_cost(costs.table, AMBIGUITY_PRICE)
    gates, period = draft.schedule.gates, draft.schedule.period
    moments = [timing.slots[timing.slots != DROPPED] + events.origin]
    moments += [gates[:, 0] + later * period for later in range(1, COUNTED_ROUNDS)]
    depth = len(np.unique(np.concatenate(moments)))
    unit = costs.table.harm.unit
    return Retimed(events.timed(timing.slots), depth, error * unit, penalty * unit)
