import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cli_helpers import stored

ROOT = Path(__file__).parents[2]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (shutil.which("uv") and shutil.which("git")), reason="needs uv and git"),
]


def _call(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_in_another_folder(tmp_path, source):
    if source == "wheel":
        _call("uv", "build", "--wheel", "--out-dir", tmp_path, cwd=ROOT)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    python, folder = tmp_path / "env" / "bin" / "python", tmp_path / "elsewhere"
    folder.mkdir()
    _call("uv", "venv", "--python", sys.executable, tmp_path / "env", cwd=folder)
    _call("uv", "pip", "install", "--python", python, package, cwd=folder)

    typed = ["code=steane", "noise=asymmetric", "strategy=noise_aware", "shots=1e4", "workers=2"]
    assert "10,000 shots" in _call(python, "-m", "runner", *typed, cwd=folder)
    assert list(stored(folder / "outputs").shots) == [10_000]

    # This environment has no extras.
    for launcher in ("joblib", "slurm"):
        command = [python, "-m", "runner", f"hydra/launcher={launcher}"]
        refused = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert refused.returncode == 1
        assert "--extra cluster" in refused.stderr and "Traceback" not in refused.stderr
