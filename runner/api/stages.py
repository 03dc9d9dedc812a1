"""From a design to what is analysed and sampled, and the identity of that task."""

from collections.abc import Iterator

import numpy as np

from runner.analysis.experiment import Experiment
from runner.analysis.infidelity import Infidelity
from runner.api.console import Console
from runner.api.settings import Settings
from runner.circuit.program import build_program
from runner.circuit.qasm import qasm_text
from runner.circuit.text import RealRotations
from runner.circuit.verify import verify
from runner.design.strategies.saved import Saved
from runner.design.task import Search
from runner.digest import digest
from runner.installed import METHOD_VERSION, VERSION
from runner.results.files import Row
from runner.results.schemas import FORMAT_VERSION
from runner.results.tables import grade_of
from runner.sampling.postselect import Soft
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import Grader, calibrate


def build_experiment(settings: Settings, search: Search) -> Experiment:
    design = search.design
    infidelity = Infidelity(settings.angles(design.states))
    program = build_program(design, settings.rounds, settings.gates)
    verify(program)
    device = settings.noise.value.device(design.code, settings.gates)
    return Experiment(
        program, device, infidelity, settings.postselect.value.detectors(program.roles)
    )


def build_sampler(
    settings: Settings,
    experiment: Experiment,
    seed: int,
    console: Console,
    threshold: float | None = None,
) -> tuple[InjectionSampler, np.ndarray]:
    """The sampler, and which single faults it keeps. A resumed run brings its `threshold`."""
    decoder, rule, faults = settings.decoder.value, settings.postselect.value, experiment.faults
    kept = ~faults.touches(experiment.postselected)
    if not isinstance(rule, Soft):
        return InjectionSampler(decoder, experiment.infidelity), kept
    grader = Grader(decoder, experiment.dem, experiment.visible_detectors)
    if threshold is None:
        grade = calibrate(rule, grader, faults, experiment.postselected, seed, console.progress)
    else:
        grade = grade_of(threshold)
    sampler = InjectionSampler(decoder, experiment.infidelity, grader.visible, grade)
    return sampler, kept & (grader.grade_faults(faults) <= grade)


def task_id(settings: Settings, experiment: Experiment, design_path: str) -> str:
    """The circuit is part of it, so counts of different circuits can never be added."""
    choices = [settings.noise, settings.objective, settings.decoder, settings.postselect]
    saved = isinstance(settings.strategy.value, Saved)
    return digest(
        METHOD_VERSION,
        None if saved else [settings.code.identity, settings.schedule],
        [choice.identity for choice in choices],
        [settings.seed, experiment.infidelity.theta, design_path],
        experiment.y_text,
    )


def input_columns(settings: Settings, experiment: Experiment) -> Row:
    names = ("noise", "strategy", "objective", "decoder", "postselect")
    saved = isinstance(settings.strategy.value, Saved)
    return {
        **{name: getattr(settings, name).name for name in names},
        **{name: getattr(settings, name) for name in ("shard", "config", "rounds", "seed")},
        "schedule": None if saved else settings.schedule,  # a saved design brings its own
        **experiment.rates._asdict(),
        "version": VERSION,
        "format_version": FORMAT_VERSION,
        "p": settings.noise.value.p,
        "max_discard": getattr(settings.postselect.value, "max_discard", None),
        "theta": list(experiment.infidelity.theta),
    }


def qasm(experiment: Experiment) -> str:
    ideal = experiment.program
    program = build_program(ideal.design, ideal.rounds, ideal.gates, readout="x")
    return qasm_text(program, experiment.infidelity.theta)


def circuit_files(experiment: Experiment) -> Iterator[tuple[str, str]]:
    """Each exported circuit, after the ending of its file's name."""
    yield "stim", experiment.y_text
    yield "qasm", qasm(experiment)
    if not experiment.infidelity.y_states:
        yield "exact.stim", experiment.text(RealRotations(experiment.infidelity.theta))
