import errno
import os
import signal

import pandas as pd
import pytest
from cli_helpers import one_run, sampled_so_far, small, spy_config, started, stored, wait_until
from spy_decoder import batches

import runner
from runner import RunError

# The spy sees every shot, and no process searches for a round.
SPY = ("decoder=spy", "postselect=none", "noise.p=0.01", "schedule=coloring")


def _decoded(tmp_path):
    return sum(size for size, _ in batches(tmp_path / "notes"))


def test_more_shots_add_and_fewer_change_nothing(tmp_path):
    conf, out = spy_config(tmp_path), tmp_path / "out"
    first = one_run(out, *SPY, "shots=1000", config_dir=conf).iloc[0]
    more = one_run(out, *SPY, "shots=3e3", config_dir=conf).iloc[0]
    assert (first.shots, more.shots, more.kept) == (1000, 3000, 3000)
    for shots in (3000, 10, 0):
        again = one_run(out, *SPY, f"shots={shots}", config_dir=conf).iloc[0]
        pd.testing.assert_series_equal(again.drop("config"), more.drop("config"))
    assert (_decoded(tmp_path), len(stored(out))) == (3000, 1)
    assert runner.load(out, "patterns").errors.sum() == more.errors > first.errors


@pytest.mark.parametrize("workers", [1, 2])
def test_max_errors_ends_a_run_that_shots_would_not(tmp_path, workers):
    typed = ("shots=1e15", "max_errors=50", f"workers={workers}")
    row = one_run(tmp_path, *typed).iloc[0]
    assert row.errors >= 50
    assert one_run(tmp_path, *typed).shots[0] == row.shots == stored(tmp_path).shots[0]


@pytest.mark.parametrize(
    ("stop", "launcher"),
    [
        ("ctrl-c", "basic"),
        ("kill", "basic"),
        pytest.param("term", "basic", marks=pytest.mark.slow),
        pytest.param("ctrl-c", "joblib", marks=pytest.mark.slow),
        pytest.param("term to the command", "joblib", marks=pytest.mark.slow),
        pytest.param("kill", "joblib", marks=pytest.mark.slow),
    ],
)
def test_a_stopped_run_continues(tmp_path, stop, launcher):
    conf, out = spy_config(tmp_path), tmp_path / "out"
    typed = small(out, *SPY, "shots=1e15", "workers=2", f"hydra/launcher={launcher}")
    with started("--config-dir", conf, *typed) as process:
        wait_until(lambda: sampled_so_far(out))
        seen = sampled_so_far(out)
        if stop == "kill":
            process.kill()
        elif stop == "term to the command":
            process.terminate()
        else:
            os.killpg(process.pid, signal.SIGINT if stop == "ctrl-c" else signal.SIGTERM)
        # Every worker holds this pipe, so it closes only when none is left.
        _, messages = process.communicate(timeout=100)
    if stop != "kill":
        assert process.returncode == (130 if stop == "ctrl-c" else 143)
        assert "the same command continues" in messages and "Traceback" not in messages

    saved, decoded = stored(out).iloc[0], _decoded(tmp_path)
    assert seen <= saved.shots <= decoded
    row = one_run(out, *SPY, f"shots={saved.shots + 500}", config_dir=conf).iloc[0]
    assert row.shots == row.kept == saved.shots + 500
    assert _decoded(tmp_path) == decoded + 500
    assert saved.errors <= row.errors <= saved.errors + 500
    assert runner.load(out, "patterns").errors.sum() == row.errors


def test_two_identical_commands_sample_once(tmp_path):
    conf, out = spy_config(tmp_path), tmp_path / "out"
    typed = ["--config-dir", conf, *small(out, *SPY, "shots=2e6")]
    with started(*typed) as one, started(*typed) as other:
        assert (one.wait(200), other.wait(200)) == (0, 0)
    assert list(stored(out).shots) == [_decoded(tmp_path)] == [2_000_000]


@pytest.mark.parametrize("writes", [0, 1, 4, 6, 7])
def test_a_full_disk_damages_nothing(tmp_path, monkeypatch, writes):
    before, room = one_run(tmp_path, "shots=1000").iloc[0], iter(range(writes))

    def fsync(descriptor):
        if next(room, None) is None:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(RunError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        one_run(tmp_path, "shots=5000")
    after = stored(tmp_path).iloc[0]
    assert after.shots >= before.shots and after.errors >= before.errors
    assert not list(tmp_path.rglob("*.tmp"))
    row = one_run(tmp_path, "shots=5000").iloc[0]
    assert (row.shots, row.errors) == (5000, runner.load(tmp_path, "patterns").errors.sum())
