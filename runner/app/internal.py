"""All that we use of hydra._internal, which may change in any release of Hydra."""

import argparse
import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from hydra._internal import hydra as main_module
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins import basic_sweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.types import Override
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.sweeper import Sweeper
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from runner.app.memo import Memo, content

Jobs = list[list[str]]  # the overrides of each
_READ, _MERGED = Memo(), Memo()  # by the content of the files, so they serve the whole process


def argument_parser() -> argparse.ArgumentParser:
    return get_args_parser()


def start_hydra(config_path: str, config_dir: str | None) -> Hydra:
    """What hydra.main builds from its flags, for callers that have no command line."""
    path = create_config_search_path(config_path)
    if config_dir is not None:
        path.prepend("command-line", f"file://{config_dir}", SearchPathQuery(provider="schema"))
    started = Hydra("runner", _RememberingLoader(path))
    GlobalHydra.instance().initialize(started)
    return started


@contextmanager
def remembering() -> Iterator[None]:
    """Give hydra.main our loader, as it has no argument for one."""
    vars(main_module)["ConfigLoaderImpl"] = _RememberingLoader
    try:
        yield
    finally:
        vars(main_module)["ConfigLoaderImpl"] = ConfigLoaderImpl


class _RememberingRepository(ConfigRepository):
    """Hydra copies it for each composition, so `keys` tells what that composition has read."""

    def __init__(self, config_search_path: ConfigSearchPath) -> None:
        super().__init__(config_search_path)
        self.keys: dict[str, tuple | None] = {}

    def __deepcopy__(self, memo: dict) -> "_RememberingRepository":
        """Hydra only ever replaces the list of sources, and one of them holds every schema."""
        twin = copy.copy(self)
        twin.keys = {}
        return twin

    def load_config(self, config_path: str) -> ConfigResult | None:
        key = self.keys[config_path] = self._key(config_path)
        fresh = key not in _READ
        result = _READ.copy_of(key, partial(super().load_config, config_path))
        if fresh and key != self._key(config_path):  # it was saved as we read it
            self.keys[config_path] = None
            _READ.pop(key, None)
        return result

    def _key(self, name: str) -> tuple | None:
        source, schemas = self._find_object_source(name, ObjectType.CONFIG), self.sources[-1]
        if source is None or (source is not schemas and schemas.is_config(name)):
            return None  # Hydra merges a file with the schema of the same name
        known = content(source, name)
        return None if known is None else (source.provider, source.full_path(), name, known)


class _RememberingLoader(ConfigLoaderImpl):
    """Composing takes longer than a small run, and a job is composed to be checked and to run."""

    def __init__(self, config_search_path: ConfigSearchPath) -> None:
        super().__init__(config_search_path)
        self.repository, self.composed = _RememberingRepository(config_search_path), Memo()

    def load_configuration(  # type: ignore[override]
        self, config_name: str | None, overrides: list[str], run_mode: RunMode, **options: Any
    ) -> DictConfig:
        compose = partial(super().load_configuration, config_name, overrides, run_mode, **options)
        return self.composed.copy_of((config_name, run_mode, *overrides), compose)

    def _compose_config_from_defaults_list(self, defaults: list[Any], repo: Any) -> DictConfig:
        """The jobs of a sweep mostly merge the same files, and differ in what comes after."""
        files = [repo.delegate.keys.get(each.config_path) for each in defaults]
        key = (*files, *((each.package, each.primary) for each in defaults))
        merge = partial(super()._compose_config_from_defaults_list, defaults, repo)
        config = _MERGED.copy_of(key if all(files) else None, merge)
        OmegaConf.clear_cache(config)  # it holds ${now:...} as of the merging
        return config

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"composed": Memo()}


def grid(overrides: list[Override]) -> Jobs:
    """Every combination, as the basic sweeper lists them. Of two values for a key, the later."""
    return basic_sweeper.BasicSweeper.split_arguments(overrides, None)[0]


def basic_sweeper_over(jobs: Callable[[Sweeper], Jobs]) -> type[Sweeper]:
    """Hydra's basic sweeper, on our list of jobs, which our launcher checks one by one.

    Made at each use, because Hydra defines its own class anew whenever it scans for plug-ins.
    """

    class PresetSweeper(basic_sweeper.BasicSweeper):
        def __init__(self, max_batch_size: int | None, params: Any) -> None:
            super().__init__(max_batch_size)  # `jobs` reads the params

        def split_arguments(self, _: Any, size: int | None) -> list[Jobs]:  # type: ignore[override]
            return list(self.split_overrides_to_chunks(jobs(self), size))

        def validate_batch_is_legal(self, batch: Sequence[Sequence[str]]) -> None:
            pass

    return PresetSweeper
