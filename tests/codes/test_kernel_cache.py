import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import codes
from codes import kernels

PROGRAM = "import codes, kernel; print(codes.__file__, kernel.double(21))"
KERNEL = "import numba\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n"


def test_a_read_only_install_with_no_home_folder(tmp_path):
    install, scratch = tmp_path / "install", tmp_path / "scratch"
    source = Path(codes.__file__).parent
    shutil.copytree(source, install / "codes", ignore=shutil.ignore_patterns("__pycache__"))
    (install / "kernel.py").write_text(KERNEL)
    # Permissions do not stop root, but a file in the place of a folder does.
    for folder in {path.parent for path in install.rglob("*.py")}:
        (folder / "__pycache__").touch()
    scratch.mkdir()
    env = {
        key: os.environ[key] for key in os.environ.keys() - {"NUMBA_CACHE_DIR", "XDG_CACHE_HOME"}
    }
    env |= {"HOME": os.devnull, "TMPDIR": str(scratch)}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=install, env=env, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == (f"{install / 'codes' / '__init__.py'} 42\n", "")
    (cache,) = scratch.iterdir()
    assert list(cache.rglob("kernel.double*")) and cache.stat().st_mode & 0o777 == 0o700


CALLER = """
from codes.kernels import kernel
from codes.inner import STEP, Pair, first
from codes import far
@kernel
def total(pair):
    return first(pair) + STEP + far.OFFSET
"""
INNER = """
from typing import NamedTuple
from codes.kernels import subroutine
from codes.constants import STEP
class Pair(NamedTuple):
    a: int
    b: int
@subroutine
def first(pair):
    return pair.a
"""
RUN = "from codes.caller import *; print(total(Pair(1, 2)), sum(total.stats.cache_hits.values()))"


def test_an_edit_to_any_source_of_a_kernel_compiles_it_again(tmp_path):
    package = tmp_path / "codes"
    package.mkdir()
    for name in ("kernels.py", "kernel_cache.py"):
        shutil.copy(Path(codes.__file__).parent / name, package)
    sources = {"__init__": "", "caller": CALLER, "inner": INNER}
    sources |= {"constants": "STEP = 10", "far": "OFFSET = 100"}

    def run(**changes):
        sources.update(changes)
        for name, text in sources.items():
            if not (path := package / f"{name}.py").exists() or path.read_text() != text:
                path.write_text(text)
        env = {key: os.environ[key] for key in os.environ.keys() - {"NUMBA_CACHE_DIR"}}
        command = [sys.executable, "-B", "-c", RUN]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    assert (run(), run()) == (["111", "0"], ["111", "1"])
    assert run(inner=INNER.replace("pair.a", "pair.b")) == ["112", "0"]
    assert run(constants="STEP = 20") == ["122", "0"]
    assert run(far="OFFSET = 200") == ["222", "0"]
    assert len(list(package.glob("__pycache__/caller.total*"))) == 2  # its index, and its code


def test_numba_still_honours_the_private_options():
    """If this fails, see what numba now calls them before raising its bound in pyproject.toml."""

    def make(size):
        return np.zeros(size)

    with pytest.raises(Exception, match="Only accept returning of array passed"):
        kernels.subroutine(make).compile("(int64,)")
    double = kernels.subroutine(lambda x: 2 * x)
    double.compile("(int64,)")
    assert "cpython" not in double.inspect_llvm(double.signatures[0])
