"""Hydra's and OmegaConf's exceptions, as one line that names the cause and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig
from omegaconf.errors import (
    ConfigAttributeError,
    ConfigKeyError,
    MissingMandatoryValue,
    OmegaConfBaseException,
)

from codes import InputError
from runner.errors import RunError
from runner.registry import GROUPS, lookup, names

_EXTRAS = {
    "hydra/launcher/joblib": "cluster",
    "hydra/launcher/submitit": "cluster",
    "hydra/sweeper/optuna": "optuna",
}


class UnknownOption(InputError):
    """An override of a key that the config lacks. Another choice of its group may have it."""


@contextmanager
def explained() -> Iterator[None]:
    """What Hydra raises comes from a config, an override, or a folder that one of them names."""
    try:
        yield
    except MissingConfigException as error:
        raise InputError(_missing_file(error)) from error
    except HydraException as error:
        cause = error.__cause__
        if isinstance(cause, ConfigAttributeError | ConfigKeyError):
            raise UnknownOption(_unknown_key(cause)) from error
        if isinstance(cause, OmegaConfBaseException):
            raise InputError(describe(cause)) from error
        raise InputError(_unmerged(error)) from error
    except OmegaConfBaseException as error:
        raise InputError(describe(error)) from error
    except OSError as error:
        if not error.filename:
            raise
        path = Path(error.filename)
        if isinstance(error, FileExistsError | NotADirectoryError):
            taken = next((each for each in (path, *path.parents) if each.is_file()), path)
            raise InputError(f"{taken} is a file, where a folder is needed.") from error
        raise RunError(f"Cannot use {path}: {error.strerror}.") from error


def describe(error: OmegaConfBaseException) -> str:
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key} needs a value."
    return f"{error.full_key}: {str(error).splitlines()[0]}"


def one_line(error: BaseException) -> str:
    return " ".join(str(error).split())


def _unknown_key(error: OmegaConfBaseException) -> str:
    key, node = str(error.full_key), error.parent_node
    owner = key.rpartition(".")[0]
    if not isinstance(node, DictConfig):
        return describe(error)
    if not owner:
        known = [str(name) for name in node if name != "hydra"]
        known += [f"{group}.{key}" for group in GROUPS if key in node.get(group, ())]
        return f"{key} is not an option; choose from {', '.join(known)}, hydra/launcher."
    if owner.startswith(("hydra.job.env_set", "hydra.callbacks")):
        return f"{key} is not set yet; put a + before its override to add it."
    if owner in GROUPS and node.get("type") in names(owner):
        declared = [field.name for field in fields(lookup(owner, node.type))]
        if error.key in declared:
            return f"{key} is not in this {owner}'s YAML file; add it with +{key}=."
    known = [f"{owner}.{name!s}" for name in node if name not in ("type", "module", "_target_")]
    return f"{key} is not an option of this {owner}, which has: {', '.join(known) or 'none'}."


def _unmerged(error: HydraException) -> str:
    brief = " ".join(str(error).splitlines()[:2]).strip()
    stray = error.__context__  # a key of some file that has no place in the config
    if isinstance(stray, ConfigKeyError) and stray.full_key == f"experiment.{stray.key}":
        return f"{brief}. A preset that sets options starts with the line `# @package _global_`."
    return brief


def _missing_file(error: MissingConfigException) -> str:
    path = error.missing_cfg_file or ""
    group, _, name = path.rpartition("/")
    for start, extra in _EXTRAS.items():
        if path.startswith(start):
            return (
                f"This {group} needs an optional package. In a checkout, install it with "
                f"`uv sync --extra {extra}` or `pip install '.[{extra}]'`."
            )
    if group and error.options:
        return f"{group}={name} is unknown; choose from {', '.join(error.options)}."
    return f"{str(error).splitlines()[0].rstrip('.')}. --config-dir adds a folder."
