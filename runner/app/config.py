"""The typed schema of conf/, and the step from a composed config to Settings."""

import importlib
import os
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, get_args, get_type_hints

from hydra.core.config_store import ConfigStore
from omegaconf import MISSING, DictConfig, ListConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

import runner.api.components  # noqa: F401
from codes import InputError
from runner.api.angles import parse_angle
from runner.api.settings import Choice, Settings
from runner.registry import GROUPS, lookup, registered


@dataclass
class Sweep:
    overrides: str  # as typed on the command line
    shots: int = 0
    paper_shots: int = 0


@dataclass
class Preset:
    include: list[str] = field(default_factory=list)
    sweeps: list[Sweep] = field(default_factory=list)


@dataclass
class Schema:
    """A group's options are checked by its registered class. Defaults are in config.yaml."""

    code: Any = MISSING
    noise: Any = MISSING
    strategy: Any = MISSING
    objective: Any = MISSING
    decoder: Any = MISSING
    postselect: Any = MISSING
    experiment: Preset = field(default_factory=Preset)
    statistics: str = MISSING
    schedule: str = MISSING
    theta: Any = MISSING
    out: str = MISSING
    # Not int: 1e6 and words such as "auto" are welcome.
    states: Any = MISSING
    rounds: Any = MISSING
    seed: Any = MISSING
    shots: Any = MISSING
    max_errors: Any = MISSING
    workers: Any = MISSING
    shard: Any = MISSING


ConfigStore.instance().store(name="schema", node=Schema)


def takes_text(key: str) -> bool:
    """Whether an option is a path or a name, to be kept as typed even if it looks like a number."""
    group, _, option = key.partition(".")
    classes = registered(group) if group in GROUPS else []
    kinds = {field.type for cls in classes for field in fields(cls) if field.name == option}
    return key == "out" or (bool(kinds) and kinds <= {str, str | None})


def to_settings(config: DictConfig, cores: int) -> Settings:
    """`cores` is what `workers=auto` means."""
    if added := set(config) - {"hydra", *(option.name for option in fields(Schema))}:
        raise InputError(f"{added.pop()!s} is not an option; --help lists them.")
    try:
        if config.statistics not in ("modest", "paper"):
            raise InputError(
                f"statistics={config.statistics} is unknown; choose from modest, paper."
            )
        if not config.out:
            raise InputError("out needs a value: the folder for the results.")
        choices = {group: _choose(group, config[group]) for group in GROUPS}
        theta = config.theta
        workers = _whole("workers", config.workers, "auto")
        shots = _whole("shots", config.shots, "auto")
        recorded = OmegaConf.masked_copy(config, [str(k) for k in config if k not in _NOT_RECORDED])
        return Settings(
            **choices,
            schedule=config.schedule,
            states=_whole("states", config.states, "auto", "max"),
            theta=tuple(map(parse_angle, theta))
            if isinstance(theta, ListConfig)
            else parse_angle(theta),
            rounds=_whole("rounds", config.rounds),
            seed=_whole("seed", config.seed),
            shots=None if shots == "auto" else shots,
            max_errors=None
            if config.max_errors is None
            else _whole("max_errors", config.max_errors),
            workers=cores if workers == "auto" else workers,
            shard=_whole("shard", config.shard),
            out=Path(os.path.expanduser(config.out)),
            config=OmegaConf.to_yaml(recorded, resolve=True),
        )
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error


_NOT_RECORDED = ("hydra", "experiment", "statistics")


def describe(error: OmegaConfBaseException, group: str = "") -> str:
    key = f"{group}.{error.full_key}" if group else error.full_key
    if isinstance(error, MissingMandatoryValue):
        return f"{key} needs a value."
    return f"{key}: {str(error).splitlines()[0]}"


def _choose(group: str, node: DictConfig) -> Choice:
    if not isinstance(node, DictConfig):
        raise InputError(f"{group} must name one YAML file of its group, not {node}.")
    options: Any = OmegaConf.to_container(node, resolve=True)
    if module := options.pop("module", None):
        try:
            importlib.invalidate_caches()  # it may have been written a moment ago
            importlib.import_module(str(module).lstrip("."))
        except (ImportError, SyntaxError) as error:
            raise InputError(
                f"{group}.module={module} cannot be imported: {error}. Install it, or put it in "
                "the current folder or on PYTHONPATH."
            ) from error
    name = str(options.pop("type", None))
    cls = lookup(group, name)
    known = [option.name for option in fields(cls)]
    if unknown := [key for key in options if key not in known]:
        raise InputError(
            f"{group}.{unknown[0]} is not an option of {name}, which has: "
            f"{', '.join(known) or 'none'}."
        )
    if missing := [f"{group}.{key}" for key, value in options.items() if value == MISSING]:
        raise InputError(f"{group}={name} needs a value for {', '.join(missing)}.")
    try:
        typed = OmegaConf.structured(cls)
        for key, value in options.items():
            typed = _assign(typed, group, key, value, get_type_hints(cls)[key])
        return Choice(name, OmegaConf.to_object(typed))
    except OmegaConfBaseException as error:
        raise InputError(describe(error, group)) from error


def _assign(typed: DictConfig, group: str, key: str, value: Any, kind: Any) -> Any:
    kind = get_args(kind)[0] if type(None) in get_args(kind) else kind
    # OmegaConf lets a list through in the place of a list's item.
    if not (kind == list[int] and isinstance(value, list) and list in map(type, value)):
        with suppress(OmegaConfBaseException, TypeError):
            return OmegaConf.merge(typed, {key: value})
    raise InputError(f"{group}.{key}={value} must be {_KINDS.get(kind, f'of type {kind}')}.")


_KINDS = {
    int: "a whole number",
    float: "a number, such as 0.001 or 1e-3",
    str: "text",
    bool: "true or false",
    list[int]: "a list of whole numbers, such as [0,1]",
}


def _whole(name: str, value: Any, *words: str) -> Any:
    if value in words:
        return value
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise InputError(f"{name}={value} must be {' or '.join(['a whole number', *words])}.")
