"""States of several rotations, against a state vector that knows nothing of branches."""

import functools
import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
import stim
from multi_examples import random_design, steane_sites
from statevector import Simulation, parse, single_faults
from workbench import experiment, seeds

import runner
from codes import gf2
from runner.circuit.text import RealRotations
from runner.design import storage
from runner.design.task import Search
from runner.noise import Uniform
from runner.sampling.postselect import Every

DESIGNS = {
    "sites": steane_sites,
    "hooks": lambda: random_design(np.random.default_rng(0), n=7),
    "zz": lambda: random_design(np.random.default_rng(1), "zz", n=7),
    "five parts": lambda: random_design(np.random.default_rng(2), parts=5, n=9),
    "two states": lambda: random_design(np.random.default_rng(3), states=2, n=9),
}


@functools.cache
def named(name):
    return DESIGNS[name]()


def saved(design, folder, **options):
    (folder / "design.json").write_text(storage.to_json(Search(design), {}))
    strategy = {"type": "saved", "path": folder / "design.json"}
    return runner.inject(strategy=strategy, workers=1, quiet=True, **options)


def real_lines(run):
    return parse(run.text(RealRotations(run.infidelity.theta, run.infidelity.rotations)))


def branches(run, syndrome=0, effect=0):
    """The model's outcomes with one fault: {detectors: (chance, each state's infidelity)}."""
    model, width = run.faults, run.faults.num_observables
    rotations = [f for f, flips in enumerate(model.effects) if flips >> 2 * run.infidelity.states]
    outcomes = defaultdict(lambda: [0.0, None])
    for fired in itertools.product([0, 1], repeat=len(rotations)):
        chance, detectors, flips = 1.0, syndrome, effect
        for fault, on in zip(rotations, fired, strict=True):
            chance *= model.probabilities[fault] if on else 1 - model.probabilities[fault]
            detectors ^= on * sum(1 << d for d in model.syndromes[fault])
            flips ^= on * model.effects[fault]
        bits = gf2.unpack(gf2.integers_to_words([flips], width), width)
        outcomes[detectors] = outcomes[detectors][0] + chance, run.infidelity.chances(bits)[0]
    return outcomes


def fired(simulation):
    return sum(bit << d for d, bit in enumerate(simulation.detectors))


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_every_branch_has_the_chance_and_the_angle_of_the_model(name, gates):
    design, rng = named(name), np.random.default_rng(0)
    theta = rng.uniform(-math.pi, math.pi, design.states) * (1 if gates == "cx" else 0.2)
    run = experiment(design, Uniform(p=0), theta=theta, rounds=2, gates=gates)
    expected, lines, kept, shots = branches(run), real_lines(run), 0, 60
    assert expected[0][1] == pytest.approx(0, abs=1e-12)
    for _ in range(shots):
        simulation = Simulation(lines, rng)
        kept += not fired(simulation)
        wanted = expected[fired(simulation)][1]
        assert simulation.infidelities(design, theta) == pytest.approx(wanted, abs=1e-9)
    assert abs(kept / shots - expected[0][0]) < 4 * 0.5 / shots**0.5


@pytest.mark.parametrize("part", seeds(1, 8))
@pytest.mark.parametrize("name", ["sites", "hooks", "zz"])
def test_every_single_fault_agrees_with_the_state_vector(name, part):
    """Each fault's signature comes from stim, on the circuit with that fault alone."""
    design, rng, theta = named(name), np.random.default_rng(part), -0.7
    run = experiment(design, Uniform(p=1e-3), theta=theta, rounds=2)
    lines = real_lines(run)
    analysed = run.text(run.infidelity.dialect).splitlines()
    noisy = [i for i, line in enumerate(analysed) if "(0.001)" in line]
    real = [i for i, line in enumerate(lines) if line.arguments == [0.001]]
    assert len(noisy) == len(real) > 20
    for fault in list(single_faults(lines))[part::8]:
        outcomes = branches(run, *_signature(analysed, noisy, noisy[real.index(fault.line)], fault))
        simulation = Simulation(lines, rng, fault)
        wanted = outcomes[fired(simulation)][1]
        assert simulation.infidelities(design, theta) == pytest.approx(wanted, abs=1e-9), fault


