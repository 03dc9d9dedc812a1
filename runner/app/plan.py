"""Before Hydra starts: is this one run or a sweep, and would any of its settings be ignored?"""

import os
import warnings
from dataclasses import fields
from typing import NamedTuple

from hydra.conf import HydraConf
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from codes import InputError
from runner.app.compose import compose_job, files_named, kind_of, raw, resolving
from runner.app.config import check_statistics, optimized
from runner.app.messages import UnknownOption
from runner.app.overrides import in_grammar, is_sweep, key_of, quoted, refuse_sweeps
from runner.app.sweeps import has_short_form, params_of
from runner.registry import GROUPS

_DEFAULT_FOLDER = "${out}/launches/${now:%Y-%m-%d_%H-%M-%S}"  # Hydra's, in config.yaml
_HYDRA_SETS = ("hydra.runtime", "hydra.overrides", "hydra.job.num", "hydra.job.id")


class Plan(NamedTuple):
    typed: list[str]  # in Hydra's grammar
    overrides: list[str]  # with what we add
    multirun: bool
    config: DictConfig  # of the whole command, with each swept option at its default


def plan_command(
    typed: list[str], mode: RunMode | None, may_sweep: bool = False, config_name: str = "config"
) -> Plan:
    """`mode` is what a flag asked for. With `may_sweep`, lists of values need no flag."""
    typed = in_grammar(typed)
    overrides, config = _compose_command(typed, config_name)
    keys = [key_of(text) for text in typed]
    if mode and "hydra.mode" in keys and mode != config.hydra.mode:
        flag = "--run" if mode == RunMode.RUN else "-m"
        raise InputError(f"{flag} contradicts {typed[keys.index('hydra.mode')]}.")
    multirun = _is_multirun(config, typed, mode or config.hydra.mode, may_sweep)
    _check_settings(config, keys)
    overrides.append(f"hydra.mode={'MULTIRUN' if multirun else 'RUN'}")
    if config.hydra.sweeper.get("max_failure_rate") == 0 and not _sets(config, "max_failure_rate"):
        overrides.append("hydra.sweeper.max_failure_rate=1")  # Optuna, too, goes on after a failure
    if multirun or _needs_folder(config, keys):
        overrides += _fix_folder(config, "sweep" if multirun else "run")
    else:
        overrides += ["hydra.run.dir=.", "hydra.output_subdir=null"]
    return Plan(typed, overrides, multirun, config)


def _compose_command(typed: list[str], config_name: str) -> tuple[list[str], DictConfig]:
    """Hydra composes a sweep once with each swept group at its default, which may lack an option.

    It leaves sweeps out of that, so such an option is handed over as a sweep of one value.
    """
    for text in filter(is_sweep, typed):
        if key_of(text).startswith("hydra"):
            raise InputError(f"{text} is a sweep, and all jobs must share the launcher's options.")
    try:
        return list(typed), _primary(compose_job(typed, config_name))
    except UnknownOption:
        options = [t for t in typed if t.partition(".")[0] in GROUPS and not is_sweep(t)]
        config = _primary(compose_job([t for t in typed if t not in options], config_name))
        if not (any(map(is_sweep, typed)) or params_of(config) or has_short_form(config)):
            raise
    absent = [t for t in options if OmegaConf.select(config, key_of(t), default=...) is ...]
    return [t.replace("=", "=choice(", 1) + ")" if t in absent else t for t in typed], config


def _primary(config: DictConfig) -> DictConfig:
    if "runner" not in config.hydra.callbacks or "experiment" not in config:
        raise InputError(
            f"The config {config.hydra.job.config_name} must start with "
            "`defaults: [config, _self_]`, and keep hydra.callbacks.runner."
        )
    return config


def _is_multirun(config: DictConfig, typed: list[str], mode: RunMode | None, may: bool) -> bool:
    reason, keys = _reason_to_sweep(config), [key_of(text) for text in typed]
    if reason and mode == RunMode.RUN:
        raise InputError(f"{reason} needs a sweep, which hydra.mode=RUN or --run rules out.")
    may = mode == RunMode.MULTIRUN if mode else may
    if not may:
        refuse_sweeps(typed)
    multirun = bool(mode == RunMode.MULTIRUN or reason or any(map(is_sweep, typed)))
    of_sweeps = [key for key in keys if key.startswith(("hydra.sweep.", "hydra.sweeper."))]
    if "hydra.run.dir" in keys:
        if multirun and "hydra.sweep.dir" not in keys:
            raise InputError("hydra.run.dir is for one run; a sweep has hydra.sweep.dir.")
        return multirun
    if of_sweeps and not (multirun or may):
        raise InputError(f"{of_sweeps[0]} is for sweeps: add -m. One run has hydra.run.dir.")
    return multirun or bool(of_sweeps)


