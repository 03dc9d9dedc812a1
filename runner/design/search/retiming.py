"""Optimise round 1: when each gate happens, and which gates that act trivially are left out.

A gate is trivial while its data qubit is still in the state that its check's basis prepares.
Leaving it out removes its noise, and lets round 2 catch that qubit's preparation fault, which
the gate would have copied into round 1's outcome.
"""

from typing import NamedTuple

import numpy as np

from runner.design.model import Design
from runner.design.search import ledger as names
from runner.design.search.compiled import Ints, stream
from runner.design.search.events import Events
from runner.design.search.frame import frame_of
from runner.design.search.ledger import UNIT, Ledger
from runner.design.search.packing import DROPPED, Layout, Timing, pack
from runner.design.search.polishing import MOST_MOVES, hidden_pairs, polish
from runner.design.task import CORRELATION_PENALTY
from runner.noise import REFERENCE_P, Device, Rates

_STEP = 450  # about the work of one valid move, with the invalid ones before it
_PACKING_SHARE, _LEAST_PACKING = 0.03, 200  # of the work, for each depth; and per event
_LOOSER = 2  # the most moments to add for the sake of wishes

# In units of REFERENCE_P.
_HOT, _COLD, _STAGES = 1e-2, 1e-4, 40
_DOUBT_PRICE = 1.5  # per ambiguous fault: soft post-selection must discard them all
_NOISE_PRICE = 1.5  # per fault of any kind: they raise the discard rate and the higher orders
_PRICES = np.array(
    [1, CORRELATION_PENALTY - 1, 1, *REFERENCE_P * np.array([_DOUBT_PRICE, _NOISE_PRICE])]
)
_MOST_PAIRS = 3e7


class Retimed(NamedTuple):
    design: Design
    depth: int  # of three rounds
    error: float  # to second order, correlations counting extra
    exposure: float  # the price of its noise, and of what soft post-selection must discard or miss


def plain_opening(design: Design) -> Design:
    """Round 1 as scheduled, with each hook's check moved ahead of the X checks."""
    if not len(design.schedule.gates):
        return design
    events = Events(design)
    return events.timed(events.plain)


def retime(design: Design, rates: Device | Rates, steps: int, rng: np.random.Generator) -> Design:
    return optimise(design, Device.of(rates), steps, rng).design


def optimise(
    design: Design, device: Device, steps: int, rng: np.random.Generator, slack: int = 0
) -> Retimed:
    """Pack round 1 into as few moments as can be found, then anneal it with `slack` more."""
    events, work = Events(design), steps * _STEP
    layout, frame = events.layout(wishes=False), frame_of(events, device)
    packing = max(int(_PACKING_SHARE * work), _LEAST_PACKING * len(events.table))
    first, slots = _packed(events, layout, packing, rng)
    first = max(first - slack, 0)

    timing, ledger = Timing.of(layout, slots), Ledger.empty(layout)
    moves, state = np.zeros((MOST_MOVES, 2), np.int64), stream(rng)
    for temperature in REFERENCE_P * np.geomspace(_HOT, _COLD, _STAGES):
        polish(
            layout,
            timing,
            frame,
            ledger,
            len(design.code.checks),
            first,
            _PRICES * UNIT,
            temperature,
            work // _STAGES,
            moves,
            state,
        )

    costs = _PRICES * UNIT * ledger.totals[0]
    faults = ledger.table[ledger.table[:, 2] > 0]
    # On a large code, a sample of the faults stands for all.
    stride = int(np.ceil(max(len(faults), 1) ** 2 / _MOST_PAIRS))
    missed = stride * hidden_pairs(ledger.table, faults, stride, _DOUBT_PRICE * REFERENCE_P)
    timed, schedule = events.timed(timing.slots), design.schedule
    moments = [timing.slots[timing.slots != DROPPED] + events.origin]
    moments += [schedule.gates[:, 0] + later * schedule.period for later in (1, 2)]
    depth = len(np.unique(np.concatenate(moments)))
    return Retimed(timed, depth, costs[: names.DOUBT].sum(), costs[names.DOUBT :].sum() + missed)


def _packed(
    events: Events, layout: Layout, work: int, rng: np.random.Generator
) -> tuple[int, Ints]:
    """The first slot in use, and a valid timing."""
    state, tight = stream(rng), np.where(events.trivial, DROPPED, events.plain)
    first = int(events.plain.min())
    while first < layout.deadline.min():
        start = np.where(tight == first, rng.integers(first + 1, layout.deadline + 1), tight)
        # Left as it is, `tight` stays valid if no timing is found.
        if pack(layout, Timing.of(layout, start), first + 1, work, tight, state) < 0:
            break
        first += 1

    wished, options = events.layout(wishes=True), []
    for extra in range(min(_LOOSER, first) + 1):
        tight = tight.copy()
        broken = pack(wished, Timing.of(wished, tight), first - extra, work, tight, state)
        options.append((2 * broken + extra, first - extra, tight))
        if not broken:
            break
    return min(options, key=lambda option: option[0])[1:]
