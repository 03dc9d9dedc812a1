"""Before Hydra starts: is this one run or a sweep, and would any of its settings be ignored?"""

import os
import warnings
from dataclasses import fields
from typing import NamedTuple

from hydra.conf import HydraConf
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from codes import InputError
from runner.app.composer import Composer, UnknownOption, files_named, raw
from runner.app.config import check_statistics, optimized, resolving
from runner.app.overrides import in_grammar, is_sweep, key_of, quoted
from runner.app.sweeps import lists_sweeps, params_of, refuse_sweeps
from runner.registry import GROUPS

_LAUNCHES = "${out}/launches/${now:%Y-%m-%d_%H-%M-%S}"  # Hydra's folders in config.yaml
_HYDRA_SETS = ("hydra.runtime", "hydra.overrides", "hydra.job.num", "hydra.job.id")


class Plan(NamedTuple):
    typed: list[str]  # in Hydra's grammar
    overrides: list[str]  # with what we add
    multirun: bool
    config: DictConfig


def make_plan(
    composer: Composer, typed: list[str], mode: RunMode | None, may_sweep: bool = False
) -> Plan:
    """`mode` is what a flag asked for. With `may_sweep`, lists of values need no flag."""
    typed = in_grammar(typed, composer.loader)
    overrides, config = _master(composer, list(typed))
    keys = [key_of(text) for text in overrides]
    asked = {mode, config.hydra.mode}
    reason = _reason_to_sweep(config)
    if mode == RunMode.RUN and config.hydra.mode == RunMode.MULTIRUN:
        raise InputError("--run contradicts hydra.mode=MULTIRUN.")
    if mode == RunMode.MULTIRUN and "hydra.mode=RUN" in typed:
        raise InputError("-m contradicts hydra.mode=RUN.")
    if RunMode.MULTIRUN not in asked and (RunMode.RUN in asked or not may_sweep):
        refuse_sweeps(typed)
        if reason and RunMode.RUN in asked:
            raise InputError(f"{reason} needs a sweep, which hydra.mode=RUN or --run rules out.")
    of_sweeps = [key for key in keys if key.startswith(("hydra.sweep.", "hydra.sweeper."))]
    multirun = bool(RunMode.MULTIRUN in asked or reason or any(map(is_sweep, overrides)))
    if "hydra.run.dir" not in keys and of_sweeps and not multirun:
        if not may_sweep or RunMode.RUN in asked:
            raise InputError(f"{of_sweeps[0]} is for sweeps: add -m. One run has hydra.run.dir.")
        multirun = True
    if multirun and "hydra.run.dir" in keys and "hydra.sweep.dir" not in keys:
        raise InputError("hydra.run.dir is for one run; a sweep has hydra.sweep.dir.")
    _check_hydra(config, keys)
    if multirun and config.hydra.mode != RunMode.MULTIRUN:
        overrides.append("hydra.mode=MULTIRUN")
    if _stops_at_a_failure_by_default(config):
        overrides.append("hydra.sweeper.max_failure_rate=1")
    if multirun or not needs_no_folder(config):
        overrides += _folder(config, "sweep" if multirun else "run")
    return Plan(typed, overrides, multirun, config)


def kind_of(plugin: DictConfig) -> str:
    return plugin._target_.rpartition(".")[2]


def needs_no_folder(config: DictConfig) -> bool:
    """Whether a single run has asked nothing of Hydra that would use a folder."""
    hydra = raw(config.hydra)
    return (
        (hydra["run"]["dir"], hydra["output_subdir"]) == (_LAUNCHES, ".hydra")
        and not (hydra["job"]["chdir"] or hydra["job_logging"].get("root"))
        and len(hydra["callbacks"]) == 1
        and "hydra.output_subdir" not in map(key_of, hydra["overrides"]["hydra"])
        and "output_dir" not in str(raw(config) | {"hydra": None})
    )


