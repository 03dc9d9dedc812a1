"""Incremental fault costs: the faults of a timing, kept up to date as its events move.

A fault *location* is a gate or rotation, the idle interval that follows it on one of its wires, or
a wire's reset and measurement. Each remembers the faults that it has put in the fault table. In a
valid round, a data qubit's signatures depend only on the order of its own events, and an ancilla's
on its own data qubits. So a move changes the locations of only a few wires.

This is a second implementation of ../propagation.py, for speed; tests/design/test_fault_costs.py
holds the two equal. It leaves out the faults whose X and Z components both fire detectors: they are
most of the list, and hardly ever matter. signatures.py says how it simplifies waits and Hadamards.
"""

from typing import Any, NamedTuple

import numpy as np

from codes.kernels import Ints, i64, inlined, subroutine
from runner.design.search.kernel_data import Record, Records
from runner.design.search.retiming.events import ANCILLA, DROPPED
from runner.design.search.retiming.fault_table import (
    NOW,
    FaultTable,
    add_fault,
    keep_or_undo_writes,
)
from runner.design.search.retiming.signatures import (
    FaultSignatures,
    Intensities,
    Signature,
    WireFaults,
)
from runner.design.search.retiming.timing import Timing

# The locations come in these blocks, of one per event. The last has one per wire instead.
_GATE, _DATA_IDLE, _ANCILLA_IDLE, _ENDS = range(4)
# The table's room. An event and its idle intervals have 21 terms, but many merge or are left out.
_FAULTS_PER_EVENT, _FAULTS_PER_WIRE = 16, 4
# The work of looking at a location, of adding a fault, and of going through 15 terms or 3.
_LOOK_WORK, _ADD_WORK, _GATE_WORK, _IDLE_WORK = 2, 2, 8, 2


class _Location(NamedTuple):
    x: Signature  # of that error on its one wire, or on a gate's data qubit
    z: Signature
    ancilla_x: Signature  # of a gate
    ancilla_z: Signature
    gate_present: int  # if so, the intensities are in `FaultSignatures.terms`
    intensities: Intensities  # of any other location


_NOTHING = Signature(0, 0)
_NOISELESS = Intensities(0, 0, 0)
_VACANT = _Location(_NOTHING, _NOTHING, _NOTHING, _NOTHING, 0, _NOISELESS)


class _Stored(Record):
    number: int
    location: _Location


class _Tally(Record):
    changes: int  # in the log
    queued: int
    work: int


class FaultCosts(NamedTuple):
    signatures: FaultSignatures
    table: FaultTable
    locations: Records  # of _Stored
    log: Records  # of _Stored: as they were before the present move
    queue: Ints  # the wires to update
    is_queued: Ints  # per wire
    tally: _Tally

    @classmethod
    def empty(cls, signatures: FaultSignatures) -> "FaultCosts":
        events, wires = len(signatures.events), len(signatures.wires)
        count = _ENDS * events + wires
        return cls(
            signatures=signatures,
            table=FaultTable.empty(
                _FAULTS_PER_EVENT * events + _FAULTS_PER_WIRE * wires, signatures.harm
            ),
            locations=_Stored.array(count, number=np.arange(count)),
            log=_Stored.array(count),
            queue=np.zeros(wires, np.int64),
            is_queued=np.zeros(wires, np.int64),
            tally=_Tally.new(),
        )


@inlined
def queue_wire(costs: FaultCosts, wire: int) -> None:
    if not costs.is_queued[wire]:
        costs.is_queued[wire], costs.queue[costs.tally.queued] = 1, wire
        costs.tally.queued += 1


@subroutine
def update_queued(costs: FaultCosts, timing: Timing) -> None:
    """Of a valid timing. Data qubits go first, as they queue the ancillas that they change."""
    for index in range(costs.tally.queued):
        if costs.queue[index] >= costs.signatures.ancillas:
            _update_data_qubit(costs, timing, costs.queue[index])
    for index in range(costs.tally.queued):
        costs.is_queued[costs.queue[index]] = 0
        if costs.queue[index] < costs.signatures.ancillas:
            _update_ancilla(costs, timing, costs.queue[index])
    costs.tally.queued = 0


