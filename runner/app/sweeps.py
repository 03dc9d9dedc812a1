"""What Hydra's basic sweeper lacks: a sweep over presets that are sweeps themselves."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import DictConfig, OmegaConf

from codes import InputError
from runner.app import internal
from runner.app.composer import Composer, files_named, raw
from runner.app.config import check_statistics, resolving
from runner.app.internal import Jobs
from runner.app.overrides import in_grammar, is_sweep, key_of

# What a preset may hold without a job's config being any different for it.
_OF_THE_SWEEP = {"experiment", "include", "sweeps"}
_OF_THE_SWEEP |= {"hydra.mode", "hydra.sweeper", "hydra.launcher", "hydra.callbacks"}


def list_jobs(composer: Composer, typed: Sequence[str]) -> Jobs:
    """What the user typed wins over a preset's value. A job that two presets share comes once."""
    return list(_distinct(composer, typed).values())


def expand(typed: Sequence[str], *, multirun: bool) -> Jobs:
    """Within `hydra_context`, the overrides of each job, presets written out."""
    loader = GlobalHydra.instance().config_loader()
    overrides = in_grammar(typed, loader)
    if not multirun:
        refuse_sweeps(overrides)
    shared = [text for text in overrides if key_of(text).startswith("hydra")]
    own = [text for text in overrides if text not in shared]
    return [[*job, *shared] for job in _distinct(Composer(loader, shared=shared), own)]


def compose_job(overrides: Sequence[str]) -> DictConfig:
    """Within `hydra_context`."""
    return Composer(GlobalHydra.instance().config_loader())(overrides)


def refuse_sweeps(overrides: Sequence[str]) -> None:
    for text in filter(is_sweep, overrides):
        key, _, value = text.partition("=")
        raise InputError(
            f"{text} is a sweep: add -m to run it. For a list, write '{key}=[{value}]'; "
            f"for text that holds commas, '{key}=\"{value}\"'."
        )


def params_of(config: DictConfig) -> dict[str, str]:
    return raw(config.hydra.sweeper.get("params")) or {}


def lists_sweeps(config: DictConfig) -> bool:
    return bool(config.experiment.include or config.experiment.sweeps)


class _Job(NamedTuple):
    overrides: list[str]
    needs_preset: bool


def _distinct(composer: Composer, typed: Sequence[str]) -> dict[tuple[str, ...], list[str]]:
    typed, inherited = list(typed), None
    if not _only(typed, "experiment"):
        config = composer([])
        if name := config.hydra.runtime.choices.experiment:
            typed.append(f"experiment={name}")
        elif inherited := params_of(config).get("experiment"):
            typed.append(f"experiment={inherited}")
    jobs: dict[tuple[str, ...], list[str]] = {}
    for job, needs_preset in _Expansion(composer, inherited).jobs(typed, ()):
        identity = [text for text in job if needs_preset or key_of(text) != "experiment"]
        jobs.setdefault(tuple(identity), job)
    return jobs


@dataclass
class _Expansion:
    composer: Composer
    inherited: str | None  # the primary config's own sweep over presets, which each one sees

    def jobs(self, typed: list[str], within: tuple[str, ...]) -> Iterator[_Job]:
        own = [text for text in typed if key_of(text) != "experiment"]
        for preset in self.grid(_only(typed, "experiment")):
            if set(preset) & set(within):
                raise InputError(f"{preset[0]} includes itself.")
            chosen = [*preset, *(text for text in own if key_of(text).startswith("experiment."))]
            listed = params_of(self.composer(chosen)).items()
            levels = _only([*(f"{key}={value}" for key, value in listed), *own], "statistics")
            for level in self.grid(levels):
                config = self.composer([*chosen, *level])
                yield from self._of_preset(config, preset, [*own, *level], (*within, *preset))

    def _of_preset(
        self, config: DictConfig, preset: list[str], own: list[str], within: tuple[str, ...]
    ) -> Iterator[_Job]:
        check_statistics(config)
        with resolving(config):
            params = dict(config.hydra.sweeper.get("params") or {})
        written = _preset_file(config)
        merged = params.pop("experiment", None)
        nested = OmegaConf.select(written, "hydra.sweeper.params.experiment")
        nested = nested or (merged if merged != self.inherited else None)
        options = _options_set(written)
        own = [*self.spelled(params), *own]
        parts = [*config.experiment.include, *([nested] if nested else [])]
        if parts and options:
            raise InputError(
                f"{preset[0]} runs other presets, which would not see its `{options[0]}`; "
                "set that in its hydra.sweeper.params, or on the command line."
            )
        for part in parts:
            yield from self.jobs([*self.spelled({"experiment": part}), *own], within)
        grids = [] if lists_sweeps(config) or nested else [own]
        for sweep in config.experiment.sweeps:
            shots = sweep.paper_shots if config.statistics == "paper" else sweep.shots
            words = [*shlex.split(sweep.overrides), f"shots={shots}"]
            grids.append([*in_grammar(words, self.composer.loader), *own])
        for overrides in grids:
            yield from (_Job(job, bool(options)) for job in self.grid([*preset, *overrides]))

    def spelled(self, params: dict[Any, str]) -> list[str]:
        return in_grammar([f"{key}={value}" for key, value in params.items()], self.composer.loader)

    def grid(self, overrides: list[str]) -> Jobs:
        last = list({key_of(text): text for text in overrides}.values())
        parsed = OverridesParser.create(self.composer.loader).parse_overrides(last)
        for override in parsed:
            if override.is_interval_sweep():
                raise InputError(f"{override.input_line} needs hydra/sweeper=optuna.")
            if override.is_hydra_override():
                raise InputError(f"{override.input_line} cannot be a parameter of a sweep.")
        return internal.grid(parsed)


def _preset_file(config: DictConfig) -> Any:
    name = config.hydra.runtime.choices.experiment
    for path in files_named(config, f"experiment/{name}"):
        return OmegaConf.load(path)
    return OmegaConf.create({"options": None} if name else {})  # one in a package may set any


def _options_set(written: DictConfig) -> list[str]:
    content = raw(written)
    keys = [f"hydra.{key}" for key in content.pop("hydra", {})]
    keys += [str(entry) for entry in content.pop("defaults", []) if entry != "_self_"]
    return [
        key for key in [*content, *keys] if key not in _OF_THE_SWEEP and "hydra/launcher" not in key
    ]


def _only(overrides: Sequence[str], key: str) -> list[str]:
    return [text for text in overrides if key_of(text) == key]
