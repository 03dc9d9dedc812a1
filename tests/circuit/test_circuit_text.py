"""The exported circuit: its layout, its noise, and the verification of designs."""

from dataclasses import replace

import numpy as np
import pytest
import sinter
import stim
from workbench import experiment, preset, search, worked_example

from codes import InputError, Round
from runner.circuit import text
from runner.circuit.program import build_program
from runner.circuit.verify import verify
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Uniform
from runner.sampling.postselect import Every, Fixed, Full, Never


@pytest.mark.parametrize(
    ("rule", "count"), [(Never(), 0), (Fixed(), 41), (Full(), 41 + 144), (Every(), 41 + 3 * 144)]
)
def test_sinter_reads_the_postselected_detectors_from_the_fourth_coordinate(rule, count):
    circuit = experiment(worked_example(), rule=rule).circuit
    mask = np.unpackbits(sinter.post_selection_mask_from_4th_coord(circuit), bitorder="little")
    assert np.flatnonzero(mask).tolist() == list(range(count))


def test_a_hooks_own_check_counts_as_fixed():
    design = search(SurfaceHook(), preset("surface", distance=5)).design
    run = experiment(design, rule=Fixed())
    chosen = run.program.detectors[run.postselected, :2].tolist()
    assert chosen == [[1, c] for c in design.fixed_stabilizers] + [[2, design.hooks[0].check]]


def test_raw_outcomes_of_the_noiseless_circuit_have_even_parity():
    run = experiment(worked_example(), Uniform(p=0))
    raw = run.circuit.compile_sampler(seed=0).sample(50)
    converter = stim.Circuit(run.text(text.YStates())).compile_m2d_converter(
        skip_reference_sample=True
    )
    assert raw.any()
    assert not converter.convert(measurements=raw, append_observables=True).any()


def test_verification_catches_a_wrong_sign(monkeypatch):
    monkeypatch.setattr(
        text.YStates, "site", lambda self, state, qubit: [f"RY {qubit}", f"X {qubit}"]
    )
    with pytest.raises(InputError, match="wrong sign"):
        verify(build_program(worked_example(), 2))


def test_verification_catches_broken_designs():
    design = worked_example()
    clashing = design.schedule.gates.copy()
    clashing[:, 0] = np.minimum(clashing[:, 0], 6)
    broken = {
        "random": replace(design, bell_pairs=design.bell_pairs[1:]),
        "not pairs of logical": replace(design, lz=design.lz[::-1]),
        "twice": replace(design, schedule=Round(clashing, 8)),
    }
    for reason, wrong in broken.items():
        with pytest.raises(InputError, match=reason):
            verify(build_program(wrong, 2))
