"""Small runs, in this process or as a command."""

import logging
import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from omegaconf import OmegaConf

import runner
from runner.__main__ import main
from runner.api.console import Console
from runner.api.pipeline import execute
from runner.app.compose import compose_job, hydra_context
from runner.app.config import to_settings
from runner.registry import GROUPS
from runner.results.merge import as_frame

HERE = Path(__file__).parent


def small(out, *overrides):
    """Later overrides win, so these are only defaults."""
    return ["code=steane", "shots=0", "workers=1", f"out={out}", *overrides]


def run(out, *overrides, **options):
    return runner.run(small(out, *overrides), quiet=True, **options)


def one_run(out, *overrides, config_dir=None):
    """As `run` for one job, ten times as fast: each set of choices is composed only once."""
    typed = dict(text.split("=", 1) for text in small(out, *overrides))
    choices = tuple(f"{group}={typed.pop(group)}" for group in GROUPS if group in typed)
    config = pickle.loads(_composed(choices, config_dir))
    config.merge_with_dotlist([f"{key}={value}" for key, value in typed.items()])
    with Console(quiet=True) as console:
        return as_frame([execute(to_settings(config, 1), console)])


@cache
def _composed(choices, config_dir):
    with hydra_context(config_dir):
        config = compose_job(choices)
    return pickle.dumps(OmegaConf.masked_copy(config, [key for key in config if key != "hydra"]))


def command(*arguments):
    """The command line, in this process."""
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]
    with patch.object(sys, "argv", ["runner/__main__.py", *map(str, arguments)]):
        try:
            main()
        except SystemExit as stop:
            if stop.code:
                raise
        finally:  # --info turns on debug logging, which would slow every later test
            root.handlers = handlers
            root.setLevel(level)


def stored(out):
    return pd.read_parquet(Path(out) / "results")


def python(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, timeout=300
    )


@contextmanager
def started(*arguments):
    """The command, in a process group of its own, as a terminal would run it."""
    with subprocess.Popen(
        [sys.executable, "-m", "runner", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=os.environ | {"PYTHONPATH": str(HERE)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def sampled_so_far(out):
    files = list((Path(out) / "results").glob("*.parquet"))
    return sum(int(pd.read_parquet(path).shots.sum()) for path in files)


def write_choice(folder, group, name, text):
    (folder / group).mkdir(parents=True, exist_ok=True)
    (folder / group / f"{name}.yaml").write_text(text)
    return folder


def spy_config(tmp_path):
    """A config folder with `decoder=spy`, which leaves its notes in tmp_path/notes."""
    (tmp_path / "notes").mkdir()
    text = f"type: spy\nmodule: spy_decoder\nnotes: {tmp_path / 'notes'}\nfate: live\n"
    return write_choice(tmp_path / "conf", "decoder", "spy", text)
