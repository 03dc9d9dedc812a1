"""From a composed config to Settings, and the three options that only the edge reads."""

import importlib
import os
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf

from codes import InputError
from runner.app.messages import explained
from runner.options.kinds import check_word
from runner.options.settings import OPTIONS as RUN_OPTIONS
from runner.options.settings import Settings
from runner.registry import GROUPS, lookup

SINGLE_OPTIONS = {*RUN_OPTIONS, "statistics", "optimize"}.difference(GROUPS)


@dataclass
class Sweep:
    overrides: str  # as typed on the command line
    shots: int = 0
    paper_shots: int = 0


@dataclass
class Preset:
    """The node `experiment`."""

    # By `statistics`, for its sweep to use.
    shots: dict[str, int] = field(default_factory=dict, kw_only=True)
    # The short form: names of other presets, and sweeps as they would be typed.
    include: list[str] = field(default_factory=list)
    sweeps: list[Sweep] = field(default_factory=list)


ConfigStore.instance().store(name="schema", node=Preset, package="experiment")


def to_settings(config: DictConfig, cores: int, inputs: str | None = None) -> Settings:
    """`cores` is what `workers=auto` means. Relative input files are found in `inputs`."""
    from runner.api.options import make_settings  # slow, and --help can do without

    if added := set(config) - {"hydra", "experiment", *GROUPS, *SINGLE_OPTIONS}:
        raise InputError(f"{added.pop()!s} is not an option; --help lists them.")
    with explained():
        check_statistics(config)
        optimized(config)
        options = {key: _resolved(config[key]) for key in RUN_OPTIONS if key in set(config)}
    for group in GROUPS:
        if not isinstance(given := options.get(group), dict):
            raise InputError(f"{group} must name one YAML file of its group, not {given}.")
        if inputs is not None:
            _find_files_in(inputs, group, given)
    if inputs is not None and isinstance(options.get("qubit_map"), str):
        options["qubit_map"] = os.path.join(inputs, os.path.expanduser(options["qubit_map"]))
    return make_settings(options, cores)


def check_statistics(config: DictConfig) -> None:
    check_word("statistics", config.statistics, ("modest", "paper"))


def optimized(config: DictConfig) -> list[str]:
    """The result columns that a job returns to the sweeper."""
    if config.get("optimize") is None:
        return []
    from pyarrow.types import is_floating, is_integer

    from runner.results.schemas import SCHEMAS

    known = [c.name for c in SCHEMAS["results"] if is_floating(c.type) or is_integer(c.type)]
    named = list(config.optimize) if OmegaConf.is_list(config.optimize) else [config.optimize]
    for name in named:
        if name not in known:
            raise InputError(
                f"optimize={name} is not a numeric result column; choose from {', '.join(known)}."
            )
    return named


def _resolved(node: Any) -> Any:
    return OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node


def _find_files_in(folder: str, group: str, options: dict[str, Any]) -> None:
    with suppress(ImportError, SyntaxError, InputError):  # reported when the choice is built
        if module := options.get("module"):
            importlib.import_module(str(module).lstrip("."))
        for key in getattr(lookup(group, str(options.get("type"))), "file_options", ()):
            if isinstance(options.get(key), str):
                options[key] = os.path.join(folder, os.path.expanduser(options[key]))
