"""The hashes that say which search a design came from, and which counts may be added.

The options in `_SPELLED_OUT` each have their own place in a hash. Any other enters as its
declaration says, and only where it departs from its default. So a new option changes no old hash.
"""

from typing import Any

from codes import CssCode, Round, gf2
from runner.analysis.experiment import Experiment
from runner.design import storage
from runner.design.strategies.saved import Saved
from runner.digest import digest
from runner.installed import METHOD_VERSION
from runner.noise import Device
from runner.options.settings import Enters, Settings
from runner.options.values import plain
from runner.sampling.decoders.cluster import Cluster

_SPELLED_OUT = ("schedule", "gates", "states", "theta", "rounds", "seed")
# In a circuit of more detectors the cluster decoder's answers are not those of release 0.2.0, so
# its counts must not be added to that release's. In smaller ones the statistics are the same.
_LARGE_CIRCUIT = 1000


def round_key(code: CssCode, seed: int) -> str:
    return digest(METHOD_VERSION, code.n, gf2.supports(code.hx), gf2.supports(code.hz), seed)


def design_origin(settings: Settings, device: Device) -> dict[str, Any]:
    """What the search is given, beside the code and its round. `device` is scaled for searching."""
    origin: dict[str, Any] = {"strategy": settings.strategy.identity}
    if not isinstance(settings.strategy.value, Saved):
        origin |= {
            "method": METHOD_VERSION,
            "objective": settings.objective.identity,
            "states": settings.states,
            "rates": device.rates._asdict(),
            "gates": device.gates,
            "bias": device.bias,
            "calibration": device.parts,
            "seed": settings.seed,
        }
    return origin | _others(settings, Enters.DESIGN)


def design_key(settings: Settings, origin: dict[str, Any], code: CssCode, schedule: Round) -> str:
    if isinstance(strategy := settings.strategy.value, Saved):
        return digest(origin, settings.states, storage.describe_design(strategy.stored.design))
    return digest(origin, storage.describe_code(code), storage.describe_round(schedule))


def task_id(settings: Settings, experiment: Experiment, design_path: str) -> str:
    """The circuit is part of it, so counts of different circuits can never be added."""
    choices = [settings.noise, settings.objective, settings.decoder, settings.postselect]
    saved, others = isinstance(settings.strategy.value, Saved), _others(settings, Enters.TASK)
    if (
        isinstance(settings.decoder.value, Cluster)
        and len(experiment.postselected) > _LARGE_CIRCUIT
    ):
        others["decoder"] = 2
    return digest(
        METHOD_VERSION,
        None if saved else [settings.code.identity, settings.schedule],
        [choice.identity for choice in choices],
        [settings.seed, experiment.infidelity.theta, design_path],
        experiment.y_text,
        *([others] if others else []),
    )


def _others(settings: Settings, enters: Enters) -> dict[str, Any]:
    departures = settings.departures(enters).items()
    return {name: plain(value) for name, value in departures if name not in _SPELLED_OUT}
