"""Every strategy against a state vector, with real rotations."""

import functools
import math

import numpy as np
import pytest
import stim
from examples import hook_and_site
from random_codes import random_css_code
from statevector import Simulation, parse, single_faults
from workbench import errors_of, experiment, preset, search

from codes import InputError, css_code, gf2
from codes.schedules.coloring import coloring_round
from runner.circuit.text import PauliFrame, RealRotations
from runner.design.model import Design, Hook
from runner.design.search.retiming import plain_round_one
from runner.design.strategies.annealed import Annealed
from runner.design.strategies.general_k import GeneralK
from runner.design.strategies.hook import Hooks
from runner.design.strategies.mixed import Mixed
from runner.design.strategies.noise_aware import NoiseAware
from runner.design.strategies.surface_hook import SurfaceHook
from runner.design.task import Search
from runner.noise import Uniform
from runner.sampling.postselect import Every

ANNEALED, HOOKS, MIXED = Annealed(effort=0.1), Hooks(effort=0.1), Mixed(effort=0.1)


def code_of(n, hx, hz, *logicals):
    return css_code("toy", *(gf2.from_supports(rows, n) for rows in (hx, hz, *logicals)))


def heavy_steane():
    """X̄ and Z̄ overlap on three qubits, so Ȳ has a minus sign and needs a Bell pair."""
    checks = [[0, 2, 4, 6], [1, 2, 5, 6], [3, 4, 5, 6]]
    return code_of(7, checks, checks, [[0, 1, 2]], [[0, 1, 2]])


def iceberg(n, copies=1):
    return code_of(n, [range(n)], [range(n)] * copies)


def toric():
    stars = [[0, 1, 4, 6], [0, 1, 5, 7], [2, 3, 4, 6]]
    return code_of(8, stars, [[0, 2, 4, 5], [1, 3, 4, 5], [0, 2, 6, 7]])


def three_kinds():
    """The smallest surface code has a hook. No check can protect qubit 5 or 6, and 4 needs none."""
    return code_of(7, [[0, 1], [2, 3], [5, 6]], [[0, 1, 2, 3]])


def hook_and_encoder():
    """The encoder spreads the site over qubits 1 and 2, and then a hook rotates qubit 1 again."""
    hz = [[1, 2, 3, 5], [2, 5], [0, 1, 2, 3]]
    code = code_of(6, [[0, 1, 2, 3, 5]], hz, [[1, 3, 4], [4]], [[1, 5], [1, 2, 4]])
    hooks, encoder = (Hook(1, 5, 1, 0),), ((1, 4), (2, 4))
    draft = Design(
        code, coloring_round(code), "ZXXXYX", code.lx, code.lz, (4,), hooks=hooks, encoder=encoder
    )
    return Search(plain_round_one(draft))


DESIGNS = {
    "general_k": lambda: search(GeneralK(), iceberg(4)),
    "general_k toric": lambda: search(GeneralK(), toric()),
    "noise_aware": lambda: search(NoiseAware(), iceberg(4)),
    "noise_aware Bell": lambda: search(NoiseAware(), heavy_steane()),
    "annealed": lambda: search(ANNEALED, iceberg(4)),
    "annealed toric": lambda: search(ANNEALED, toric()),
    "annealed surface": lambda: search(ANNEALED, preset("surface", distance=3)),
    "hook": lambda: search(HOOKS, preset("surface", distance=2)),
    "two hooks": lambda: search(HOOKS, iceberg(6, copies=2), states=2),
    "hook surface": lambda: search(HOOKS, preset("surface", distance=3)),
    "surface_hook": lambda: search(SurfaceHook(), preset("surface", distance=3)),
    "surface_hook grown": lambda: search(SurfaceHook(2), preset("surface", distance=3)),
    "surface_hook zz": lambda: search(SurfaceHook(rotation="zz"), preset("surface", distance=2)),
    "surface_hook zz grown": lambda: search(SurfaceHook(2, "zz"), preset("surface", distance=3)),
    "hook zz": lambda: search(Hooks(0.3, rotation="zz"), preset("surface", distance=3)),
    "mixed": lambda: search(MIXED, three_kinds()),
    "mixed zz": lambda: search(Mixed(0.1, rotation="zz"), three_kinds()),
    "hook and site": lambda: Search(hook_and_site("z")),
    "zz hook and site": lambda: Search(hook_and_site("zz")),
    "hook and encoder": hook_and_encoder,
}


@functools.cache
def design_named(name):
    return DESIGNS[name]().design


