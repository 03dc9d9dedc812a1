"""Short ways to build codes, designs and experiments beneath the command line."""

import functools
import math

import numpy as np
import pytest
import yaml

import runner.api.components  # noqa: F401
from codes.families.bicycle import LogicalPolynomials
from codes.schedules.coloring import coloring_round
from runner.analysis.discard import acceptance_proxy
from runner.analysis.experiment import Experiment
from runner.analysis.first_order import first_order
from runner.analysis.infidelity import Infidelity
from runner.analysis.score import score_design
from runner.circuit.program import build_program
from runner.circuit.verify import verify
from runner.design.model import Design
from runner.design.objectives import Protection
from runner.design.task import DesignTask
from runner.installed import config_directory
from runner.noise import Uniform
from runner.registry import lookup
from runner.sampling.postselect import Full

UNIFORM, FULL, PROTECTION = Uniform(), Full(), Protection()


def seeds(quick, total):
    """Seeds for a property test, of which only the first few are among the quick tests."""
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, total))]


@functools.cache
def preset(name, **changes):
    options = yaml.safe_load((config_directory() / "code" / f"{name}.yaml").read_text()) | changes
    if options.get("logicals"):
        options["logicals"] = LogicalPolynomials(**options["logicals"])
    return lookup("code", options.pop("type"))(**options).build()


def search(
    strategy,
    code,
    states="auto",
    noise=UNIFORM,
    objective=PROTECTION,
    seed=0,
    workers=1,
    gates="cx",
    basis="free",
):
    device = noise.reference_device(code, gates)
    score = functools.partial(score_design, rates=device)
    schedule = code.native_round or coloring_round(code)
    return strategy.search(
        DesignTask(
            code,
            schedule,
            states,
            objective,
            device.rates,
            seed,
            score,
            workers,
            device=device,
            basis=basis,
        )
    )


def experiment(
    design, noise=UNIFORM, rule=FULL, theta=math.pi / 2, rounds=3, gates="cx", readout="ideal"
):
    program = build_program(design, rounds, gates, readout)
    verify(program)
    angles = np.broadcast_to(theta, design.states).tolist()
    device = noise.device(design.code, gates)
    return Experiment(program, device, Infidelity.of(design, angles), rule.detectors(program.roles))


def errors_of(run):
    return first_order(run.faults, ~run.faults.touches(run.postselected), run.infidelity)


def discard_of(run):
    return 1 - acceptance_proxy(run.faults, run.program.roles, run.postselected).total


@functools.cache
def worked_example():
    """Four states on the gross code, on the logicals that the paper chose."""
    code, logicals = preset("bb144"), [4, 5, 7, 10]
    bases = (
        "XZZXZXXXZZZZZZZXXZZZZZXZZZZZZXZZZZZZZZYZZZZZZXXXXXXZXXXXXZXXZXXXYZXZZXXX"
        "ZZZXXXXZZZZXXZZZZZZZZYZZZZZZZZZZZZZZZXZZZZZZXXXZXXYXXXXXZZXXXXXZXZZXXZZX"
    )
    sites, pairs = (64, 122, 38, 93), ((15, 142), (45, 108), (52, 115))
    return Design(
        code, code.native_round, bases, code.lx[logicals], code.lz[logicals], sites, pairs
    )


def assert_same_rate(hits, trials, other_hits, other_trials, sigmas=4.5):
    """Two binomial samples agree. Arrays are compared element by element."""
    pooled = (hits + other_hits) / (trials + other_trials)
    spread = np.sqrt(pooled * (1 - pooled) * (1 / trials + 1 / other_trials))
    assert np.all(np.abs(hits / trials - other_hits / other_trials) <= sigmas * spread)
