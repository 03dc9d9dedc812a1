"""The score that strategies rank their candidates by."""

import numpy as np

from runner.circuit.program import Role, build_program
from runner.design.model import Design
from runner.design.search import propagation
from runner.design.task import Score
from runner.noise import Rates

_ROUNDS = 3


def score_design(design: Design, rates: Rates) -> Score:
    program, code = build_program(design, _ROUNDS), design.code
    hashes = propagation.random_hashes(len(program.roles), stream=0)
    column = (program.roles > Role.PARITY).astype(int)
    # The spare last row takes the "no earlier record" index, −1.
    records = np.zeros((program.noisy_records + len(code.checks) + 1, 3), np.uint64)
    for side in (2, 3):
        np.bitwise_xor.at(records, (program.detectors[:, side], column), hashes)

    flips = propagation.final_flips(design, records[program.noisy_records : -1, :2])
    noise = propagation.intensities(rates)
    faults = propagation.list_faults(program.ops, records, *flips, code.n, noise, True)
    return Score(
        *propagation.weigh_faults(*faults, propagation.state_signatures(design.states))[:3]
    )