def _reason_to_sweep(config: DictConfig) -> str | None:
    """Hydra would pass over each of these in a single run."""
    if has_short_form(config):
        return f"experiment={config.hydra.runtime.choices.experiment}"
    for name in ("launcher", "sweeper"):
        if kind_of(config.hydra[name]) != f"Basic{name.title()}":
            return f"hydra/{name}={config.hydra.runtime.choices[f'hydra/{name}']}"
    return "hydra.sweeper.params" if params_of(config) else None


def _check_settings(config: DictConfig, keys: list[str]) -> None:
    hydra, swept = config.hydra, params_of(config)
    for key in set(hydra) - {"env", *(field.name for field in fields(HydraConf))}:
        raise InputError(f"hydra.{key!s} is not a setting of Hydra; --cfg hydra lists them.")
    for key in keys:
        if key.startswith(_HYDRA_SETS):
            raise InputError(f"{key} is set by Hydra itself.")
    if hydra.verbose and not (hydra.job_logging.get("root") or hydra.hydra_logging.get("root")):
        raise InputError("hydra.verbose needs logging, which is off: add hydra/job_logging=stdout.")
    if (size := hydra.sweeper.get("max_batch_size")) is not None and size < 1:
        raise InputError(f"hydra.sweeper.max_batch_size={size} must be at least 1.")
    if "statistics" not in swept:
        check_statistics(config)
        preset = hydra.runtime.choices.get("experiment") or "experiment" in swept
        read = preset or has_short_form(config) or "statistics}" in str(raw(config))
        if config.statistics == "paper" and not read:
            warnings.warn(
                "statistics=paper has no effect without an experiment= preset; set shots.",
                stacklevel=1,
            )
    if (direction := hydra.sweeper.get("direction")) is not None:
        goals = len(direction) if OmegaConf.is_list(direction) else 1
        if "optimize" not in swept and len(optimized(config)) != goals:
            raise InputError(
                f"This hydra/sweeper needs optimize= to name {goals} result column(s), one for "
                "each hydra.sweeper.direction, such as optimize=error_marginal."
            )


def _sets(config: DictConfig, word: str) -> bool:
    """Whether the user wrote this setting. The config cannot tell that from a plug-in's default."""
    choices = raw(config.hydra.runtime.choices).items()
    names = [config.hydra.job.config_name, *(f"{group}/{name}" for group, name in choices)]
    written = [path.read_text("utf-8") for name in names for path in files_named(config, name)]
    return word in " ".join([*written, *raw(config.hydra.overrides.hydra)])


def _needs_folder(config: DictConfig, keys: list[str]) -> bool:
    """Whether a single run has asked anything of Hydra that would use a folder."""
    hydra = raw(config.hydra)
    return bool(
        (hydra["run"]["dir"], hydra["output_subdir"]) != (_DEFAULT_FOLDER, ".hydra")
        or "hydra.output_subdir" in keys
        or hydra["job"]["chdir"]
        or hydra["job_logging"].get("root")
        or len(hydra["callbacks"]) > 1
        or "output_dir" in str(raw(config) | {"hydra": None})
    )


def _fix_folder(config: DictConfig, kind: str) -> list[str]:
    """Fix the default folder now, since `out` may differ by job, or be that very folder."""
    if raw(config.hydra[kind])["dir"] != _DEFAULT_FOLDER:
        return []
    try:
        with resolving(config):
            out, folder = config.out, config.hydra[kind].dir
    except InputError:
        out, folder = "outputs", _DEFAULT_FOLDER.replace("${out}", "outputs")
    else:
        folder = os.path.abspath(os.path.expanduser(folder)).replace("${", r"\${")
    if not out:
        raise InputError("out needs a value: the folder for the results.")
    return [f"hydra.{kind}.dir={quoted(folder)}"]
