"""What the Hydra edge offered beside today's names."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.types import RunMode
from omegaconf import MISSING, DictConfig
from omegaconf.errors import OmegaConfBaseException

from runner.app import messages
from runner.app.compose import compose_job, config_folder
from runner.app.config import SINGLE_OPTIONS, Preset
from runner.app.job import Row
from runner.app.overrides import quoted, takes_text  # noqa: F401 (runner.config had it)
from runner.app.plan import Plan, plan_command

Outcome = Row | str  # a job's row, or why it failed


@dataclass
class Schema:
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
    states: Any = MISSING
    rounds: Any = MISSING
    seed: Any = MISSING
    shots: Any = MISSING
    max_errors: Any = MISSING
    workers: Any = MISSING
    shard: Any = MISSING


OPTIONS = list(dict.fromkeys([*(each.name for each in fields(Schema)), *sorted(SINGLE_OPTIONS)]))


@dataclass(frozen=True)
class Composer:
    loader: ConfigLoader  # that of `hydra_context`, which is where `compose_job` finds it
    config_name: str = "config"
    shared: Sequence[str] = ()  # overrides of Hydra's own settings

    def __call__(self, overrides: Sequence[str]) -> DictConfig:
        return compose_job([*self.shared, *overrides], self.config_name)


def make_plan(
    composer: Composer, typed: list[str], mode: RunMode | None, may_sweep: bool = False
) -> Plan:
    return plan_command([*composer.shared, *typed], mode, may_sweep, composer.config_name)


def describe(error: OmegaConfBaseException, group: str = "") -> str:
    return (f"{group}." if group else "") + messages.describe(error)


def search_path(folder: str | Path) -> str:
    """The override that adds a folder of the user's own YAML files."""
    return f"hydra.searchpath=[{quoted(f'file://{config_folder(folder)}')}]"
