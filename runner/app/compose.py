"""Hydra's compose API on conf/ and the user's own folder, and what it must not pass over."""

import filecmp
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, OmegaConf
from yaml import YAMLError

from codes import InputError
from runner.app.config import SINGLE_OPTIONS
from runner.app.messages import explained, one_line
from runner.app.overrides import is_sweep, key_of
from runner.installed import config_directory

VERSION_BASE = "1.3"


class _UsersFolder(SearchPathPlugin):
    """What --config-dir does, for the compose API as well as `hydra.main`."""

    path: str | None = None  # only within `hydra_context`

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.path:
            search_path.append("command-line", f"file://{self.path}")


@contextmanager
def hydra_context(
    config_dir: str | Path | None = None, config_path: str | None = None
) -> Iterator[Any]:
    """Start Hydra on our configs, even inside a program that uses it for itself.

    `config_dir` adds a folder, and `config_path` replaces conf/.
    """
    theirs = GlobalHydra.instance().hydra, HydraConfig.instance().cfg, _UsersFolder.path
    try:
        GlobalHydra.instance().clear()
        Plugins.instance().register(_UsersFolder)
        _UsersFolder.path = None if config_dir is None else config_folder(config_dir)
        main = config_folder(config_path or config_directory())
        hydra.initialize_config_dir(main, version_base=VERSION_BASE)
        yield GlobalHydra.instance().hydra
    finally:
        GlobalHydra.instance().hydra, HydraConfig.instance().cfg, _UsersFolder.path = theirs


def config_folder(folder: str | Path) -> str:
    path = Path(os.path.expanduser(folder)).resolve()
    if not path.is_dir():
        raise InputError(f"The config folder {folder} does not exist.")
    return str(path)


def compose_job(overrides: Sequence[str], config_name: str = "config") -> DictConfig:
    """Within `hydra_context`. An override that sweeps is left out, as it is by Hydra."""
    sources = GlobalHydra.instance().config_loader().get_sources()
    for key in SINGLE_OPTIONS.intersection(map(key_of, overrides)):
        if any(source.is_group(key) for source in sources):
            raise InputError(
                f"A folder named {key} in the config folder makes Hydra take {key}= for a "
                "group; rename it, or keep the YAML files in a folder of their own."
            )
    fixed = [text for text in overrides if not is_sweep(text)]
    try:
        with explained():
            config = hydra.compose(config_name, fixed, return_hydra_config=True)
    except InputError:
        raise
    except (YAMLError, ValueError, OSError) as error:
        typed = " ".join(overrides) or config_name
        raise InputError(f"Cannot compose {typed}: {one_line(error)}") from error
    for group, name in raw(config.hydra.runtime.choices).items():
        used, *hidden = files_named(config, f"{group}/{name}") or [Path()]
        for path in hidden:
            if not filecmp.cmp(used, path, shallow=False):
                raise InputError(f"{path} is hidden by {used}; give it another name.")
    return config


def files_named(config: DictConfig, name: str) -> list[Path]:
    """The YAML files of this name along the search path. Hydra takes the first."""
    folders = [s.path for s in config.hydra.runtime.config_sources if s.schema == "file"]
    paths = [Path(folder, f"{name.removesuffix('.yaml')}.yaml") for folder in folders]
    return [path for path in paths if path.is_file()]


@contextmanager
def resolving(config: DictConfig) -> Iterator[None]:
    """Outside a job, let ${hydra:...} mean what it would within."""
    theirs = HydraConfig.instance().cfg
    HydraConfig.instance().set_config(config)
    try:
        with explained():
            yield
    finally:
        HydraConfig.instance().cfg = theirs
        OmegaConf.set_readonly(config.hydra, False)


def raw(node: Any) -> Any:
    """As written, with its interpolations unresolved."""
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def kind_of(plugin: DictConfig) -> str:
    """The name of a launcher's or a sweeper's class."""
    return plugin._target_.rpartition(".")[2]
