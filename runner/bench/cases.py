"""What the benchmark measures: built-in cases, code files and stim circuits, and the peers."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import sinter
import stim

from codes import InputError
from codes.io.circuits import read_stim
from codes.io.contents import reading
from codes.io.text import decode
from runner.analysis.infidelity import Infidelity
from runner.api.console import Console
from runner.api.designing import build_code, obtain_design
from runner.api.stages import build_experiment, build_sampler
from runner.app.compose import compose_job, hydra_context
from runner.app.config import to_settings
from runner.app.overrides import quoted
from runner.app.sweeps import expand
from runner.cores import available_cores
from runner.options.settings import Settings
from runner.results.store import Store
from runner.sampling.collect import sinter_task
from runner.sampling.decoders.belief import BpLsd, BpOsd
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.decoders.extras import Relay, Tesseract
from runner.sampling.sampler import InjectionSampler

_UNSELECTED = "strategy=annealed postselect=none"
_CYCLIC = "code=bicycle code.m=1"
CASES = {
    "bb72": "code=bb72",
    "bb144": "code=bb144",
    "bb288": "code=bb288",
    "hgp225": "code=hgp225 noise.p=1e-4",
    "bb144-none": "code=bb144 postselect=none",
    "annealed-soft": "code=bb144 strategy=annealed postselect=soft",
    "hook-soft": "code=bb144 strategy=hook postselect=soft",
    "annealed-none": f"code=bb144 {_UNSELECTED}",
    # [[48,6,8]] and [[126,28,8]] of arXiv:1904.02703, with checks of weight 8 and 10.
    "weight-8": f"{_CYCLIC} code.l=24 code.a=1+x^2+x^8+x^15 code.b=1+x^2+x^12+x^17 {_UNSELECTED}",
    "weight-10": f"{_CYCLIC} code.l=63 code.a=1+x+x^14+x^16+x^22 code.b=1+x^3+x^13+x^20+x^42 "
    + _UNSELECTED,
    "hook-each": "code=bb144 strategy=hook postselect=each",
    "high-p": "code=bb144 postselect=none noise.p=1e-2",
    "30-rounds": "code=bb144 postselect=none rounds=30",
}

BASELINE = "bposd"
# Each at this project's defaults, and at the quickest settings found that still decode well.
PEERS: dict[str, Callable[[], sinter.Decoder]] = {
    BASELINE: BpOsd,
    "bplsd": BpLsd,
    "bplsd-quick": partial(BpLsd, max_iter=30, scaling_factor=1.0),
    "relay": Relay,
    "relay-quick": partial(Relay, pre_iter=30, num_sets=10, set_max_iter=20, stop_nconv=1),
    "tesseract": Tesseract,
    "tesseract-quick": partial(Tesseract, det_beam=2, pqlimit=1000),
}

Case: TypeAlias = list[str] | stim.Circuit  # the options of a run, or a circuit to decode as it is


def find_case(name: str, options: list[str]) -> Case:
    """A built-in name or a path. Its mistakes are found here, before anything is measured."""
    if name in CASES:
        overrides = CASES[name].split()
    elif not Path(name).expanduser().is_file():
        raise InputError(f"{name} is neither a file nor a case; choose from {', '.join(CASES)}.")
    elif Path(name).suffix.lower() == ".stim":
        if options:
            raise InputError(f"{options[0]} cannot apply to {name}, which is decoded as it is.")
        with reading(name) as file:
            circuit = read_stim(decode(file.read_bytes()))
            _error_model(circuit)
        return circuit
    else:
        path = quoted(name.replace("${", r"\${"))
        overrides = ["code=file", f"code.path={path}", *_UNSELECTED.split()]
    _settings([*overrides, *options], Path()).code.value.build()
    return [*overrides, *options]


def prepare(case: Case, out: Path) -> tuple[InjectionSampler, sinter.Task]:
    if isinstance(case, stim.Circuit):
        task = sinter.Task(
            circuit=case,
            detector_error_model=_error_model(case),
            postselection_mask=np.zeros(-(-case.num_detectors // 8), np.uint8),
            skip_validation=True,
        )
        # At this angle a state is wrong exactly when its observable is.
        return InjectionSampler(Cluster(), Infidelity([math.pi / 2] * case.num_observables)), task
    settings, store = _settings(case, out), Store(out)
    with Console() as console:
        code, schedule = build_code(settings, store, console)
        search, _ = obtain_design(settings, code, schedule, store, console)
        experiment = build_experiment(settings, search)
        sampler, _ = build_sampler(settings, experiment, settings.seed, console)
    return sampler, sinter_task(experiment, sampler.decoder)


def _settings(overrides: list[str], out: Path) -> Settings:
    with hydra_context():
        jobs = expand(overrides, multirun=False)
        if len(jobs) > 1:
            raise InputError("A case of the benchmark is one run, and these options make several.")
        settings = to_settings(compose_job(jobs[0]), available_cores())
    if not isinstance(settings.decoder.value, Cluster):
        raise InputError(
            f"decoder={settings.decoder.name} cannot apply: the benchmark measures "
            "decoder=cluster, beside those that --peers names."
        )
    return replace(settings, out=out)


def _error_model(circuit: stim.Circuit) -> stim.DetectorErrorModel:
    try:
        dem = circuit.detector_error_model(approximate_disjoint_errors=True)
    except ValueError as error:
        raise InputError(f"stim finds no error model: {str(error).splitlines()[0]}") from None
    if not (dem.num_errors and dem.num_detectors):
        raise InputError("there is nothing to decode: the circuit needs noise and detectors.")
    return dem
