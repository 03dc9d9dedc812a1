import os
import shutil
import subprocess
import sys
from pathlib import Path

import codes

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
