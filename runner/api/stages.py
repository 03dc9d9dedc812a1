"""From a design to what is analysed and sampled."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from codes import CssCode, InputError
from runner.analysis.experiment import Experiment
from runner.analysis.first_order import doubtful_groups
from runner.analysis.infidelity import Infidelity
from runner.api.console import Console
from runner.circuit.frame import frame_json
from runner.circuit.program import Role, build_program
from runner.circuit.qasm import qasm_text
from runner.circuit.setting import Setting
from runner.circuit.text import RealRotations
from runner.circuit.verify import verify
from runner.design.strategies.saved import Saved
from runner.design.task import Search
from runner.installed import FORMAT_VERSION, VERSION
from runner.noise import Device
from runner.options.settings import OPTIONS, Settings
from runner.results.schemas import SCHEMAS, Row
from runner.results.tables import grade_of
from runner.sampling.postselect import Each, Soft
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import calibrate

# An option with a column of its name is recorded there. These two columns hold outcomes instead.
_AS_GIVEN = set(SCHEMAS["results"].names) - {"states", "shots"}


def check_rule(settings: Settings, multi_rotation: bool) -> None:
    """Refuse a post-selection rule that the decoder cannot serve, or that would be unsound."""
    name, rule = settings.postselect
    if isinstance(rule, Soft) and not hasattr(settings.decoder.value, rule.needs):
        raise InputError(
            f"postselect={name} needs a confidence for each shot, and "
            f"decoder={settings.decoder.name} gives none; use decoder=cluster."
        )
    rejects_on_fixed = rule.detectors(np.array([Role.FIXED])).all()
    one_risk_per_block = isinstance(rule, Soft) and not isinstance(rule, Each)
    if multi_rotation and (one_risk_per_block or not rejects_on_fixed):
        without = " without a hard rule" * isinstance(rule, Each)
        raise InputError(
            f"postselect={name} is not sound for states of several rotations{without}: it would "
            "keep attempts in which the checks saw a wrong angle. Use postselect=full or fixed, "
            "or postselect=each with postselect.hard=fixed."
        )


def build_device(settings: Settings, code: CssCode) -> Device:
    # A plug-in's own `device` need not know of maps, unless it is given one.
    mapped = {} if settings.qubit_map is None else {"qubit_map": settings.qubit_map}
    device: Device = settings.noise.value.device(code, settings.gates, **mapped)
    return device


def build_experiment(settings: Settings, search: Search) -> Experiment:
    design = search.design
    check_rule(settings, design.multi_rotation)
    infidelity = Infidelity.of(design, settings.angles(design.states))
    program = build_program(design, settings.rounds, settings.gates)
    verify(program)
    device = build_device(settings, design.code)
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
    rule, faults = settings.postselect.value, experiment.leading_faults
    sampler = InjectionSampler(settings.decoder.value, experiment.infidelity)
    kept = ~faults.touches(experiment.postselected)
    if not isinstance(rule, Soft):
        return sampler, kept
    sampler = replace(sampler, visible=experiment.visible_detectors, each=isinstance(rule, Each))
    grader = sampler.grader(experiment.dem)
    if threshold is None:
        postselected, progress = experiment.postselected, console.progress
        grade = calibrate(rule, grader, experiment.faults, postselected, seed, progress)
    else:
        grade = grade_of(threshold)
    # A fault that is always corrected does no harm, kept or not, and most faults are such.
    doubtful = list(chain.from_iterable(doubtful_groups(faults, experiment.infidelity)))
    verdicts = np.ones((len(kept), *grader.shape), bool)
    verdicts[doubtful] = grader.grade_faults(faults.select(doubtful)) <= grade
    return replace(sampler, grade=grade), (verdicts.T & kept).T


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


def qasm(experiment: Experiment, readout: Setting | str | None = "x") -> str:
    ideal = experiment.program
    program = build_program(ideal.design, ideal.rounds, ideal.gates, readout)
    return qasm_text(program, experiment.infidelity.theta, experiment.device.chip.labels)


def circuit_files(experiment: Experiment) -> Iterator[tuple[str, str]]:
    """Each exported circuit, and the frame, after the ending of its file's name."""
    note = _numbering_note(experiment.program.design.code)
    yield "stim", note + experiment.y_text
    yield "frame.json", frame_json(experiment.program)
    yield "qasm", qasm(experiment)
    if not (infidelity := experiment.infidelity).y_states:
        yield (
            "exact.stim",
            note + experiment.text(RealRotations(infidelity.theta, infidelity.rotations)),
        )


def _numbering_note(code: CssCode) -> str:
    if code.qubit_labels is None:
        return ""
    labels = " ".join(map(str, code.qubit_labels))
    return f"# Qubits 0, 1, 2, ... are these qubits of the memory circuit: {labels}\n"