@subroutine
def keep_or_undo(costs: FaultCosts, keep: bool) -> None:
    """Settle the updates since the last call."""
    keep_or_undo_writes(costs.table, keep)
    if not keep:
        for entry in range(costs.tally.changes - 1, -1, -1):
            costs.locations[costs.log[entry].number] = costs.log[entry]
    costs.tally.changes = 0


@subroutine
def _update_data_qubit(costs: FaultCosts, timing: Timing, wire: int) -> None:
    """Propagate an X and a Z backward from round 2. Each gate that detects one adds to it."""
    signatures, block = costs.signatures, len(timing.slots)
    _vacate_dropped(costs, timing, wire, block * _DATA_IDLE)
    qubit = signatures.wires[wire]
    x, z = _read(qubit.x), _read(qubit.z)
    later, later_in_x = qubit.round_two, -1  # of the wire's next event
    for slot in range(timing.load.shape[1] - 1, -1, -1):
        if timing.load[wire, slot]:
            event = timing.occupant[wire, slot]
            own, gate = signatures.events[event], costs.locations[block * _GATE + event].location
            if _read(gate.x) != x or _read(gate.z) != z:
                queue_wire(costs, timing.constraints.wires[event, ANCILLA])
            in_x = own.in_x_check
            hadamards = int(later_in_x == 1 - in_x)  # one between checks of different types
            idling = _idling(qubit, later - slot, hadamards, signatures.in_cz and in_x != hadamards)
            _set_location(costs, block * _DATA_IDLE + event, _on_one_wire(x, z, idling))
            if in_x:
                z = _product(z, _read(own.detected))
            else:
                x = _product(x, _read(own.detected))
            later, later_in_x = slot, in_x
    reset = Intensities(qubit.x_intensity, qubit.z_intensity, i64(0))
    _set_location(costs, block * _ENDS + wire, _on_one_wire(x, z, reset))


@subroutine
def _update_ancilla(costs: FaultCosts, timing: Timing, wire: int) -> None:
    """One error flips its outcome. The other spreads to the data qubits of its later gates."""
    signatures, block = costs.signatures, len(timing.slots)
    _vacate_dropped(costs, timing, wire, block * _ANCILLA_IDLE)
    ancilla, spread, later = signatures.wires[wire], _NOTHING, DROPPED
    for slot in range(timing.load.shape[1] - 1, -1, -1):
        if timing.load[wire, slot]:
            event = timing.occupant[wire, slot]
            own = signatures.events[event]
            data = costs.locations[block * _DATA_IDLE + event].location  # just after the gate
            in_x, flip = own.in_x_check, _read(own.ancilla_flip)
            x, z = (spread, flip) if in_x else (flip, spread)
            gate = _Location(_read(data.x), _read(data.z), x, z, i64(1), _NOISELESS)
            _set_location(costs, block * _GATE + event, gate)
            moments = later - slot if later != DROPPED else 1  # it is measured at once
            idling = _idling(ancilla, moments, i64(0), signatures.in_cz and not in_x)
            _set_location(costs, block * _ANCILLA_IDLE + event, _on_one_wire(x, z, idling))
            if own.is_gate:
                spread = _product(spread, gate.x if in_x else gate.z)
            later = slot
    used = later != DROPPED  # without gates, it is neither reset nor measured
    noise = Intensities(ancilla.x_intensity * used, ancilla.z_intensity * used, i64(0))
    _set_location(
        costs, block * _ENDS + wire, _on_one_wire(_read(ancilla.x), _read(ancilla.z), noise)
    )


@inlined
def _vacate_dropped(costs: FaultCosts, timing: Timing, wire: int, idle_block: int) -> None:
    on_wire = timing.constraints.events_on_wire
    for index in range(on_wire.starts[wire], on_wire.starts[wire + 1]):
        event = on_wire.items[index]
        if timing.slots[event] == DROPPED:
            for block in (idle_block, len(timing.slots) * _GATE):
                _set_location(costs, block + event, _VACANT)


