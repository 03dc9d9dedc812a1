"""The cost of round 1's faults, kept up to date as its events move.

A fault's signature is a 64-bit linear hash of the detectors that it fires, when a perfect round 2
follows, and a bit for each Y state that it spoils. In a valid round, a data qubit's signatures
depend only on the order of its own events, and an ancilla's on its own data qubits. So a move
rebooks a few wires. Faults whose X and Z parts both fire detectors are left out: they are most of
the list, and hardly ever matter. The finalists are scored in full.
"""

from typing import NamedTuple

import numpy as np

from runner.design.search.compiled import Floats, Ints, inlined, routine, weight
from runner.design.search.packing import DROPPED, Layout, Timing

UNIT = 2.0**-40  # intensities are whole multiples, so that they cancel exactly
SILENT, CORRELATED, SECOND, DOUBT, NOISE = range(5)
LOG = 1 << 18  # the most writes that can be taken back


class Frame(NamedTuple):
    """All but the timing. Wires are the ancillas, then the data qubits, then one per z rotation."""

    in_x: Ints  # per event: whether its check is an X check
    spreads: Ints  # per event: 1 for a CX, 0 for a rotation
    flips: Ints  # per event: the signature of flipping its ancilla just after it
    kicks: Ints  # per event: what it adds to that of the data error which it detects
    terms: Ints  # per event: the intensity of Pauli x + 2z on the data, plus 4 times the ancilla's
    ends: Ints  # per wire: a last X and a last Z, or a wrong outcome and a wrong reset
    collapses: Ints  # per wire: the intensities of a wrong reset and a wrong outcome
    in_plus: Ints  # per wire: whether it is reset to |+⟩
    until: Ints  # per data wire: the slot of its first gate in round 2
    lulls: Ints  # [wire, as a CX's target or not, (idle moment, any moment, Hadamard), Pauli]


class Ledger(NamedTuple):
    table: Ints  # open addressing on the syndrome: rows (syndrome, spoiled states, intensity)
    groups: Ints  # what is booked: per event its gate and two lulls, then per wire its ends
    data: Ints  # per event: the signatures of X and of Z on its data qubit just after it
    totals: Floats  # by the names above; then the same before the move
    table_log: Ints
    group_log: Ints
    used: Ints  # entries of the two logs, wires waiting, and the work done
    waiting: Ints
    queued: Ints

    @classmethod
    def empty(cls, layout: Layout) -> "Ledger":
        events, wires = len(layout.wires), len(layout.wire_starts) - 1
        groups = 3 * events + wires
        return cls(
            np.zeros((1 << (16 * events + 4 * wires).bit_length(), 3), np.int64),
            np.zeros((groups, 9), np.int64),
            np.zeros((events, 4), np.int64),
            np.zeros((2, 5)),
            np.zeros((LOG, 4), np.int64),
            np.zeros((groups, 10), np.int64),
            np.zeros(4, np.int64),
            *np.zeros((2, wires), np.int64),
        )


@inlined
def _write(ledger: Ledger, slot: int, syndrome: int, spoiled: int, mass: int) -> None:
    table, log, entry = ledger.table, ledger.table_log, min(ledger.used[0], LOG - 1)
    log[entry, 0], log[entry, 1], log[entry, 2] = table[slot, 0], table[slot, 1], table[slot, 2]
    log[entry, 3], ledger.used[0] = slot, entry + 1
    table[slot, 0], table[slot, 1], table[slot, 2] = syndrome, spoiled, mass