def assert_prepares(design, theta, rng, gates="cx"):
    rounds = max(2, len(design.opening) + 1)
    run = experiment(design, Uniform(p=0), theta=theta, rounds=rounds, gates=gates)
    simulation = Simulation(parse(run.text(RealRotations(run.infidelity.theta))), rng)
    assert not any(simulation.detectors)
    assert simulation.infidelities(design, theta) == pytest.approx(0, abs=1e-9)
    assert simulation.infidelities(design, theta + 0.5) == pytest.approx(math.sin(0.25) ** 2)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_right_state_at_a_quarter_turn_and_at_random_angles(name):
    design, rng = design_named(name), np.random.default_rng(1)
    assert_prepares(design, math.pi / 4, rng)
    for gates in ("cx", "cz"):
        assert_prepares(design, rng.uniform(-math.pi, math.pi, design.states), rng, gates)


def test_the_mixed_cases_have_every_kind_of_state():
    for name in ("mixed", "mixed zz"):
        assert set(design_named(name).kinds) == {"hook", "site", "bare"}


def test_the_bell_case_has_a_bell_pair():
    assert len(design_named("noise_aware Bell").bell_pairs) == 1


@pytest.mark.parametrize(
    "strategy", [GeneralK(), NoiseAware(), Annealed(0.01), Hooks(0.01), Mixed(0.01)], ids=repr
)
def test_the_right_state_on_random_codes(strategy):
    checked = 0
    for seed in range(60 if type(strategy) is Hooks else 16):  # few random codes have a hook
        rng = np.random.default_rng(seed)
        code = random_css_code(rng, int(rng.integers(4, 9)))
        try:
            design = search(strategy, code, "max", seed=seed).design
        except InputError as error:
            assert "found no hook" in str(error)
            continue
        theta = rng.uniform(-math.pi, math.pi, design.states)
        for gates in ("cx", "cz"):
            assert_prepares(design, theta, rng, gates)
        checked += 1
    assert checked >= 3


def predicted(run, frame_text, fault):
    """What the product's error model says that this one fault fires and spoils."""
    # Both dialects spell a rotation in as many lines, so a fault keeps its line number.
    quiet = []
    for index, line in enumerate(frame_text.splitlines()):
        name, _, targets = line.partition(") ")
        if name.startswith(("M(", "MX(")):
            gate, wrong = name.split("(")[0], fault.qubits[0] if index == fault.line else None
            quiet += [f"{gate}({0.1 * (int(q) == wrong)}) {q}" for q in targets.split()]
        elif index == fault.line:
            paulis = [
                f"{p}{q}" for p, q in zip(fault.paulis, fault.qubits, strict=True) if p != "I"
            ]
            quiet.append(f"E(0.1) {' '.join(paulis)}")
        elif not name.startswith(("DEPOLARIZE", "X_ERROR", "Z_ERROR")):
            quiet.append(line)
    dem = stim.Circuit("\n".join(quiet)).detector_error_model()
    events, flips, _ = dem.compile_sampler().sample(
        1, recorded_errors_to_replay=np.ones((1, dem.num_errors), bool)
    )
    return events[0].tolist(), run.infidelity.chances(flips.astype(np.uint8))[0]


SLOW = ["annealed toric", "noise_aware Bell", "hook surface", "hook zz", "mixed"]
SLOW += ["zz hook and site"]


@pytest.mark.parametrize(
    ("name", "gates"),
    [
        *((name, "cx") for name in ("general_k", "annealed", "hook", "two hooks", "mixed zz")),
        ("surface_hook zz", "cx"),
        ("hook and encoder", "cx"),
        ("hook and site", "cz"),
        ("zz hook and site", "cz"),
        *(pytest.param(name, "cx", marks=pytest.mark.slow) for name in SLOW),
        pytest.param("noise_aware Bell", "cz", marks=pytest.mark.slow),
    ],
)
def test_the_predicted_infidelity_of_every_single_fault(name, gates):
    design, rng = design_named(name), np.random.default_rng(2)
    theta = rng.uniform(0.2, 1.3, design.states)
    run = experiment(design, Uniform(p=1e-6), Every(), theta, rounds=2, gates=gates)
    lines = parse(run.text(RealRotations(theta.tolist())))
    frame_text = run.text(PauliFrame(design.states))
    total = marginal = 0
    for fault in single_faults(lines):
        simulation = Simulation(lines, rng, fault)
        detectors, chances = predicted(run, frame_text, fault)
        assert simulation.detectors == detectors, fault
        infidelities = simulation.infidelities(design, theta)
        assert np.abs(infidelities - chances).max() < 1e-9, fault
        if not any(detectors):
            total += fault.probability * simulation.block_infidelity(design, theta)
            marginal += fault.probability * infidelities.mean()
    assert total > 0
    assert errors_of(run).total == pytest.approx(total, rel=1e-4)
    assert errors_of(run).marginal == pytest.approx(marginal, rel=1e-4)
