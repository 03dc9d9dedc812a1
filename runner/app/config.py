"""The typed schema of conf/, and the step from a composed config to Settings."""

from dataclasses import dataclass, field, fields
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from codes import InputError
from runner.api.options import make_settings
from runner.api.settings import Settings
from runner.registry import GROUPS, registered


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
    gates: str = MISSING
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
        recorded = OmegaConf.masked_copy(config, [str(k) for k in config if k not in _NOT_RECORDED])
        options: Any = OmegaConf.to_container(recorded, resolve=True)
        for group in GROUPS:
            if not isinstance(config[group], DictConfig):
                raise InputError(
                    f"{group} must name one YAML file of its group, not {config[group]}."
                )
        return make_settings(options, cores)
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error


_NOT_RECORDED = ("hydra", "experiment", "statistics")


def describe(error: OmegaConfBaseException) -> str:
    key = error.full_key
    if isinstance(error, MissingMandatoryValue):
        return f"{key} needs a value."
    return f"{key}: {str(error).splitlines()[0]}"
