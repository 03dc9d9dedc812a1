"""One run, from settings to files: code → design → circuit → analysis → samples → results."""

import time
import warnings

import numpy as np

from codes import CssCode, InputError
from runner.analysis.experiment import Experiment
from runner.analysis.infidelity import Infidelity
from runner.api.console import Console
from runner.api.designing import build_code, obtain_design
from runner.api.settings import Settings
from runner.circuit.program import build_program
from runner.circuit.text import RealRotations
from runner.circuit.verify import verify
from runner.design.strategies.saved import Saved
from runner.design.task import Search
from runner.digest import digest
from runner.installed import VERSION
from runner.results import tables
from runner.results.record import Record
from runner.results.schemas import FORMAT_VERSION
from runner.results.store import Row, Store
from runner.sampling.collect import sinter_task
from runner.sampling.counts import Counts
from runner.sampling.postselect import Soft
from runner.sampling.quota import Quota, fill
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import THRESHOLDS, Grader, calibrate

_HOPELESS = 0.01  # an acceptance below this earns a warning


def execute(settings: Settings, console: Console) -> Row:
    store = Store(settings.out)
    code, schedule = build_code(settings)
    _check_decoder(settings, code)
    started = time.monotonic()
    search, design_path = obtain_design(settings, code, schedule, store, console)
    seconds = time.monotonic() - started

    experiment = build_experiment(settings, search)
    task = sinter_task(experiment, settings.decoder.value)
    task_id = _task_id(settings, experiment, design_path)
    run_id = f"{task_id}-{settings.shard}"
    with store.lock(run_id, lambda: console.note("Waiting for another job on this same run.")):
        earlier, counts = store.read_run(run_id) or ({}, Counts())
        columns = _input_columns(settings, experiment) | tables.design_columns(search)
        columns |= {
            "code": code.name,
            "design_path": design_path,
            "circuit_path": _write_circuits(store, experiment, task_id),
            "seconds_design": earlier.get("seconds_design", seconds),
        }
        sampler, kept = build_sampler(
            settings, experiment, int(task_id, 16), console, earlier.get("risk_threshold")
        )
        keys = {"run_id": run_id, "task_id": task_id}
        record = Record(store, keys, columns, experiment, sampler, kept)
        record.describe(search)
        record.save(counts)

        quota = Quota(settings.shots, settings.max_errors)
        if not quota.met(counts, sampler.grade):
            _warn_if_hopeless(record.acceptance, quota, settings)
            counts = fill(
                quota, counts, sampler, task, settings.workers, record.save, console.progress
            )
        return record.row(counts)


def build_experiment(settings: Settings, search: Search) -> Experiment:
    program = build_program(search.design, settings.rounds)
    verify(program)
    return Experiment(
        program,
        settings.noise.value.rates,
        Infidelity(settings.angles(search.design.states)),
        settings.postselect.value.detectors(program.roles),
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
        grade = int(np.searchsorted(THRESHOLDS, threshold))
    sampler = InjectionSampler(decoder, experiment.infidelity, grader.visible, grade)
    return sampler, kept & (grader.grade_faults(faults) <= grade)


def _check_decoder(settings: Settings, code: CssCode) -> None:
    decoder = settings.decoder.value
    if isinstance(settings.postselect.value, Soft) and not hasattr(decoder, "compile_risk_for_dem"):
        raise InputError(
            "postselect=soft needs a confidence for each shot, and "
            f"decoder={settings.decoder.name} gives none; use decoder=cluster."
        )
    if hasattr(decoder, "check_code"):
        decoder.check_code(code)


def _task_id(settings: Settings, experiment: Experiment, design_path: str) -> str:
    """The circuit is part of it, so counts of different circuits can never be added."""
    choices = (
        settings.code,
        settings.noise,
        settings.objective,
        settings.decoder,
        settings.postselect,
    )
    return digest(
        [choice.identity for choice in choices],
        [settings.schedule, settings.seed, experiment.infidelity.theta, design_path],
        experiment.y_text,
    )


def _input_columns(settings: Settings, experiment: Experiment) -> Row:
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
        "theta": experiment.infidelity.theta,
    }


def _write_circuits(store: Store, experiment: Experiment, task_id: str) -> str:
    path = f"circuits/{task_id}.stim"
    store.write(path, experiment.y_text.encode())
    if not experiment.infidelity.y_states:
        exact = experiment.text(RealRotations(experiment.infidelity.theta))
        store.write(f"circuits/{task_id}.exact.stim", exact.encode())
    return path


def _warn_if_hopeless(acceptance: float | None, quota: Quota, settings: Settings) -> None:
    if acceptance is not None and acceptance < _HOPELESS:
        warnings.warn(
            f"almost no shot will be kept: the discard proxy accepts {acceptance:.1e} of them, "
            f"about {acceptance * quota.target:,.0f} in {quota.target:,}. Lower noise.p (now "
            f"{settings.noise.value.p:g}), raise shots, or use postselect=soft or fixed.",
            stacklevel=2,
        )
