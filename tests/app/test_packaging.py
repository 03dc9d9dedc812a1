import os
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

# Each leans on a library whose older releases lack something: cvxpy and HiGHS for the MILP,
# CP-SAT for the round, correlated matching, ldpc's three decoders, and the launchers.
OLDEST = """
import runner

def run(*typed):
    return runner.run(["workers=1", "shots=2000", *typed], quiet=True)

paper = run("code=bb72", "states=2", "strategy.budget=2", "shots=0").iloc[0]
assert paper.states == 2 and paper.fixed_stabilizers > 0
assert run("code=steane", "schedule=optimized", "shots=0").depth[0] < run(
    "code=steane", "schedule=coloring", "shots=0").depth[0]
assert run("code=steane", "strategy=mixed", "postselect=soft").hooks[0] == 1
surface = ["code=surface", "code.distance=3", "strategy=surface_hook", "noise.p=3e-3"]
rows = run(*surface, "decoder=pymatching,bposd,bplsd")
assert rows.config.str.contains("correlated: true").sum() == 1
assert (rows.kept > 500).all() and (rows.error_total < 0.1).all(), rows.T
assert len(run(*surface, "decoder=pymatching", "workers=2", "shard=1")) == 1
assert run(*surface, "shots=0", "seed=1,2", "hydra/launcher=joblib").seed.sum() == 3
assert runner.load("outputs").shots.sum() == 10_000
runner.report("outputs")
"""


def _call(*command, cwd):
    env = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=1800)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def _installed(folder, *packages):
    python = folder / "env" / "bin" / "python"
    if not python.exists():
        _call("uv", "venv", "--python", sys.executable, "env", cwd=folder)
    _call("uv", "pip", "install", "--python", python, *packages, cwd=folder)
    return python


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    _call("uv", "build", "--wheel", "--out-dir", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_in_another_folder(tmp_path, wheel, source):
    python = _installed(tmp_path, wheel if source == "wheel" else f"git+{ROOT.as_uri()}")
    typed = ["code=steane", "noise=asymmetric", "strategy=noise_aware", "shots=1e4", "workers=2"]
    assert "10,000 shots" in _call(python, "-m", "runner", "-m", *typed, cwd=tmp_path)
    assert list(stored(tmp_path / "outputs").shots) == [10_000]

    # This environment has no extras.
    needs = {"launcher=joblib": "cluster", "launcher=slurm": "cluster", "sweeper=optuna": "optuna"}
    for choice, extra in needs.items():
        command = [python, "-m", "runner", f"hydra/{choice}"]
        refused = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert refused.returncode == 1
        assert f"--extra {extra}" in refused.stderr and "Traceback" not in refused.stderr

    if source == "wheel":
        _installed(tmp_path, f"{wheel}[cluster,optuna]", "pytest")
        for name in ("test_hydra_features.py", "cli_helpers.py"):
            shutil.copy(Path(__file__).with_name(name), tmp_path)
        report = _call(python, "-m", "pytest", "-q", "test_hydra_features.py", cwd=tmp_path)
        assert "skipped" not in report


def test_the_lower_bounds_run(tmp_path, wheel):
    extras = ("--extra", "cluster", "--extra", "optuna")
    _installed(tmp_path, "--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml", *extras)
    _call(_installed(tmp_path, "--no-deps", wheel), "-c", OLDEST, cwd=tmp_path)
