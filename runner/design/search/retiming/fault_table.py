"""Faults by syndrome, and what they cost, as faults are added and taken away.

Faults with one signature merge, and their intensities add. Faults with one syndrome that spoil
different states are *ambiguous*: no decoder can tell them apart, and a pair of them cancels into an
undetectable error. This is the incremental form of `weigh_faults` in runner/analysis/score.py.
"""

from typing import NamedTuple

import numpy as np

from codes.bits import count_bits
from codes.kernels import inlined, kernel, subroutine
from runner.design.search.harm import Harm, harm_of
from runner.design.search.kernel_data import Record, Records
from runner.design.search.retiming.signatures import UNIT, Signature

NOW, _KEPT = 0, 1
LOG_SIZE = 1 << 18  # the most writes that can be taken back
_MOST_PAIRS = 3e7  # of faults to look up in `hidden_pair_cost`: a fraction of a second


class Totals(Record):
    """Sums of intensities, in multiples of UNIT."""

    silent: float  # of faults that fire no detector, times their harm
    correlated: float  # of those that spoil several
    second_order: float  # of pairs of ambiguous faults, times their harm
    ambiguous: float
    noise: float  # of faults of any kind; the caller keeps this one


class _Fault(Record):
    syndrome: int
    spoiled: int
    intensity: int  # 0 in an empty row


class _Overwritten(Record):
    row: int
    syndrome: int
    spoiled: int
    intensity: int


class _Tally(Record):
    writes: int  # in the log


class FaultTable(NamedTuple):
    faults: Records  # of _Fault: a hash table, with linear probing from the syndrome's low bits
    totals: Records  # of Totals: NOW, and as they were last kept
    log: Records  # of _Overwritten
    tally: _Tally
    harm: Harm

    @classmethod
    def empty(cls, most_faults: int, harm: Harm) -> "FaultTable":
        faults = _Fault.array(1 << most_faults.bit_length())
        return cls(faults, Totals.array(2), _Overwritten.array(LOG_SIZE), _Tally.new(), harm)


@inlined
def add_fault(table: FaultTable, signature: Signature, intensity: int) -> None:
    """A negative intensity takes the fault away."""
    faults, totals, mask = table.faults, table.totals[NOW], len(table.faults) - 1
    syndrome, spoiled = signature
    if syndrome == 0:
        totals.silent += float(intensity) * harm_of(table.harm, spoiled)
        totals.correlated += intensity * (table.harm.parts == 1 and count_bits(spoiled) > 1)
        return
    row, own, others, other_intensity, hidden = syndrome & mask, -1, 0, 0, 0.0
    while faults[row].intensity:
        fault = faults[row]
        if fault.syndrome == syndrome:
            if fault.spoiled == spoiled:
                own = row
            else:
                others, other_intensity = others + 1, other_intensity + fault.intensity
                hidden += fault.intensity * harm_of(table.harm, fault.spoiled ^ spoiled)
        row = (row + 1) & mask
    before = faults[own].intensity if own >= 0 else 0
    if others:
        totals.second_order += float(intensity) * hidden * UNIT
        # A single other fault is ambiguous only as long as this one is there.
        appears = np.int64(before == 0) - np.int64(before + intensity == 0)
        totals.ambiguous += intensity + (others == 1) * appears * other_intensity
    row = own if own >= 0 else row
    if before + intensity == 0:  # close the gap, so that no probe stops short
        later = (row + 1) & mask
        while faults[later].intensity:
            fault = faults[later]
            if (later - fault.syndrome) & mask >= (later - row) & mask:
                _write(table, row, fault.syndrome, fault.spoiled, fault.intensity)
                row = later
            later = (later + 1) & mask
    _write(table, row, syndrome, spoiled, before + intensity)


@inlined
def _write(table: FaultTable, row: int, syndrome: int, spoiled: int, intensity: int) -> None:
    entry = min(table.tally.writes, LOG_SIZE - 1)
    fault, old = table.faults[row], table.log[entry]
    old.syndrome, old.spoiled, old.intensity = fault.syndrome, fault.spoiled, fault.intensity
    old.row, table.tally.writes = row, entry + 1
    fault.syndrome, fault.spoiled, fault.intensity = syndrome, spoiled, intensity


@subroutine
def keep_or_undo_writes(table: FaultTable, keep: bool) -> None:
    """Settle all that was added since the last call."""
    if keep:
        table.totals[_KEPT] = table.totals[NOW]
    else:
        table.totals[NOW] = table.totals[_KEPT]
        for entry in range(table.tally.writes - 1, -1, -1):
            old = table.log[entry]
            fault = table.faults[old.row]
            fault.syndrome, fault.spoiled = old.syndrome, old.spoiled
            fault.intensity = old.intensity
    table.tally.writes = 0


def hidden_pair_cost(table: FaultTable, price: float) -> float:
    """What soft post-selection loses to pairs of faults that have the syndrome of a single one.

    It either discards that one, at `price` times its intensity, or suffers the pairs. On a large
    code, a sample of the single faults stands for all.
    """
    present = table.faults[table.faults["intensity"] > 0]
    stride = int(np.ceil(max(len(present), 1) ** 2 / _MOST_PAIRS))
    return stride * _hidden_pair_cost(table, present, stride, price)


@kernel
def _hidden_pair_cost(table: FaultTable, present: Records, stride: int, price: float) -> float:
    faults, mask, cost = table.faults, len(table.faults) - 1, 0.0
    for index in range(0, len(present), stride):
        single, wrong = present[index], 0.0
        for other in range(len(present)):
            first = present[other]
            syndrome, spoiled = single.syndrome ^ first.syndrome, single.spoiled ^ first.spoiled
            row = syndrome & mask
            while faults[row].intensity:
                second = faults[row]
                if second.syndrome == syndrome:
                    states = harm_of(table.harm, spoiled ^ second.spoiled)
                    wrong += float(first.intensity) * second.intensity * states
                row = (row + 1) & mask
        cost += min(wrong * UNIT / 2, price * single.intensity) * UNIT  # each pair was met twice
    return cost
