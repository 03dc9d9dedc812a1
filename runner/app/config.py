"""The typed schema of conf/, and the step from a composed config to Settings."""

import importlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig
from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from codes import InputError
from runner.registry import GROUPS, lookup, registered

if TYPE_CHECKING:
    from runner.options.settings import Settings


@dataclass
class Sweep:
    overrides: str  # as typed on the command line
    shots: int = 0
    paper_shots: int = 0


@dataclass
class Preset:
    # By `statistics`, for its sweep to use.
    shots: dict[str, int] = field(default_factory=dict, kw_only=True)
    # The short form: names of other presets, and sweeps as they would be typed.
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
    gates: str = field(default=MISSING, kw_only=True)
    theta: Any = MISSING
    out: str = MISSING
    optimize: Any = field(default=None, kw_only=True)
    # Not int: 1e6 and words such as "auto" are welcome.
    states: Any = MISSING
    rounds: Any = MISSING
    seed: Any = MISSING
    shots: Any = MISSING
    max_errors: Any = MISSING
    workers: Any = MISSING
    shard: Any = MISSING


ConfigStore.instance().store(name="schema", node=Schema)
OPTIONS = [option.name for option in fields(Schema)]


@contextmanager
def resolving(config: DictConfig) -> Iterator[None]:
    """Outside a job, let ${hydra:...} mean what it would within."""
    theirs = HydraConfig.instance().cfg
    HydraConfig.instance().set_config(config)
    try:
        yield
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error
    finally:
        HydraConfig.instance().cfg = theirs
        OmegaConf.set_readonly(config.hydra, False)


def check_statistics(config: DictConfig) -> None:
    if config.statistics not in ("modest", "paper"):
        raise InputError(f"statistics={config.statistics} is unknown; choose from modest, paper.")


def optimized(config: DictConfig) -> list[str]:
    """The result columns that a job returns to the sweeper."""
    if config.optimize is None:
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


def takes_text(key: str) -> bool:
    """Whether an option is a path or a name, to be kept as typed even if it looks like a number."""
    group, _, option = key.partition(".")
    if group not in GROUPS or not option:
        return key == "out"
    import runner.api.components  # noqa: F401 (slow, and --help can do without)

    kinds = {
        field.type for cls in registered(group) for field in fields(cls) if field.name == option
    }
    return bool(kinds) and kinds <= {str, str | None}


def to_settings(config: DictConfig, cores: int, inputs: str | None = None) -> "Settings":
    """`cores` is what `workers=auto` means. Relative input files are found in `inputs`."""
    from runner.api.options import make_settings

    if added := set(config) - {"hydra", *OPTIONS}:
        raise InputError(f"{added.pop()!s} is not an option; --help lists them.")
    try:
        check_statistics(config)
        optimized(config)
        own = [key for key in OPTIONS if key != "experiment"]
        options = {key: _resolved(config, key) for key in own}
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error
    for group in GROUPS:
        if not isinstance(options[group], dict):
            raise InputError(f"{group} must name one YAML file of its group, not {options[group]}.")
        if inputs is not None:
            _anchor(group, options[group], inputs)
    return make_settings(options, cores)


def _resolved(config: DictConfig, key: str) -> Any:
    node = config[key]
    return OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node


def _anchor(group: str, options: dict[str, Any], folder: str) -> None:
    with suppress(ImportError, SyntaxError, InputError):  # reported when the choice is built
        if module := options.get("module"):
            importlib.import_module(str(module).lstrip("."))
        for key in getattr(lookup(group, str(options.get("type"))), "file_options", ()):
            if isinstance(options.get(key), str):
                options[key] = os.path.join(folder, os.path.expanduser(options[key]))


def describe(error: OmegaConfBaseException, group: str = "") -> str:
    key = f"{group}.{error.full_key}" if group else error.full_key
    if isinstance(error, MissingMandatoryValue):
        return f"{key} needs a value."
    return f"{key}: {str(error).splitlines()[0]}"
