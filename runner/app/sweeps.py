"""From what the user typed to one composed config per job."""

import os
import re
import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path

from hydra import compose
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from codes import InputError
from runner.app.config import describe, takes_text
from runner.registry import GROUPS

_CHOOSERS = (*GROUPS, "hydra/launcher", "hydra.searchpath")


def expand(typed: Sequence[str], *, multirun: bool) -> list[list[str]]:
    """The overrides of each job. What the user typed wins over a preset's value for that key."""
    choices = []
    for text in {text.partition("=")[0]: text for text in typed}.values():  # the last one wins
        choices.append(_alternatives(text))
        key, _, value = text.partition("=")
        if len(choices[-1]) > 1 and _key(text).startswith("hydra"):
            raise InputError(f"{text} is a sweep, and all jobs must share the launcher's options.")
        if len(choices[-1]) > 1 and not multirun:
            raise InputError(
                f"{text} is a sweep: add -m to run it. For a list, write '{key}=[{value}]'; "
                f"for text that holds commas, '{key}=\"{value}\"'."
            )
    jobs = [job for choice in product(*choices) for job in _with_preset(list(choice))]
    return [list(job) for job in dict.fromkeys(map(tuple, jobs))]


def search_path(folder: str | Path) -> str:
    """The override that adds a folder of the user's own YAML files."""
    path = Path(os.path.expanduser(folder)).resolve()
    if not path.is_dir():
        raise InputError(f"The config folder {folder} does not exist.")
    return f"hydra.searchpath=[{quoted(f'file://{path}')}]"


def quoted(text: str) -> str:
    return QuotedString(text, Quote.double).with_quotes()


def compose_job(overrides: Sequence[str]) -> DictConfig:
    try:
        return compose("config", list(overrides), return_hydra_config=True)
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if group == "hydra/launcher" and name.startswith(("joblib", "submitit")):
            raise InputError(
                "This hydra/launcher needs an optional package. In a checkout, install it with "
                "`uv sync --extra cluster` or `pip install '.[cluster]'`."
            ) from error
        options = ", ".join(error.options or [])
        raise InputError(f"{group}={name} is unknown; choose from {options}.") from error
    except HydraException as error:
        if unknown := re.match(r"Could not override '(.+?)'", str(error)):
            raise _unknown_option(unknown[1], overrides) from error
        if isinstance(error.__cause__, OmegaConfBaseException):
            raise InputError(describe(error.__cause__)) from error
        raise InputError(" ".join(str(error).splitlines()[:2])) from error
    except (OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"Cannot compose {' '.join(overrides)}: {reason}") from error


def _unknown_option(key: str, overrides: Sequence[str]) -> InputError:
    config = compose_job(_only(overrides, _CHOOSERS))
    owner = key.rpartition(".")[0]
    node = OmegaConf.select(config, owner) if owner else None
    if isinstance(node, DictConfig):
        options = [
            f"{owner}.{name!s}" for name in node if name not in ("type", "module", "_target_")
        ]
        return InputError(
            f"{key} is not an option of this {owner}, which has: {', '.join(options) or 'none'}."
        )
    options = [str(name) for name in config if name != "hydra"]
    options += [f"{group}.{key}" for group in GROUPS if key in config[group]]
    return InputError(f"{key} is not an option; choose from {', '.join(options)}, hydra/launcher.")


def _with_preset(job: list[str]) -> list[list[str]]:
    if not _only(job, ["experiment"]):
        return [job]
    config = compose_job(_only(job, ["experiment", "statistics", "hydra.searchpath"]))
    own = [text for text in job if _key(text) != "experiment"]
    jobs = [
        found
        for name in config.experiment.include
        for found in _with_preset([f"experiment={name}", *own])
    ]
    for sweep in config.experiment.sweeps:
        # Any other value of `statistics` is refused with the rest of the job's options.
        shots = sweep.paper_shots if config.statistics == "paper" else sweep.shots
        preset = [*shlex.split(sweep.overrides), f"shots={shots}"]
        unset = [_alternatives(text) for text in preset if _key(text) not in map(_key, own)]
        jobs += [[*choice, *own] for choice in product(*unset)]
    return jobs or [job]


def _alternatives(text: str) -> list[str]:
    """The overrides that `text` sweeps over, each in Hydra's grammar."""
    key, equals, value = text.partition("=")
    if not equals and key.startswith("~") and _parse(key):
        return [text]
    if not equals or not _key(key) or not _parse(f"{key}=0"):
        raise InputError(f"Cannot read {text!r}; options are written key=value.")
    whole = _key(key) == "out" or (takes_text(_key(key)) and os.path.lexists(value))
    values = []
    for part in [value] if whole else _split(value):
        override = _parse(f"{key}={part}")
        if whole or not (override and override.is_sweep_override()):
            values.append(_literal(key, part))
        elif override.is_discrete_sweep():
            with suppress(ValueError, HydraException):  # a step of 0, or a glob over no group
                values += override.sweep_string_iterator()
    if not values:
        raise InputError(f"{text} does not list any values to sweep over.")
    return [f"{key}={value}" for value in values]


def _literal(key: str, value: str) -> str:
    """Quote what Hydra cannot read (x^3+y, π/4), and names that it would misread (1e-3, [a])."""
    override = _parse(f"{key}={value}")
    single = override if override and not override.is_sweep_override() else None
    if _key(key) in GROUPS:
        return value if single and isinstance(single.value(), str) else quoted(value)
    if takes_text(_key(key)):
        return value if single and isinstance(single.value(), str | None) else quoted(value)
    if single:
        return value
    if value.startswith("[") and value.endswith("]"):
        return f"[{','.join(_literal(key, item) for item in _split(value[1:-1]))}]"
    return quoted(value)


def _split(value: str) -> list[str]:
    """Split at the commas that are not escaped, quoted or within brackets."""
    parts: list[str] = []
    for piece in re.split(r"(?<!\\),", value):
        if parts and _is_open(parts[-1].strip()):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return [part.strip() for part in parts]


def _is_open(part: str) -> bool:
    if part.startswith(("'", '"')):
        return not part[1:].endswith(part[0])
    return sum(map(part.count, "([{")) > sum(map(part.count, ")]}"))


def _parse(text: str) -> Override | None:
    try:
        parser = OverridesParser.create(GlobalHydra.instance().config_loader())
        return parser.parse_overrides([text])[0]
    except HydraException:
        return None


def _only(overrides: Iterable[str], keys: Sequence[str]) -> list[str]:
    return [text for text in overrides if _key(text) in keys]


def _key(text: str) -> str:
    return text.partition("=")[0].lstrip("+~")