@inlined
def _book(ledger: Ledger, syndrome: int, spoiled: int, mass: int) -> None:
    """Add a fault's intensity, or with a negative one take it away."""
    table, totals, last = ledger.table, ledger.totals, len(ledger.table) - 1
    ledger.used[3] += 2
    if syndrome == 0:
        totals[0, SILENT] += float(mass) * weight(spoiled)
        totals[0, CORRELATED] += mass * (weight(spoiled) > 1)
        return
    slot, own, rivals, rival_mass, hidden = syndrome & last, -1, 0, 0, 0
    while table[slot, 2]:
        if table[slot, 0] == syndrome:
            if table[slot, 1] == spoiled:
                own = slot
            else:
                rivals, rival_mass = rivals + 1, rival_mass + table[slot, 2]
                hidden += table[slot, 2] * weight(table[slot, 1] ^ spoiled)
        slot = (slot + 1) & last
    before = table[own, 2] if own >= 0 else 0
    if rivals:
        totals[0, SECOND] += float(mass) * hidden * UNIT
        appears = np.int64(before == 0) - np.int64(before + mass == 0)
        totals[0, DOUBT] += mass + (rivals == 1) * appears * rival_mass
    slot = own if own >= 0 else slot
    if before + mass == 0:  # close the gap, so that no search stops short
        later = (slot + 1) & last
        while table[later, 2]:
            if (later - table[later, 0]) & last >= (later - slot) & last:
                _write(ledger, slot, table[later, 0], table[later, 1], table[later, 2])
                slot = later
            later = (later + 1) & last
    _write(ledger, slot, syndrome, spoiled, before + mass)


@inlined
def _term(values: tuple, pauli: int) -> tuple[int, int, bool]:
    """The signature of a product of X and Z on two qubits, and whether it is booked."""
    a, b, c, d = -(pauli & 1), -(pauli >> 1 & 1), -(pauli >> 2 & 1), -(pauli >> 3)
    x, z = values[0] & a ^ values[4] & c, values[2] & b ^ values[6] & d
    spoiled = values[1] & a ^ values[3] & b ^ values[5] & c ^ values[7] & d
    return x ^ z, spoiled, x == 0 or z == 0


@routine
def _rebook(ledger: Ledger, frame: Frame, group: int, new: tuple) -> None:
    """A gate is (X, Z, ancilla X, ancilla Z, present). A lull is (X, Z, 0, 3 intensities, 0)."""
    row, log = ledger.groups, ledger.group_log
    old = (
        row[group, 0], row[group, 1], row[group, 2], row[group, 3], row[group, 4],
        row[group, 5], row[group, 6], row[group, 7], row[group, 8],
    )  # fmt: skip
    ledger.used[3] += 2
    if old == new:
        return
    entry = ledger.used[1]
    for column in range(9):
        log[entry, column], row[group, column] = old[column], new[column]
    log[entry, 9], ledger.used[1] = group, entry + 1
    gate = group < len(frame.terms)
    for pauli in range(1, 16 if gate else 4):
        if gate:
            was, now = old[8] * frame.terms[group, pauli], new[8] * frame.terms[group, pauli]
        else:
            was, now = old[4 + pauli], new[4 + pauli]
        ledger.totals[0, NOISE] += now - was
        before, after = _term(old, pauli), _term(new, pauli)
        was, now = was * before[2], now * after[2]
        if before[0] == after[0] and before[1] == after[1]:
            was, now = 0, now - was
        if was:
            _book(ledger, before[0], before[1], -was)
        if now:
            _book(ledger, after[0], after[1], now)
    ledger.used[3] += 8 if gate else 2


@inlined
def _lull(
    frame: Frame, wire: int, target: int, moments: int, turns: int, signatures: tuple
) -> tuple:
    """The wait of `moments` until the wire's next operation, with `turns` Hadamards."""
    rates = frame.lulls
    idle = max(moments - 1, 0)
    x = idle * rates[wire, target, 0, 1] + moments * rates[wire, target, 1, 1]
    z = idle * rates[wire, target, 0, 2] + moments * rates[wire, target, 1, 2]
    y = idle * rates[wire, target, 0, 3] + moments * rates[wire, target, 1, 3]
    turned = turns * rates[wire, target, 2, 1]
    return (*signatures, 0, x + turned, z + turned, y + turned, 0)


@inlined
def queue(ledger: Ledger, wire: int) -> None:
    if not ledger.queued[wire]:
        ledger.queued[wire], ledger.waiting[ledger.used[2]] = 1, wire
        ledger.used[2] += 1


