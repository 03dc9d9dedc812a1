"""The command line: Hydra's own flags, handed to hydra.main once the overrides are checked."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.utils import env_override
from hydra.types import RunMode

from codes import InputError
from runner.app import internal
from runner.app.composer import Composer
from runner.app.job import Job
from runner.app.launch import VERSION_BASE, config_folder, gather, hydra_context
from runner.app.overrides import is_sweep, key_of
from runner.app.plan import Plan, kind_of, make_plan
from runner.app.sweeps import list_jobs
from runner.installed import VERSION, config_directory

# Hydra's script completes `python FILE`, but not `python -m MODULE`.
_COMPLETE_MODULE = """
_runner_completion() {
    if [[ $COMP_LINE != *" -m runner "* ]]; then hydra_bash_completion; return; fi
    local choices=$(COMP_LINE=$COMP_LINE ${COMP_LINE%% *} -m runner -sc query=bash 2>/dev/null)
    COMPREPLY=($(compgen -W "$choices" -- "${COMP_LINE##* }"))
}
complete -o nospace -o default -F _runner_completion python"""


def command(arguments: list[str]) -> None:
    if "--version" in arguments:
        print(VERSION)
        return
    parser = internal.argument_parser()
    parser.prog, parser.allow_abbrev = "python -m runner", False
    flags = parser.parse_intermixed_args(arguments)
    _check(flags)
    if flags.shell_completion:
        _complete(flags)
        return
    with hydra_context(flags.config_dir, flags.config_path) as app:
        composer = Composer(app.config_loader, flags.config_name or "config")
        asking = flags.help or flags.hydra_help or flags.cfg or flags.info
        mode = RunMode.MULTIRUN if flags.multirun else RunMode.RUN if flags.run else None
        with warnings.catch_warnings(record=True) as caught:
            plan = make_plan(composer, flags.overrides, mode, may_sweep=bool(asking))
        for warning in caught:
            print(f"Warning: {warning.message}", file=sys.stderr)
        flags.overrides = _shown(plan, composer, flags.cfg) if asking else plan.overrides
        flags.run, flags.multirun = False, False  # the plan has set hydra.mode
        GlobalHydra.instance().clear()
        gather(partial(_hydra_main, flags), quiet=False)


def _check(flags: argparse.Namespace) -> None:
    if flags.experimental_rerun:
        raise InputError("--experimental-rerun is not supported: the same command continues a run.")
    if flags.resolve and not (flags.cfg or flags.help):
        raise InputError("--resolve goes with --cfg or --help.")
    if flags.package and not flags.cfg:
        raise InputError("--package goes with --cfg.")
    if (flags.run and flags.multirun) or (flags.cfg and flags.info):
        raise InputError("Give only one of --run and --multirun, and one of --cfg and --info.")
    flags.config_dir = flags.config_dir and config_folder(flags.config_dir)
    flags.config_path = flags.config_path and config_folder(flags.config_path)


def _hydra_main(flags: argparse.Namespace, job: Callable[..., Any]) -> None:
    words = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in vars(flags).items()
        if value and name != "overrides"
    ]
    typed, sys.argv = sys.argv, [sys.argv[0], *words, *flags.overrides]
    try:
        # With HYDRA_FULL_ERROR it raises, and we do the telling.
        with env_override({"HYDRA_FULL_ERROR": "1"}), internal.remembering():
            hydra.main(str(config_directory()), "config", version_base=VERSION_BASE)(job)()
    finally:
        sys.argv = typed


def _shown(plan: Plan, composer: Composer, part: str | None) -> list[str]:
    """Hydra shows one config, so of a sweep it shows the first job's."""
    plain = [text for text in plan.typed if not is_sweep(text)]
    if not plan.multirun or kind_of(plan.config.hydra.sweeper) != "BasicSweeper":
        return plain
    jobs_composer = Composer.for_jobs_of(plan.config, composer.loader)
    own = [text for text in plan.typed if not key_of(text).startswith("hydra")]
    first = list_jobs(jobs_composer, own)[0]
    preset = [text for text in plain if key_of(text) == "experiment" and part != "job"]
    first = list({key_of(text): text for text in [*first, *preset]}.values())
    jobs_composer(first)
    return [*jobs_composer.shared, *first]


def _complete(flags: argparse.Namespace) -> None:
    if "install=fish" in flags.overrides:
        raise InputError("Tab completion of `python -m runner` works in bash and zsh, not fish.")
    line = re.sub(r"^.*?\s-m\s+runner\b", "runner", os.environ.get("COMP_LINE", ""))
    with env_override({"COMP_LINE": line}):
        try:
            _hydra_main(flags, Job())
        except ValueError as error:
            raise InputError(" ".join(str(error).split())) from error
    if {"install=bash", "install=zsh"} & set(flags.overrides):
        print(_COMPLETE_MODULE)
