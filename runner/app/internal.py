"""All that we use of hydra._internal, which may change in any release of Hydra."""

import argparse
import copy
from collections.abc import Callable, Sequence
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins import basic_sweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override
from hydra.plugins.sweeper import Sweeper
from hydra.types import RunMode
from omegaconf import DictConfig

Jobs = list[list[str]]  # the overrides of each
_REMEMBERED = 200  # configs, to bound the memory of a huge sweep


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


def remembering(loader: ConfigLoader) -> ConfigLoader:
    known = isinstance(loader, _RememberingLoader)
    return loader if known else _RememberingLoader(loader.get_search_path())


class _RememberingLoader(ConfigLoaderImpl):
    """Composing takes longer than a small run, and a job is composed to be checked and to run."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.composed: dict[tuple, DictConfig] = {}

    def load_configuration(  # type: ignore[override]
        self, config_name: str | None, overrides: list[str], run_mode: RunMode, **options: Any
    ) -> DictConfig:
        key = (config_name, run_mode, *overrides)
        if key not in self.composed:
            config = super().load_configuration(config_name, overrides, run_mode, **options)
            if len(self.composed) >= _REMEMBERED:
                return config
            self.composed[key] = config
        return copy.deepcopy(self.composed[key])

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"composed": {}}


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