def _signature(text, noisy, at, fault):
    text = list(text)
    for index in noisy:
        measures = text[index].startswith("M")
        text[index] = text[index].replace("(0.001)", "") if measures else ""
    if fault.paulis:
        paulis = [f"{p}{q}" for p, q in zip(fault.paulis, fault.qubits, strict=True) if p != "I"]
        text[at] = f"E(0.25) {' '.join(paulis)}"
    else:  # a measured qubit is not used again before its reset
        text[at] = f"E(0.25) {'XZ'[text[at].startswith('MX')]}{fault.qubits[0]}\n{text[at]}"
    circuit = stim.Circuit("\n".join(line for line in text if "[rotation" not in line))
    errors = [line for line in circuit.detector_error_model() if line.type == "error"]
    targets = errors[0].targets_copy() if errors else []
    return (
        sum(1 << t.val for t in targets if t.is_relative_detector_id()),
        sum(1 << t.val for t in targets if t.is_logical_observable_id()),
    )


@pytest.mark.parametrize("name", DESIGNS)
def test_the_leading_order_is_the_sum_over_all_faults_and_branches(tmp_path, name):
    design, theta, p = named(name), 0.2, 1e-7
    run = experiment(design, Uniform(p), theta=theta, rounds=2, rule=Every())
    model, wrong = run.faults, 0.0
    for chance, syndrome, effect in zip(
        model.probabilities, model.syndromes, model.effects, strict=True
    ):
        if not effect >> 2 * design.states:
            kept, infidelities = branches(run, sum(1 << d for d in syndrome), effect)[0]
            wrong += chance * kept * np.mean(infidelities) if kept else 0
    row = saved(design, tmp_path, theta=theta, noise={"p": p}, rounds=2, postselect="all").analyse()
    assert row.first_order_marginal == pytest.approx(wrong / branches(run)[0][0], rel=1e-6)


def test_the_steane_code_without_noise(tmp_path):
    job = saved(steane_sites(), tmp_path, theta=0.4, noise={"p": 0})
    row = job.sample(100_000)
    assert row.state_yield_low < 0.428 < row.state_yield_high < 0.44
    assert row.error_marginal == row.trace_distance == 0 < row.error_marginal_high < 2e-4
    run = experiment(steane_sites(), Uniform(0), theta=0.4)
    assert branches(run)[0][0] == pytest.approx(0.428, abs=5e-4)
    trials = (Simulation(real_lines(run), np.random.default_rng(seed)) for seed in range(99))
    kept = next(trial for trial in trials if not fired(trial))
    assert 1 - 2 * kept.infidelities(job.design, math.pi / 2) == pytest.approx(math.sin(0.4))


@pytest.mark.parametrize("name", ["hooks", "two states"])
def test_sampling_meets_the_leading_order_and_shards_add(tmp_path, name):
    options = {"theta": 0.1, "noise": {"p": 1e-4}, "postselect": "all"}  # so no decoder can err
    jobs = [saved(named(name), tmp_path, **options, shard=shard) for shard in (0, 1)]
    rows = [job.sample(400_000) for job in jobs]
    for job in jobs:
        job.save(tmp_path)
    row, states = runner.load(tmp_path).iloc[0], runner.load(tmp_path, "states")
    assert row.infidelity_sum == pytest.approx(sum(each.infidelity_sum for each in rows))
    assert row.error_marginal_low < row.first_order_marginal < row.error_marginal_high
    assert row.error_marginal_high < 2 * row.error_marginal
    assert states.error.mean() == pytest.approx(row.error_marginal) and set(states.kind) == {
        "multi"
    }
    assert row.trace_distance == pytest.approx(states.trace_distance.mean())
    assert row.trace_distance > row.error_marginal


@pytest.mark.parametrize("rule", ["soft", "none", "each"])
def test_a_rule_that_is_not_sound_is_refused_by_name(tmp_path, rule):
    with pytest.raises(runner.InputError, match=f"postselect={rule} is not sound"):
        saved(steane_sites(), tmp_path, postselect=rule)


def test_a_design_whose_rotations_can_hide_each_other_is_refused(tmp_path):
    design = steane_sites()
    others = [q for q in range(7) if q not in design.sites]
    whole = replace(design, bases="Y" * 7, sites=(*design.sites, *others), rotated_states=(0,) * 7)
    whole = replace(whole, lz=np.ones((1, 7), np.uint8))
    with pytest.raises(runner.InputError, match="can fire together"):
        saved(whole, tmp_path)