@routine
def update(layout: Layout, timing: Timing, frame: Frame, ledger: Ledger, checks: int) -> None:
    """Rebook the queued wires: data qubits first, as they queue the ancillas that they change."""
    for index in range(ledger.used[2]):
        if ledger.waiting[index] >= checks:
            _update_wire(layout, timing, frame, ledger, ledger.waiting[index], checks)
    for index in range(ledger.used[2]):
        ledger.queued[ledger.waiting[index]] = 0
        if ledger.waiting[index] < checks:
            _update_wire(layout, timing, frame, ledger, ledger.waiting[index], checks)
    ledger.used[2] = 0


@routine
def _update_wire(
    layout: Layout, timing: Timing, frame: Frame, ledger: Ledger, wire: int, checks: int
) -> None:
    ancilla = wire < checks
    events, data, groups, ends = len(layout.wires), ledger.data, ledger.groups, frame.ends
    lulls, nothing = events * (1 + ancilla), (0, 0, 0, 0, 0, 0, 0, 0, 0)
    for entry in range(layout.wire_starts[wire], layout.wire_starts[wire + 1]):
        event = layout.wire_events[entry]
        if timing.slots[event] == DROPPED:
            _rebook(ledger, frame, lulls + event, nothing)
            _rebook(ledger, frame, event, nothing)
    x, x_spoils, z, z_spoils = ends[wire, 0], ends[wire, 1], ends[wire, 2], ends[wire, 3]
    spread = spoils = 0
    later, later_in_x = (-1 if ancilla else frame.until[wire]), -1
    for slot in range(timing.load.shape[1] - 1, -1, -1):
        if not timing.load[wire, slot]:
            continue
        event = timing.holder[wire, slot]
        in_x = frame.in_x[event]
        if ancilla:
            flip = (frame.flips[event, 0], frame.flips[event, 1])
            own = (spread, spoils, *flip) if in_x else (*flip, spread, spoils)
            seen = (data[event, 0], data[event, 1], data[event, 2], data[event, 3])
            _rebook(ledger, frame, event, (*seen, *own, 1))
            spread ^= seen[2 - 2 * in_x] * frame.spreads[event]
            spoils ^= seen[3 - 2 * in_x] * frame.spreads[event]
            turns, target = 0, 1 - in_x
        else:
            own = (x, x_spoils, z, z_spoils)
            for column in range(4):
                data[event, column] = own[column]
                if groups[event, column] != own[column]:
                    queue(ledger, layout.wires[event, 0])
            if in_x:
                z, z_spoils = z ^ frame.kicks[event, 0], z_spoils ^ frame.kicks[event, 1]
            else:
                x, x_spoils = x ^ frame.kicks[event, 0], x_spoils ^ frame.kicks[event, 1]
            turns = int(later_in_x == 1 - in_x)
            target = in_x ^ turns
        moments = later - slot if later >= 0 else 1
        _rebook(ledger, frame, lulls + event, _lull(frame, wire, target, moments, turns, own))
        later, later_in_x = slot, in_x
    reset, outcome = frame.collapses[wire, 0], frame.collapses[wire, 1]
    if ancilla:
        used = later >= 0
        booked = (x, x_spoils, z, z_spoils, 0, outcome * used, reset * used, 0, 0)
    else:
        plus = frame.in_plus[wire]
        booked = (x, x_spoils, z, z_spoils, 0, reset * (1 - plus), reset * plus, 0, 0)
    _rebook(ledger, frame, 3 * events + wire, booked)


@routine
def settle(ledger: Ledger, accept: bool) -> None:
    """Keep the bookings since the last call, or take them back."""
    table, log, groups = ledger.table, ledger.table_log, ledger.group_log
    if not accept:
        for entry in range(ledger.used[0] - 1, -1, -1):
            for column in range(3):
                table[log[entry, 3], column] = log[entry, column]
        for entry in range(ledger.used[1] - 1, -1, -1):
            group = groups[entry, 9]
            for column in range(9):
                ledger.groups[group, column] = groups[entry, column]
            for column in range(4 if group < len(ledger.data) else 0):
                ledger.data[group, column] = groups[entry, column]
    for name in range(5):
        ledger.totals[np.int64(accept), name] = ledger.totals[1 - accept, name]
    ledger.used[0] = ledger.used[1] = 0
