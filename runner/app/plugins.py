"""Our entry into Hydra: a callback, named in config.yaml, that puts our plug-ins in place."""

import copy
import importlib
import sys
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import JobStatus
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, open_dict

from runner.app.compose import kind_of

# Hydra takes a launcher or a sweeper only from the namespace package `hydra_plugins`.
sys.path.append(str(Path(__file__).with_name("namespace")))
_OURS = importlib.import_module("hydra_plugins._qldpc_injection")


class Setup(Callback):
    def on_run_end(self, config: DictConfig, **kwargs: Any) -> None:
        """The user's callbacks have seen a failure by now. `gather` reports it, and not Hydra."""
        kwargs["job_return"].status = JobStatus.COMPLETED

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        # Hydra offers ${hydra:...} only within a job, yet the sweep's folder may depend on it.
        HydraConfig.instance().set_config(copy.deepcopy(config))
        launcher, sweeper = config.hydra.launcher, config.hydra.sweeper
        with open_dict(launcher):
            launcher.wrapped, launcher._target_ = (
                launcher._target_,
                _register(_OURS.CheckingLauncher),
            )
        if kind_of(sweeper) == "BasicSweeper":
            sweeper._target_ = _register(_OURS.PresetSweeper)


def _register(plugin: type) -> str:
    Plugins.instance().register(plugin)
    return f"{plugin.__module__}.{plugin.__name__}"
