import os
import re
import signal
import sys
import threading

import pytest
from cli_helpers import run, sampled_so_far, small, spy_config, started, stored, wait_until
from hydra.core.plugins import Plugins
from spy_decoder import batches

import runner
import runner.app.launcher
from runner import RunError

submitit = pytest.importorskip("submitit")

SPY = ("decoder=spy", "postselect=none", "noise.p=0.02")


@pytest.mark.parametrize(
    "launcher", ["basic", pytest.param("joblib", marks=pytest.mark.slow), "submitit_local"]
)
def test_shards_differ_and_add_up(tmp_path, monkeypatch, launcher):
    monkeypatch.chdir(tmp_path)
    conf, out = spy_config(tmp_path), "my out [1]"
    typed = (*SPY, "shots=2000", "shard=range(3)", f"hydra/launcher={launcher}")
    rows = run(out, *typed, config_dir=conf)
    assert list(rows.shard) == [0, 1, 2] and rows.task_id.nunique() == 1
    assert len(list((tmp_path / out / "designs").iterdir())) == 1

    seen = batches(tmp_path / "notes")
    assert sum(size for size, _ in seen) == 6000
    hashes = [digest for size, digest in seen if size >= 8]
    assert len(set(hashes)) == len(hashes) >= 3

    (merged,) = runner.load(out).itertuples()
    assert (merged.shots, merged.errors) == (6000, rows.errors.sum())
    assert runner.load(out, "patterns").errors.sum() == merged.errors


def test_bad_jobs_do_not_stop_the_others(tmp_path):
    with pytest.raises(RunError, match="3 of 4 jobs failed") as caught:
        run(tmp_path, "code=bb145,steane", "states=2,1")
    assert "code=bb145 states=1: code=bb145 is unknown" in str(caught.value)
    assert "code=steane states=2: states=2 is more than" in str(caught.value)
    assert list(stored(tmp_path).states) == [1]


@pytest.mark.slow
@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_a_killed_job_does_not_stop_the_others(tmp_path, monkeypatch, launcher):
    monkeypatch.setattr(submitit.Job, "_results_timeout_s", 1)
    typed = (*SPY, "shots=1000", "decoder.fate=die,live", f"hydra/launcher={launcher}")
    with pytest.raises(
        RunError, match=r"1 of 2 jobs failed.\n  decoder.fate=die: .*counts are saved"
    ):
        run(tmp_path / "out", *typed, config_dir=spy_config(tmp_path))
    assert sorted(stored(tmp_path / "out").shots) == [0, 1000]


@pytest.mark.parametrize(
    ("launcher", "jobs", "workers", "expected"),
    [
        ("joblib", 2, "auto", (2, 4)),
        ("joblib", 10, "auto", (8, 1)),
        ("joblib", 3, "4", (2, 4)),
        ("submitit_local", 3, "auto", (3, 2)),
        ("submitit_local", 4, "4", (2, 4)),
    ],
)
def test_local_jobs_share_the_cores(tmp_path, monkeypatch, launcher, jobs, workers, expected):
    """`expected` is the number of jobs at once, and the workers of each."""
    seen, threads, together = set(), set(), threading.Barrier(expected[0], timeout=60)

    class Launcher:
        def __init__(self, job, config):
            self.options = config.hydra.launcher
            self.workers = job.cores if workers == "auto" else int(workers)

        def launch(self, overrides, initial_job_idx):
            if launcher == "submitit_local":
                threads.add(threading.get_ident())
                together.wait()
            seen.add((len(threads) or self.options.n_jobs, self.workers))
            raise OSError("not started")

    def instantiate(plugins, hydra_context, task_function, config):
        if "wrapped" in config.hydra.launcher:
            return real(plugins, hydra_context, task_function, config)
        return Launcher(task_function, config)

    real = Plugins.instantiate_launcher
    monkeypatch.setattr(runner.app.launcher, "available_cores", lambda: 8)
    monkeypatch.setattr(Plugins, "instantiate_launcher", instantiate)
    with pytest.raises(RunError, match="not started"):
        run(tmp_path, f"shard=range({jobs})", f"workers={workers}", f"hydra/launcher={launcher}")
    assert seen == {expected}


def test_slurm_without_slurm(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RunError, match="slurm cluster"):
        run(tmp_path, "hydra/launcher=slurm", "hydra.launcher.partition=long")


# Runs a job's script here, and again each time that it asks to be requeued.
_SLURM = {
    "sbatch": """cp "$1" {0}/script
(export SLURM_JOB_ID=7; cd {0}; touch again
 while rm again; do bash script; done) >/dev/null 2>&1 &
echo Submitted batch job 7""",
    "srun": """while [ "$1" != {1} ]; do shift; done; echo $$ > {0}/pid; exec "$@" """,
    "scontrol": """[ "$*" = "requeue 7" ] && touch {0}/again""",
    "sacct": "echo 'JobID|State|NodeList'; echo '7|RUNNING|here'",
}


@pytest.mark.slow
def test_a_slurm_job_out_of_time_is_requeued_and_continues(tmp_path, monkeypatch):
    for name, text in _SLURM.items():
        (tmp_path / name).write_text(f"#!/bin/bash\n{text.format(tmp_path, sys.executable)}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    conf, out, shots = spy_config(tmp_path), tmp_path / "out", 20_000_000
    # With so short a limit, submitit takes its signal for a time-out and not a pre-emption.
    typed = (*SPY, f"shots={shots}", "hydra/launcher=slurm", "hydra.launcher.timeout_min=5")
    with started("--config-dir", conf, *small(out, *typed)) as process:
        wait_until(lambda: sampled_so_far(out))
        os.kill(int((tmp_path / "pid").read_text()), signal.SIGUSR2)
        assert process.wait(300) == 0
    assert re.search("--cpus-per-task=8.*--signal=USR2", (tmp_path / "script").read_text(), re.S)
    assert len(list((tmp_path / "notes").iterdir())) == 2
    assert list(stored(out).shots) == [shots] == [stored(out).kept[0]]