def _master(composer: Composer, overrides: list[str]) -> tuple[list[str], DictConfig]:
    """Hydra composes a sweep once with each swept group at its default, which may lack an option.

    It leaves sweeps out of that, so such an option is handed over as a sweep of one value.
    """
    for text in filter(is_sweep, overrides):
        if key_of(text).startswith("hydra"):
            raise InputError(f"{text} is a sweep, and all jobs must share the launcher's options.")
    options = [t for t in overrides if "." in key_of(t) and t.partition(".")[0] in GROUPS]
    try:
        config = composer(overrides)
    except UnknownOption:
        config = composer([text for text in overrides if text not in options])
        _check_primary(config)
        if not (any(map(is_sweep, overrides)) or params_of(config) or lists_sweeps(config)):
            raise
        for text in options:
            key, _, value = text.partition("=")
            if not is_sweep(text) and OmegaConf.select(config, key, default=config) is config:
                overrides[overrides.index(text)] = f"{key}=choice({value})"
    _check_primary(config)
    return overrides, config


def _check_primary(config: DictConfig) -> None:
    if "runner" not in config.hydra.callbacks or "experiment" not in config:
        raise InputError(
            f"The config {config.hydra.job.config_name} must start with "
            "`defaults: [config, _self_]`, and keep hydra.callbacks.runner."
        )


def _reason_to_sweep(config: DictConfig) -> str | None:
    """Hydra would pass over each of these in a single run."""
    if lists_sweeps(config):
        return f"experiment={config.hydra.runtime.choices.experiment}"
    for name in ("launcher", "sweeper"):
        if kind_of(config.hydra[name]) != f"Basic{name.title()}":
            return f"hydra/{name}={config.hydra.runtime.choices[f'hydra/{name}']}"
    return "hydra.sweeper.params" if params_of(config) else None


def _stops_at_a_failure_by_default(config: DictConfig) -> bool:
    """Optuna does, where our sweeps go on. A limit that the user wrote is kept."""
    if config.hydra.sweeper.get("max_failure_rate") != 0:
        return False
    choices = raw(config.hydra.runtime.choices).items()
    names = [config.hydra.job.config_name, *(f"{group}/{name}" for group, name in choices)]
    written = [path.read_text("utf-8") for name in names for path in files_named(config, name)]
    return "max_failure_rate" not in " ".join([*written, *raw(config.hydra.overrides.hydra)])


def _check_hydra(config: DictConfig, typed: list[str]) -> None:
    hydra = config.hydra
    for key in set(hydra) - {"env", *(field.name for field in fields(HydraConf))}:
        raise InputError(f"hydra.{key!s} is not a setting of Hydra; --cfg hydra lists them.")
    for key in typed:
        if key.startswith(_HYDRA_SETS):
            raise InputError(f"{key} is set by Hydra itself.")
    if hydra.verbose and not (hydra.job_logging.get("root") or hydra.hydra_logging.get("root")):
        raise InputError("hydra.verbose needs logging, which is off: add hydra/job_logging=stdout.")
    if (size := hydra.sweeper.get("max_batch_size")) is not None and size < 1:
        raise InputError(f"hydra.sweeper.max_batch_size={size} must be at least 1.")
    if "statistics" not in params_of(config):
        check_statistics(config)
        if config.statistics == "paper" and not _reads_statistics(config):
            warnings.warn(
                "statistics=paper has no effect without an experiment= preset; set shots.",
                stacklevel=1,
            )
    if (direction := hydra.sweeper.get("direction")) is not None:
        goals = len(direction) if OmegaConf.is_list(direction) else 1
        if "optimize" not in params_of(config) and len(optimized(config)) != goals:
            raise InputError(
                f"This hydra/sweeper needs optimize= to name {goals} result column(s), one for "
                "each hydra.sweeper.direction, such as optimize=error_marginal."
            )


def _reads_statistics(config: DictConfig) -> bool:
    preset = config.hydra.runtime.choices.get("experiment") or "experiment" in params_of(config)
    return bool(preset) or lists_sweeps(config) or "statistics}" in str(raw(config))


def _folder(config: DictConfig, kind: str) -> list[str]:
    """Fix the default folder now, since `out` may differ by job, or be that very folder."""
    if raw(config.hydra[kind])["dir"] != _LAUNCHES:
        return []
    try:
        with resolving(config):
            out, folder = config.out, config.hydra[kind].dir
    except InputError:
        out, folder = "outputs", _LAUNCHES.replace("${out}", "outputs")
    else:
        folder = os.path.abspath(os.path.expanduser(folder)).replace("${", r"\${")
    if not out:
        raise InputError("out needs a value: the folder for the results.")
    return [f"hydra.{kind}.dir={quoted(folder)}"]
