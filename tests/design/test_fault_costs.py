"""Retiming's incremental fault costs against a full propagation through the circuit."""

from dataclasses import replace

import numpy as np
import pytest
from examples import random_calibration, write_calibration
from random_codes import random_css_code
from workbench import search, seeds

from codes import css_code
from codes.bits import random_hashes
from runner.analysis.score import state_signatures, weigh_faults
from runner.circuit.operations import RESETS
from runner.circuit.program import build_program
from runner.design.search.propagation import (
    SPOILED,
    Faults,
    Noise,
    final_signatures,
    list_faults,
)
from runner.design.search.retiming.annealer import anneal
from runner.design.search.retiming.constraints import Constraints
from runner.design.search.retiming.events import Events
from runner.design.search.retiming.fault_costs import FaultCosts
from runner.design.search.retiming.fault_table import NOW
from runner.design.search.retiming.rules import hard_rules
from runner.design.search.retiming.signatures import UNIT, FaultSignatures
from runner.design.search.retiming.timing import Timing
from runner.design.strategies.mixed import Mixed
from runner.noise import Si1000, Uniform


def draft_and_device(seed, folder, model=Uniform, gates="cx"):
    """A random code with hooks and sites, on a device whose parts all differ."""
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 14 + seed)
    checked = code.checks.any(axis=0)  # no timing can change the idling of the others
    code = css_code("checked", code.hx[:, checked], code.hz[:, checked])
    table = write_calibration(folder / "table.csv", random_calibration(code, rng, 1e-3))
    device = model(calibration=table, bias=[None, 20][seed % 3 == 0]).device(code, gates)
    return search(Mixed(0.004, False, ["z", "zz"][seed % 2]), code).design, device


def annealed(draft, device, work, slots=None):
    events = Events(draft)
    constraints = Constraints.of(events, hard_rules(events))
    timing = Timing.of(constraints, events.plain_slots if slots is None else slots, 0)
    costs = FaultCosts.empty(FaultSignatures.of(events, device))
    anneal(timing, costs, work, np.random.default_rng(0))
    return timing.slots, costs.table


def propagated_totals(design, device):
    """Of round 1 and a perfect round 2. X and Z checks hash into different words."""
    program, code = build_program(design, 2), design.code
    ops, noise = program.ops, Noise.of(program.ops, device)
    # A data qubit whose gates are all dropped is prepared with round 2.
    noisy = (program.op_rounds == 1) | (np.isin(ops[:, 1], RESETS) & (ops[:, 2] < code.n))
    for table in (noise.after, noise.idled, noise.waited):
        table[~noisy] = 0
    records = np.zeros((program.noisy_records + len(code.checks) + 1, 3), np.uint64)
    word = (program.detectors[:, 1] < len(code.hx)).astype(int)
    for record in program.detectors[:, 2:].T:
        np.bitwise_xor.at(records, (record, word), random_hashes(len(word), stream=5))
    states = state_signatures(design.states)
    final = final_signatures(design, records[program.noisy_records : -1, :SPOILED], states, states)
    signatures, intensities = list_faults(ops, noise, records, final)

    fires = signatures[:, :SPOILED] != 0
    wrong = np.array([int(spoiled).bit_count() for spoiled in signatures[:, SPOILED]])
    silent, one_type = intensities * ~fires.any(axis=1), ~fires.all(axis=1) & (intensities > 0)
    *_, pairs, ambiguous = weigh_faults(Faults(signatures[one_type], intensities[one_type]), states)
    idling = noise.idled * noise.idle.sum(axis=1)[np.minimum(ops[:, 2:], len(noise.idle) - 1)]
    return {
        "silent": silent @ wrong,
        "correlated": silent @ (wrong > 1),
        "second_order": pairs,
        "ambiguous": ambiguous,
        "noise": noise.after.sum() + idling.sum(),
    }


@pytest.mark.parametrize("seed", seeds(8, 24))
def test_after_thousands_of_moves_each_total_is_that_of_a_full_propagation(seed, tmp_path):
    draft, device = draft_and_device(seed, tmp_path)
    if seed % 4 >= 2:  # the states in the opposite order, so that a site's come first
        order = tuple(reversed(range(draft.states)))
        draft = replace(draft, lx=draft.lx[::-1], lz=draft.lz[::-1], rotated_states=order)
    slots, table = annealed(draft, device, 1_000_000)
    assert (slots != Events(draft).plain_slots).mean() > 0.3

    totals = {name: UNIT * table.totals[NOW][name] for name in table.totals.dtype.names}
    assert totals == pytest.approx(propagated_totals(Events(draft).timed(slots), device), rel=1e-6)
    assert totals["silent"] > 0 and totals["second_order"] > 0


@pytest.mark.parametrize("seed", seeds(2, 8))
def test_moves_leave_the_faults_that_a_fresh_start_lists(seed, tmp_path):
    """With waits and Hadamards, which the incremental costs only approximate."""
    draft, device = draft_and_device(seed, tmp_path, Si1000, "cz")
    slots, moved = annealed(draft, device, 1_000_000)
    _, fresh = annealed(draft, device, 0, slots)
    listed = [sorted(t.faults[t.faults["intensity"] != 0].tolist()) for t in (moved, fresh)]
    assert listed[0] == listed[1] and len(listed[0]) > 30
    assert moved.totals[NOW].tolist() == pytest.approx(fresh.totals[NOW].tolist(), rel=1e-9)
