"""Our entry into Hydra: a callback, named in config.yaml, that puts our plug-ins in place."""

import copy
import sys
from types import ModuleType
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn
from hydra.experimental.callback import Callback
from hydra.plugins.plugin import Plugin
from omegaconf import DictConfig, open_dict

from runner.app import internal
from runner.app.composer import Composer, raw
from runner.app.launcher import CheckingLauncher, QuietReturn
from runner.app.plan import kind_of, needs_no_folder
from runner.app.sweeps import list_jobs

_MODULE = "hydra_plugins.qldpc_injection"


class Setup(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        if needs_no_folder(config):
            config.hydra.run.dir, config.hydra.output_subdir = ".", None

    def on_run_end(self, config: DictConfig, **kwargs: Any) -> None:
        job_return: JobReturn = kwargs["job_return"]
        job_return.__class__ = QuietReturn

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        # Hydra offers ${hydra:...} only within a job, yet the sweep's folder may depend on it.
        HydraConfig.instance().set_config(copy.deepcopy(config))
        launcher, sweeper = config.hydra.launcher, config.hydra.sweeper
        with open_dict(launcher):
            launcher.wrapped, launcher._target_ = launcher._target_, _registered(CheckingLauncher)
        if kind_of(sweeper) == "BasicSweeper":
            sweeper._target_ = _registered(internal.basic_sweeper_over(_jobs))


def _jobs(sweeper: Any) -> internal.Jobs:
    composer = Composer.for_jobs_of(sweeper.config, sweeper.hydra_context.config_loader)
    return list_jobs(composer, raw(sweeper.config.hydra.overrides.task))


def _registered(plugin: type[Plugin]) -> str:
    """Hydra accepts a plug-in only from the package hydra_plugins.

    A file installed there would be imported by every Hydra program, so the module is made here.
    """
    if "hydra_plugins" not in sys.modules:  # Hydra has imported it, if any plug-in is installed
        sys.modules["hydra_plugins"] = ModuleType("hydra_plugins")
        sys.modules["hydra_plugins"].__path__ = []
    plugin.__module__, plugin.__qualname__ = _MODULE, plugin.__name__
    setattr(sys.modules.setdefault(_MODULE, ModuleType(_MODULE)), plugin.__name__, plugin)
    Plugins.instance().register(plugin)
    return f"{plugin.__module__}.{plugin.__name__}"
