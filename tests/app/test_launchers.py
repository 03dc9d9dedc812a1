import threading

import pytest
from cli_helpers import run, spy_config, stored
from hydra.core.plugins import Plugins
from spy_decoder import batches

import runner
import runner.app.launcher
from runner import RunError

submitit = pytest.importorskip("submitit")

SPY = ("decoder=spy", "postselect=none", "noise.p=0.02", "schedule=coloring")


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
