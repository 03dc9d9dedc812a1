"""From a design to what is analysed and sampled."""

from collections.abc import Iterator

import numpy as np

from runner.analysis.experiment import Experiment
from runner.analysis.infidelity import Infidelity
from runner.api.console import Console
from runner.circuit.program import build_program
from runner.circuit.qasm import qasm_text
from runner.circuit.text import RealRotations
from runner.circuit.verify import verify
from runner.design.strategies.saved import Saved
from runner.design.task import Search
from runner.installed import FORMAT_VERSION, VERSION
from runner.options.settings import OPTIONS, Settings
from runner.results.schemas import SCHEMAS, Row
from runner.results.tables import grade_of
from runner.sampling.postselect import Soft
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import Grader, calibrate

# An option with a column of its name is recorded there. These two columns hold outcomes instead.
_AS_GIVEN = set(SCHEMAS["results"].names) - {"states", "shots"}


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


def input_columns(settings: Settings, experiment: Experiment) -> Row:
    saved = isinstance(settings.strategy.value, Saved)
    options = {name: getattr(settings, name) for name in OPTIONS if name in _AS_GIVEN}
    return {
        **{name: getattr(value, "name", value) for name, value in options.items()},
        "config": settings.config,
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
