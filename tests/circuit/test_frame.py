"""The frame puts each state on the code's own operators."""

import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from statevector import Simulation, parse
from test_state_vector import DESIGNS, design_named
from workbench import experiment, search, seeds

import runner
from codes import InputError
from runner.circuit.frame import pauli_frame
from runner.circuit.text import RealRotations
from runner.design.strategies.annealed import Annealed
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.hook import Hooks
from runner.design.strategies.mixed import Mixed
from runner.design.strategies.noise_aware import NoiseAware
from runner.noise import Uniform

SMALL = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}
STRATEGIES = [GeneralK(), NoiseAware(), Annealed(0.01), Hooks(0.01), Mixed(0.01)]
STRATEGIES += [Mixed(0.01, rotation="zz")]


def assert_framed(design, rng, gates):
    """Returns whether the frame was other than the identity."""
    theta, code = rng.uniform(-math.pi, math.pi, design.states), design.code
    rounds = max(2, len(design.opening) + 1)
    run = experiment(design, Uniform(p=0), theta=theta, rounds=rounds, gates=gates)
    simulation = Simulation(parse(run.text(RealRotations(theta.tolist()))), rng, readout=False)
    x, z = (bits @ np.array(simulation.records, int) % 2 for bits in pauli_frame(run.program))
    on_x, on_z = design.basis_change
    own = SimpleNamespace(states=design.states, lx=on_x @ code.lx % 2, lz=on_z @ code.lz % 2)
    carried = (-1.0) ** x * theta + math.pi * z
    assert simulation.infidelities(own, carried) == pytest.approx(0, abs=1e-9)
    return x.any() or z.any()


@pytest.mark.parametrize("name", [name for name in DESIGNS if "grown" not in name])
def test_on_small_codes(name):
    for gates in ("cx", "cz"):
        assert_framed(design_named(name), np.random.default_rng(0), gates)


@pytest.mark.parametrize("seed", seeds(1, 6))
@pytest.mark.parametrize("strategy", STRATEGIES, ids=repr)
def test_on_random_codes(strategy, seed):
    rng, needed = np.random.default_rng(seed), []
    while len(needed) < 6 or not (any(needed) or isinstance(strategy, NoiseAware)):
        code = random_css_code(rng, int(rng.integers(5, 8)))
        try:
            design = search(strategy, code).design
        except InputError:  # no hook fits
            continue
        needed += [assert_framed(design, rng, gates) for gates in ("cx", "cz")]
        assert len(needed) < 200


@pytest.mark.parametrize("strategy", ["general_k", {"type": "mixed", "effort": 0.02}], ids=str)
def test_the_codes_own_y_reads_one_with_the_frame_and_its_file(tmp_path, strategy):
    job = runner.inject(SMALL, strategy=strategy, workers=1)
    stored = json.loads(next(job.save(tmp_path).parents[1].glob("*/*.frame.json")).read_text())
    x, z = job.frame()
    assert (stored["x"], stored["z"]) == (x.tolist(), z.tolist())

    circuit, n = job.circuit(noisy=False, readout=None), job.design.code.n
    rounds = circuit.num_measurements
    for on_x, on_z in zip(stored["lx"], stored["lz"], strict=True):
        y = 1j * stim.PauliString("*".join(f"X{q}" for q in on_x))
        y *= stim.PauliString("*".join(f"Z{q}" for q in on_z))
        circuit.append("MPP", stim.target_combined_paulis(y))
    checks = job.design.code.checks
    for check, row in enumerate(checks):
        letter = "XZ"[check >= len(job.design.code.hx)]
        circuit += stim.Circuit("MPP " + "*".join(f"{letter}{q}" for q in range(n) if row[q]))
    bits, ys, again = np.split(
        circuit.compile_sampler().sample(200), [rounds, rounds + job.states], 1
    )
    assert ys.any() and np.array_equal(ys, bits @ (x ^ z).T % 2)
    assert np.array_equal(again, bits[:, job.last_outcomes()])
    assert stored["last_outcomes"] == job.last_outcomes().tolist()
