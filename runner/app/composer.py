"""Hydra composes the configs. This says in one line why it could not."""

import filecmp
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from codes import InputError
from runner.app.config import OPTIONS, describe
from runner.app.overrides import is_sweep, key_of
from runner.registry import GROUPS, lookup

_CHOOSERS = (*GROUPS, "experiment", "hydra/launcher", "hydra/sweeper", "hydra.searchpath")
_EXTRAS = {
    "hydra/launcher/joblib": "cluster",
    "hydra/launcher/submitit": "cluster",
    "hydra/sweeper/optuna": "optuna",
}


class UnknownOption(InputError):
    pass


@dataclass(frozen=True)
class Composer:
    loader: ConfigLoader
    config_name: str = "config"
    shared: Sequence[str] = ()  # overrides of Hydra's own settings

    @classmethod
    def for_jobs_of(cls, master: DictConfig, loader: ConfigLoader) -> "Composer":
        return cls(loader, master.hydra.job.config_name, raw(master.hydra.overrides.hydra))

    def __call__(self, overrides: Sequence[str]) -> DictConfig:
        mode = RunMode.MULTIRUN if any(map(is_sweep, overrides)) else RunMode.RUN
        for key in set(OPTIONS).difference(_CHOOSERS).intersection(map(key_of, overrides)):
            if any(source.is_group(key) for source in self.loader.get_sources()):
                raise InputError(
                    f"A folder named {key} in the config folder makes Hydra take {key}= for a "
                    "group; rename it, or keep the YAML files in a folder of their own."
                )
        try:
            config = self.loader.load_configuration(
                self.config_name, [*self.shared, *overrides], mode
            )
        except MissingConfigException as error:
            raise _missing(error) from error
        except HydraException as error:
            if unknown := re.match(r"Could not override '(.+?)'", str(error)):
                raise self._unknown_option(unknown[1], overrides, error) from error
            if "not in 'Preset'" in str(error):
                hint = "A preset that sets options starts with the line `# @package _global_`."
                raise InputError(f"{_brief(error)}. {hint}") from error
            if isinstance(error.__cause__, OmegaConfBaseException):
                raise InputError(describe(error.__cause__)) from error
            raise InputError(_brief(error)) from error
        except (OmegaConfBaseException, YAMLError, ValueError, OSError) as error:
            reason = " ".join(str(error).split())
            typed = " ".join(overrides) or self.config_name
            raise InputError(f"Cannot compose {typed}: {reason}") from error
        _refuse_hidden_files(config)
        return config

    def _unknown_option(self, key: str, overrides: Sequence[str], error: Exception) -> InputError:
        choosers = [text for text in overrides if key_of(text) in _CHOOSERS]
        if key in map(key_of, choosers) or choosers == list(overrides):
            return InputError(_brief(error))
        config = self(choosers)
        owner = key.rpartition(".")[0]
        node = OmegaConf.select(config, owner) if owner else None
        if owner.startswith(("hydra.job.env_set", "hydra.callbacks")):
            return InputError(f"{key} is not set yet; add it with +{key}=.")
        if owner in GROUPS and _has_field(owner, node, key):
            return UnknownOption(f"{key} is not in this {owner}'s YAML file; add it with +{key}=.")
        if isinstance(node, DictConfig):
            names = [name for name in node if name not in ("type", "module", "_target_")]
            options = ", ".join(f"{owner}.{name!s}" for name in names) or "none"
            return UnknownOption(f"{key} is not an option of this {owner}, which has: {options}.")
        known = [str(name) for name in config if name != "hydra"]
        known += [f"{group}.{key}" for group in GROUPS if key in config.get(group, ())]
        return UnknownOption(
            f"{key} is not an option; choose from {', '.join(known)}, hydra/launcher."
        )


def raw(node: Any) -> Any:
    """As written, with its interpolations unresolved."""
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def files_named(config: DictConfig, name: str) -> list[Path]:
    """A YAML file's namesakes along the search path. Hydra takes the first."""
    return _files_in(_folders(config), name)


def _folders(config: DictConfig) -> list[str]:
    return [s["path"] for s in raw(config.hydra.runtime.config_sources) if s["schema"] == "file"]


def _files_in(folders: list[str], name: str) -> list[Path]:
    paths = [Path(folder, f"{name.removesuffix('.yaml')}.yaml") for folder in folders]
    return [path for path in paths if path.is_file()]


def _refuse_hidden_files(config: DictConfig) -> None:
    folders = _folders(config)
    for group, name in raw(config.hydra.runtime.choices).items():
        used, *hidden = _files_in(folders, f"{group}/{name}") or [Path()]
        for path in hidden:
            if not filecmp.cmp(used, path, shallow=False):
                raise InputError(f"{path} is hidden by {used}; give it another name.")


def _has_field(group: str, node: Any, key: str) -> bool:
    with suppress(InputError):
        cls = lookup(group, str(node.get("type")))
        return any(key == f"{group}.{field.name}" for field in fields(cls))
    return False


def _missing(error: MissingConfigException) -> InputError:
    path = error.missing_cfg_file or ""
    group, _, name = path.rpartition("/")
    for start, extra in _EXTRAS.items():
        if path.startswith(start):
            return InputError(
                f"This {group} needs an optional package. In a checkout, install it with "
                f"`uv sync --extra {extra}` or `pip install '.[{extra}]'`."
            )
    if group and error.options:
        return InputError(f"{group}={name} is unknown; choose from {', '.join(error.options)}.")
    return InputError(f"{str(error).splitlines()[0].rstrip('.')}. --config-dir adds a folder.")


def _brief(error: Exception) -> str:
    return " ".join(str(error).splitlines()[:2]).strip()
