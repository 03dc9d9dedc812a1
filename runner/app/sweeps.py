"""Hydra's grid of jobs, and what its basic sweeper lacks: presets that are sweeps themselves."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.plugins.sweeper import Sweeper
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from codes import InputError
from runner.app.compose import compose_job, files_named, raw, resolving
from runner.app.config import check_statistics
from runner.app.overrides import in_grammar, key_of, refuse_sweeps, values_of
from runner.options.recorded import shipped
from runner.registry import GROUPS

Jobs = list[list[str]]  # the overrides of each

# What a preset may hold without a job's config being any different for it.
_OF_THE_SWEEP = {"experiment", "include", "sweeps"}
_OF_THE_SWEEP |= {"hydra.mode", "hydra.sweeper", "hydra.launcher", "hydra.callbacks"}


class PresetSweeper(Sweeper):
    """Stands in for the basic sweeper. It goes on after a job has failed."""

    def __init__(self, max_batch_size: int | None, params: Any) -> None:
        self.batch = max_batch_size  # the params are read with each preset's

    def setup(self, *, hydra_context: HydraContext, task_function: Any, config: DictConfig) -> None:
        self.config = config
        self.launcher = Plugins.instance().instantiate_launcher(
            hydra_context, task_function, config
        )

    def sweep(self, arguments: list[str]) -> None:
        assert self.config and self.launcher
        hydra = self.config.hydra
        overrides = [*raw(hydra.overrides.hydra), *arguments]
        jobs = list(distinct_jobs(overrides, hydra.job.config_name).values())
        Path(hydra.sweep.dir).mkdir(parents=True, exist_ok=True)
        OmegaConf.save(self.config, Path(hydra.sweep.dir, "multirun.yaml"))
        size = self.batch or len(jobs)
        for first in range(0, len(jobs), size):
            self.launcher.launch(jobs[first : first + size], first)


def expand(typed: Sequence[str], *, multirun: bool) -> Jobs:
    """Within `hydra_context`, the overrides of each job, presets written out."""
    overrides = in_grammar(typed)
    if not multirun:
        refuse_sweeps(overrides)
    return [[*job, *of_hydra(overrides)] for job in distinct_jobs(overrides, "config")]


def distinct_jobs(overrides: list[str], config_name: str) -> dict[tuple[str, ...], list[str]]:
    """Each job's overrides, under those that make a difference, so that a shared job comes once.

    What the user typed wins over a preset's value.
    """
    shared = of_hydra(overrides)
    typed, inherited = [text for text in overrides if text not in shared], None
    compose = cache(lambda *words: compose_job([*shared, *words], config_name))
    if not _only(typed, "experiment"):
        config = compose()
        if name := config.hydra.runtime.choices.experiment:
            typed.append(f"experiment={name}")
        elif inherited := params_of(config).get("experiment"):  # which every preset then shows
            typed.append(f"experiment={inherited}")

    def visit(words: list[str], within: list[str]) -> Iterator[tuple[list[str], list[str]]]:
        own = [text for text in words if key_of(text) != "experiment"]
        for preset in _grid(_only(words, "experiment")):
            if set(preset) & set(within):
                raise InputError(f"{preset[0]} includes itself.")
            for config, given in _by_statistics(compose, preset, own):
                parts, grids, sets_options = _read_preset(config, given, inherited)
                for part in parts:
                    yield from visit(part, [*within, *preset])
                for job in (job for grid in grids for job in _grid(grid)):
                    yield [*preset, *job] if sets_options else job, [*preset, *job]

    jobs: dict[tuple[str, ...], list[str]] = {}
    for identity, job in visit(typed, []):
        jobs.setdefault(tuple(identity), job)
    return jobs


def of_hydra(overrides: Sequence[str]) -> list[str]:
    """The overrides of Hydra's own settings, which all jobs share."""
    return [text for text in overrides if key_of(text).startswith(("hydra.", "hydra/"))]


def params_of(config: DictConfig) -> dict[str, str]:
    return raw(config.hydra.sweeper.get("params")) or {}


def has_short_form(config: DictConfig) -> bool:
    return bool(config.experiment.include or config.experiment.sweeps)


def _by_statistics(
    compose: Callable[..., DictConfig], preset: list[str], own: list[str]
) -> Iterator[tuple[DictConfig, list[str]]]:
    """A preset's shots depend on `statistics`, so it is composed for each value of that."""
    chosen = [*preset, *(text for text in own if key_of(text).startswith("experiment."))]
    listed = [f"{key}={value}" for key, value in params_of(compose(*chosen)).items()]
    for level in _grid(_only([*listed, *own], "statistics")):
        yield compose(*chosen, *level), [*own, *level]


def _read_preset(
    config: DictConfig, own: list[str], inherited: str | None
) -> tuple[Jobs, Jobs, bool]:
    """The overrides of the presets that it runs, those of its grids, and if it sets an option."""
    check_statistics(config)
    with resolving(config):
        params = dict(config.hydra.sweeper.get("params") or {})
    name, merged = config.hydra.runtime.choices.experiment, params.pop("experiment", None)
    files = files_named(config, f"experiment/{name}")
    # A preset in a package has no file to read, and may set any option.
    written = (
        OmegaConf.load(files[0]) if files else OmegaConf.create({"options": 0} if name else {})
    )
    nested = OmegaConf.select(written, "hydra.sweeper.params.experiment")
    nested = nested or (merged if merged != inherited else None)
    kept = [f"{key}={value}" for key, value in params.items() if not _replaced(key, params, own)]
    own = [*in_grammar(kept), *own]
    names, options = [*config.experiment.include, *filter(None, [nested])], _options_in(written)
    if names and options:
        raise InputError(
            f"experiment={name} runs other presets, which would not see its `{options[0]}`; "
            "set that in its hydra.sweeper.params, or on the command line."
        )
    grids = [] if has_short_form(config) or nested else [own]
    for sweep in config.experiment.sweeps:
        shots = sweep.paper_shots if config.statistics == "paper" else sweep.shots
        grids.append([*in_grammar([*shlex.split(sweep.overrides), f"shots={shots}"]), *own])
    return [[*in_grammar([f"experiment={each}"]), *own] for each in names], grids, bool(options)


def _replaced(key: str, params: dict[Any, Any], typed: list[str]) -> bool:
    """Whether it is an option of the preset's own choice, which the typed choices all lack."""
    group, _, option = key.partition(".")
    if not (option and group in GROUPS and group in params and _only(typed, group)):
        return False

    def has_it(override: str) -> bool:
        choices = (text.partition("=")[2] for text in values_of(override))
        return any(option in shipped(group).get(choice, [option]) for choice in choices)

    return has_it(f"{group}={params[group]}") and not has_it(_only(typed, group)[-1])


def _options_in(preset: Any) -> list[str]:
    content = raw(preset)
    keys = [f"hydra.{key}" for key in content.pop("hydra", {})]
    keys += [str(entry) for entry in content.pop("defaults", []) if entry != "_self_"]
    return [
        key for key in [*content, *keys] if key not in _OF_THE_SWEEP and "hydra/launcher" not in key
    ]


def _grid(overrides: list[str]) -> Jobs:
    """Every combination. Of two overrides of one key, the later wins."""
    last = {key_of(text): text for text in overrides}.values()
    for text in of_hydra(overrides):
        raise InputError(f"{text} cannot be a parameter of a sweep.")
    return [list(job) for job in product(*map(values_of, last))]


def _only(overrides: Sequence[str], key: str) -> list[str]:
    return [text for text in overrides if key_of(text) == key]
