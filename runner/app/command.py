"""The command line: Hydra's own flags, handed to it once the overrides are checked."""

import argparse
import os
import re
import sys

import hydra
from hydra._internal.utils import get_args_parser  # private: pyproject.toml bounds Hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.utils import env_override
from hydra.types import RunMode

from codes import InputError
from runner.api.console import Console
from runner.app.compose import VERSION_BASE, config_folder, hydra_context, kind_of
from runner.app.launch import gather
from runner.app.messages import one_line
from runner.app.overrides import is_sweep, key_of
from runner.app.plan import Plan, plan_command
from runner.app.sweeps import distinct_jobs, of_hydra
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
    flags = read_flags(arguments)
    passed_on = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in vars(flags).items()
        if value and name not in ("overrides", "run", "multirun", "config_dir")
    ]
    with hydra_context(flags.config_dir, flags.config_path):
        if flags.shell_completion:
            _complete([*passed_on, *flags.overrides])
            return
        asking = bool(flags.help or flags.hydra_help or flags.cfg or flags.info)
        mode = RunMode.MULTIRUN if flags.multirun else RunMode.RUN if flags.run else None
        with Console():  # shows warnings
            plan = plan_command(flags.overrides, mode, asking, flags.config_name or "config")
        _hydra_main([*passed_on, *(_first_job(plan, flags.cfg) if asking else plan.overrides)])


def read_flags(arguments: list[str]) -> argparse.Namespace:
    parser = get_args_parser()
    parser.prog, parser.allow_abbrev = "python -m runner", False
    flags = parser.parse_intermixed_args(arguments)
    if flags.experimental_rerun:
        raise InputError("--experimental-rerun is not supported: the same command continues a run.")
    if flags.resolve and not (flags.cfg or flags.help):
        raise InputError("--resolve goes with --cfg or --help.")
    if flags.package and not flags.cfg:
        raise InputError("--package goes with --cfg.")
    if (flags.run and flags.multirun) or (flags.cfg and flags.info):
        raise InputError("Give only one of --run and --multirun, and one of --cfg and --info.")
    flags.config_path = flags.config_path and config_folder(flags.config_path)
    return flags


def _hydra_main(arguments: list[str]) -> None:
    main = hydra.main(str(config_directory()), "config", VERSION_BASE)
    GlobalHydra.instance().clear()  # it starts one of its own
    typed, sys.argv = sys.argv, [sys.argv[0], *arguments]
    try:
        with env_override({"HYDRA_FULL_ERROR": "1"}):  # or it would print a traceback and exit
            gather(lambda job: main(job)(), quiet=False)
    finally:
        sys.argv = typed


def _first_job(plan: Plan, part: str | None) -> list[str]:
    """Hydra shows one config, so of a sweep it shows the first job's."""
    fixed = [text for text in plan.typed if not is_sweep(text)]
    name = plan.config.hydra.job.config_name
    if not plan.multirun or kind_of(plan.config.hydra.sweeper) != "BasicSweeper":
        return fixed
    first = next(iter(distinct_jobs(plan.typed, name).values()))
    preset = [text for text in fixed if key_of(text) == "experiment" and part != "job"]
    return list({key_of(text): text for text in [*of_hydra(fixed), *first, *preset]}.values())


def _complete(arguments: list[str]) -> None:
    if "install=fish" in arguments:
        raise InputError("Tab completion of `python -m runner` works in bash and zsh, not fish.")
    line = re.sub(r"^.*?\s-m\s+runner\b", "runner", os.environ.get("COMP_LINE", ""))
    with env_override({"COMP_LINE": line}):
        try:
            _hydra_main(arguments)
        except ValueError as error:
            raise InputError(one_line(error)) from error
    if {"install=bash", "install=zsh"} & set(arguments):
        print(_COMPLETE_MODULE)
