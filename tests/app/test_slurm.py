"""Against stand-ins for Slurm's commands, on a cluster without accounting."""

import os
import re
import signal
import sys

import pytest
from cli_helpers import run, sampled_so_far, small, spy_config, started, stored, wait_until

from runner import RunError

submitit = pytest.importorskip("submitit")

SPY = ("decoder=spy", "postselect=none", "noise.p=0.02", "schedule=coloring")

# Runs a job's script here, and again each time that it asks to be requeued.
_SLURM = {
    "sbatch": """cp "$1" {0}/script; touch {0}/queued
(export SLURM_JOB_ID=7; cd {0}; touch again
 while rm again; do bash script; done; rm queued) >/dev/null 2>&1 &
echo Submitted batch job 7""",
    "srun": """while [ "$1" != {1} ]; do shift; done; echo $$ > {0}/pid; exec "$@" 2>>{0}/log""",
    "scontrol": """[ "$*" = "requeue 7" ] && touch {0}/again""",
    "squeue": "[ ! -e {0}/queued ] || echo 7",
    "sacct": "echo 'Slurm accounting storage is disabled' >&2; exit 1",
}


def _install(folder, monkeypatch, **changed):
    for name, text in (_SLURM | changed).items():
        (folder / name).write_text(f"#!/bin/bash\n{text.format(folder, sys.executable)}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


def _signalled(folder, number, *typed):
    out = folder / "out"
    # With so short a limit, submitit takes its signal for a time-out and not a pre-emption.
    typed = small(out, *SPY, "hydra/launcher=slurm", "hydra.launcher.timeout_min=5", *typed)
    with started("--config-dir", spy_config(folder), *typed) as process:
        wait_until(lambda: sampled_so_far(out))
        os.kill(int((folder / "pid").read_text()), number)
        _, messages = process.communicate(timeout=300)
    return process.returncode, messages


def test_slurm_without_slurm(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RunError, match="slurm cluster"):
        run(tmp_path, "hydra/launcher=slurm", "hydra.launcher.partition=long")


def test_the_command_returns_when_a_queued_job_is_cancelled(tmp_path, monkeypatch):
    queue = {"sbatch": "touch {0}/queued; echo Submitted batch job 7"}
    _install(tmp_path, monkeypatch, **queue, squeue="! rm {0}/queued || echo 7")
    monkeypatch.setattr("runner.app.slurm._SECONDS", 0)
    monkeypatch.setattr(submitit.Job, "_results_timeout_s", 0)
    with pytest.raises(RunError, match=r"Job 7 ended without a result.* same command continues"):
        run(tmp_path / "out", "hydra/launcher=slurm")


@pytest.mark.slow
def test_a_job_out_of_time_is_requeued_and_continues(tmp_path, monkeypatch):
    _install(tmp_path, monkeypatch)
    shots, out = 20_000_000, tmp_path / "out"
    assert _signalled(tmp_path, signal.SIGUSR2, f"shots={shots}")[0] == 0
    assert re.search("--cpus-per-task=8.*--signal=USR2", (tmp_path / "script").read_text(), re.S)
    assert len(list((tmp_path / "notes").iterdir())) == 2
    assert list(stored(out).shots) == [shots] == [stored(out).kept[0]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "reason"),
    [(signal.SIGUSR2, "timed-out too many times"), (signal.SIGTERM, "ended without a result")],
)
def test_the_last_timeout_and_scancel(tmp_path, monkeypatch, number, reason):
    _install(tmp_path, monkeypatch)
    status, messages = _signalled(
        tmp_path, number, "shots=1e15", "hydra.launcher.max_num_timeout=0"
    )
    assert status == 1 and re.search(f"{reason}.* the same command continues", messages)
    log = (tmp_path / "log").read_text()
    assert f"Stopped by {number.name}" in log and "Traceback" not in log + messages
