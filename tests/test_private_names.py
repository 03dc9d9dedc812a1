"""What we use of other libraries beyond their documented interface. pyproject.toml bounds each.

A failure here follows an upgrade, and names the file to adapt. numba's options for compiling are
in tests/codes/test_kernel_cache.py.
"""

import ast
import importlib
import inspect
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.event import install_timer

from runner import signals

ROOT = Path(__file__).parent.parent
# By the file that uses it: the package that is bounded, the module, and the names within it.
USES = {
    "runner/app/command.py": ("hydra-core", "hydra._internal.utils", ["get_args_parser"]),
    "runner/app/launch.py": (
        "hydra-core",
        "hydra._internal.hydra",
        ["Hydra.run", "Hydra.multirun"],
    ),
    "runner/app/job.py": (
        "joblib",
        "joblib.externals.loky",
        ["ProcessPoolExecutor", "BrokenProcessPool"],
    ),
    "runner/app/slurm.py": (
        "submitit",
        "submitit.slurm.slurm",
        ["SlurmJob.watcher", "SlurmInfoWatcher.get_state"],
    ),
    "runner/signals.py": ("numba", "numba.core.serialize", []),
}


@pytest.mark.parametrize("user", USES)
def test_the_names_are_there_and_their_package_is_bounded(user):
    package, module, names = USES[user]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    required = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    assert any(line.startswith(f"{package}>=") and ",<" in line for line in required)
    pytest.importorskip(module.partition(".")[0])
    try:
        found = importlib.import_module(module)
        for name in names:
            inspect.getattr_static(*_owner_and_name(found, name))
    except (ImportError, AttributeError) as error:
        pytest.fail(f"{user} needs what this release of {package} lacks: {error!r}")


def _owner_and_name(module, dotted):
    owner, _, name = dotted.rpartition(".")
    return getattr(module, owner) if owner else module, name


def test_no_other_file_imports_a_private_name():
    users = set()
    for path in [*ROOT.glob("codes/**/*.py"), *ROOT.glob("runner/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names]
                foreign = [
                    n for n in names if not n.startswith(("runner", "codes", "hydra_plugins"))
                ]
                users |= {str(path.relative_to(ROOT)) for name in foreign if "._" in name}
    assert users <= set(USES), "bound the library in pyproject.toml, and list the use in USES"


class Pair(NamedTuple):
    first: np.ndarray
    second: int


def test_signals_knows_all_the_python_that_compiled_code_calls():
    """A handler that raised within any other module would crash the process."""
    compiled, called, seconds = numba.njit(lambda: Pair(np.zeros(1), 2)), set(), []
    with install_timer("numba:compiler_lock", seconds.append):
        compiled()
    assert seconds, "runner/sampling/collect.py times compiling by this event of numba's"
    sys.setprofile(lambda frame, _, __: called.add(frame.f_globals.get("__name__")))
    try:
        compiled()
    finally:
        sys.setprofile(None)
    called -= {__name__, None}  # this test, and the frame that numba makes up for a profiler
    known = signals._CALLED_BY_COMPILED_CODE
    unknown = {name for name in called if not name.startswith(known)}
    assert called and not unknown, f"add {unknown} to _CALLED_BY_COMPILED_CODE in runner/signals.py"
