"""The score that strategies rank their candidates by."""

import numpy as np

from codes.bits import random_hashes
from runner.circuit.program import Role, build_program
from runner.design.model import Design
from runner.design.search import propagation
from runner.design.task import Score
from runner.noise import Device, Rates

_ROUNDS = 3


def score_design(design: Design, rates: Device | Rates) -> Score:
    device = Device.of(rates)
    program, code = build_program(design, _ROUNDS, device.gates), design.code
    hashes = random_hashes(len(program.roles), stream=0)
    column = (program.roles > Role.PARITY).astype(int)
    # The spare last row takes the "no earlier record" index, −1.
    records = np.zeros((program.noisy_records + len(code.checks) + 1, 3), np.uint64)
    for side in (2, 3):
        np.bitwise_xor.at(records, (program.detectors[:, side], column), hashes)

    flips = propagation.final_flips(design, records[program.noisy_records : -1, :2])
    noise = propagation.noise_of(device, program.ops, len(flips[0]))
    faults = propagation.list_faults(program.ops, records, *flips, code.n, *noise)
    return Score(
        *propagation.weigh_faults(*faults, propagation.state_signatures(design.states))[:3]
    )