@inlined
def _on_one_wire(x: Signature, z: Signature, intensities: Intensities) -> _Location:
    return _Location(x, z, _NOTHING, _NOTHING, i64(0), intensities)


@inlined
def _idling(wire: WireFaults, moments: int, hadamards: int, behind_hadamard: bool) -> Intensities:
    """The noise from an event to the wire's next operation, so many moments later."""
    idled, turned = max(moments - 1, 0), hadamards * wire.hadamard
    x = idled * wire.idle.x + moments * wire.wait.x + turned
    z = idled * wire.idle.z + moments * wire.wait.z + turned
    y = idled * wire.idle.y + moments * wire.wait.y + turned
    return Intensities(z, x, y) if behind_hadamard else Intensities(x, z, y)


@inlined
def _set_location(costs: FaultCosts, number: int, new: _Location) -> None:
    """Most do not change, so that test is compiled into the caller."""
    stored, tally = costs.locations[number].location, costs.tally
    tally.work += _LOOK_WORK
    if _read_location(stored) != new:
        costs.log[tally.changes] = costs.locations[number]
        tally.changes += 1
        tally.work += _replace_faults(costs.table, costs.signatures.terms, number, stored, new)


@subroutine
def _replace_faults(
    table: FaultTable, terms: Ints, number: int, stored: Any, new: _Location
) -> int:
    """Take a location's old faults out of the table, and put its new ones in. Returns the work."""
    old, is_gate = _read_location(stored), number < len(terms)
    stored.x.syndrome, stored.x.spoiled = new.x
    stored.z.syndrome, stored.z.spoiled = new.z
    stored.ancilla_x.syndrome, stored.ancilla_x.spoiled = new.ancilla_x
    stored.ancilla_z.syndrome, stored.ancilla_z.spoiled = new.ancilla_z
    stored.gate_present = new.gate_present
    stored.intensities.x, stored.intensities.z, stored.intensities.y = new.intensities

    work = _GATE_WORK if is_gate else _IDLE_WORK
    for term in range(1, 16 if is_gate else 4):
        if is_gate:
            was = old.gate_present * terms[number, term]
            now = new.gate_present * terms[number, term]
        else:
            was, now = old.intensities[term - 1], new.intensities[term - 1]
        table.totals[NOW].noise += now - was
        (before, was_listed), (after, now_listed) = _term(old, term), _term(new, term)
        was, now = was * was_listed, now * now_listed
        if before == after:
            was, now = 0, now - was
        if was:
            add_fault(table, before, -was)
        if now:
            add_fault(table, after, now)
        work += _ADD_WORK * ((was != 0) + (now != 0))
    return work


@inlined
def _term(at: _Location, term: int) -> tuple[Signature, bool]:
    """A Pauli term's signature, and whether it goes in the table. Masks spare the branches."""
    x, z, ancilla_x, ancilla_z = -(term & 1), -(term >> 1 & 1), -(term >> 2 & 1), -(term >> 3)
    x_syndrome = at.x.syndrome & x ^ at.ancilla_x.syndrome & ancilla_x
    z_syndrome = at.z.syndrome & z ^ at.ancilla_z.syndrome & ancilla_z
    spoiled = at.x.spoiled & x ^ at.ancilla_x.spoiled & ancilla_x
    spoiled ^= at.z.spoiled & z ^ at.ancilla_z.spoiled & ancilla_z
    return Signature(x_syndrome ^ z_syndrome, spoiled), x_syndrome == 0 or z_syndrome == 0


@inlined
def _read(record: Any) -> Signature:
    """A record's field is a view, and this is its value."""
    return Signature(record.syndrome, record.spoiled)


@inlined
def _read_location(record: Any) -> _Location:
    x, z, noise = _read(record.x), _read(record.z), record.intensities
    ancilla_x, ancilla_z = _read(record.ancilla_x), _read(record.ancilla_z)
    intensities = Intensities(noise.x, noise.z, noise.y)
    return _Location(x, z, ancilla_x, ancilla_z, record.gate_present, intensities)


@inlined
def _product(one: Signature, other: Signature) -> Signature:
    return Signature(one.syndrome ^ other.syndrome, one.spoiled ^ other.spoiled)
