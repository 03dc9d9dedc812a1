"""How the suite shares the machine. No test depends on any of this, except for its speed."""

import gc
import io
import os
import pickle
import sys
from contextlib import suppress
from functools import cache

import pytest

# Tests start dozens of processes. None should compile a module anew, or start idle threads.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# At Python's default of 700, collecting the garbage of Hydra and numba takes a large share.
gc.set_threshold(100_000)

_SURFACE = {"code": {"type": "surface", "distance": 3}}
# Between them, these runs compile most kernels. The longest come first.
_WARM_UPS = [
    _SURFACE | {"strategy": {"type": "mixed", "effort": 0.01}, "shots": 0},
    _SURFACE | {"strategy": "general_k", "postselect": {"type": "soft", "calibration_shots": 200}},
    {"code": "steane", "strategy": "general_k", "schedule": "optimized", "shots": 0},
]


@pytest.hookimpl(tryfirst=True)
def pytest_cmdline_main(config):
    """The whole suite takes every core. Named files run in this process, unless -n says more."""
    whole = config.args_source != pytest.Config.ArgsSource.ARGS
    unasked = getattr(config.option, "numprocesses", "no xdist") is None
    if whole and unasked and not (config.option.usepdb or hasattr(config, "workerinput")):
        config.option.numprocesses, config.option.dist = "auto", "worksteal"


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay to the end


@pytest.fixture(scope="session", autouse=True)
def _configs_are_parsed_once():
    """For each config that it composes, Hydra parses every file anew and copies its whole store."""
    from hydra.core.config_store import ConfigStore
    from omegaconf import OmegaConf

    load = OmegaConf.load
    parsed = cache(lambda text: pickle.dumps(load(io.StringIO(text))))

    def load_once(file):
        return pickle.loads(parsed(file.read())) if hasattr(file, "read") else load(file)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OmegaConf, "load", load_once)
        patch.setattr(ConfigStore, "__deepcopy__", lambda store, _: store, raising=False)
        yield


@pytest.fixture(scope="session", autouse=True)
def _kernels_are_compiled_once(request, tmp_path_factory):
    """With numba's cache empty, each of xdist's workers would otherwise compile every kernel."""
    if not hasattr(request.config, "workerinput"):
        return
    import runner

    for number, options in enumerate(_WARM_UPS):
        # Whoever makes the folder has the job. If the run fails, it is for the tests to say so.
        with suppress(Exception):
            (tmp_path_factory.getbasetemp().parent / f"warm-up-{number}").mkdir()
            runner.inject(**{"shots": 200} | options, workers=1, quiet=True).sample()
