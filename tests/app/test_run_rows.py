import json
from pathlib import Path

import pandas as pd
import pytest
from cli_helpers import one_run, run, small, stored

import runner
from runner.design.strategies.general_k import GeneralK

BB72 = ("code=bb72", "strategy=general_k")
SAMPLED_RATES = ["error_total", "error_total_low", "error_total_high", "error_correlated"]
SAMPLED_RATES += ["error_per_state", "error_marginal", "error_marginal_low", "error_marginal_high"]


def _ordered(frame):
    return frame.sort_values("run_id", ignore_index=True)


def test_a_sweep_gives_the_rows_that_are_on_disk(tmp_path):
    rows = run(tmp_path, *BB72, "-m", "states=1,2", "noise=uniform,asymmetric")
    assert len(set(zip(rows.states, rows.noise, strict=True))) == 4
    rows = pd.concat([rows, run(tmp_path, "shots=1000")])
    disk = stored(tmp_path)
    assert sorted(disk.shots) == [0, 0, 0, 0, 1000]
    assert sorted(rows.run_id) == sorted(disk.run_id)
    assert (
        disk[disk.shots == 0][["kept", "errors", "discard_rate", *SAMPLED_RATES]]
        .isna()
        .all(axis=None)
    )
    pd.testing.assert_frame_equal(_ordered(runner.load(tmp_path)), _ordered(disk))


def test_jobs_of_one_run_give_its_one_row(tmp_path):
    rows = run(tmp_path, "shots=300,100,200")
    assert list(rows.shots) == [300]
    pd.testing.assert_frame_equal(rows, stored(tmp_path))


def test_no_noise(tmp_path):
    row = one_run(tmp_path, "noise.p=0", "shots=1000").iloc[0]
    assert (row.kept, row.errors, row.error_total, row.first_order_total) == (1000, 0, 0, 0)
    assert row.error_total_high == pytest.approx(1 - 1000 ** (-1 / 1000))


def test_every_shot_discarded(tmp_path, capsys):
    rows = runner.run(small(tmp_path, *BB72, "noise.p=0.1", "shots=100"))
    assert (rows.kept[0], rows.discard_rate[0]) == (0, 1)
    assert rows[[*SAMPLED_RATES, "volume", "volume_per_state"]].isna().all(axis=None)
    assert "every shot was discarded" in capsys.readouterr().out


def test_a_sweep_over_p_searches_once(tmp_path, monkeypatch):
    tasks, search = [], GeneralK.search
    monkeypatch.setattr(GeneralK, "search", lambda *pair: tasks.append(pair) or search(*pair))
    rows = run(tmp_path, "strategy=general_k", "noise=si1000", "noise.p=0,1e-4,3e-3,7e-3")
    assert (len(tasks), rows.design_path.nunique(), rows.task_id.nunique()) == (1, 1, 4)


def test_identity_follows_a_files_content(tmp_path):
    def task_id(name, hz):
        (tmp_path / name).write_text(json.dumps({"n": 4, "hx": [[0, 1, 2, 3]], "hz": hz}))
        return one_run(tmp_path / "out", "code=file", f"code.path={tmp_path / name}").task_id[0]

    first = task_id("a.json", [[0, 1, 2, 3]])
    assert task_id("b.json", [[0, 1, 2, 3]]) == first
    assert task_id("a.json", [[0, 1], [2, 3]]) != first
    assert len(list((tmp_path / "out" / "designs").iterdir())) == 2


def test_each_setting_makes_a_new_task_and_each_quota_does_not(tmp_path):
    changes = ["rounds=4", "seed=1", "theta=pi/4", "theta=-pi/4", "noise.p_meas=0.002"]
    changes += ["decoder=bposd", "decoder.max_iter=7", "postselect=all", "objective=fixed_count"]
    changes += ["schedule=coloring", "strategy=general_k", "strategy.budget=9"]
    first = one_run(tmp_path).task_id[0]
    assert len({first, *(one_run(tmp_path, change).task_id[0] for change in changes)}) == 13
    same = one_run(tmp_path / "other", "shots=1", "max_errors=5", "workers=2", "shard=3")
    assert same.task_id[0] == first


@pytest.mark.parametrize(
    "design",
    [
        ("schedule=coloring",),
        (*BB72, "states=3"),
        ("code=surface", "code.distance=3", "strategy=surface_hook", "strategy.inject_distance=2"),
    ],
)
def test_a_saved_design_gives_the_same_circuit_and_takes_other_noise(tmp_path, design):
    def circuit(out, row):
        return Path(out, row.circuit_path).read_text()

    first = one_run(tmp_path / "a", *design).iloc[0]
    saved = ("strategy=saved", f"strategy.path={tmp_path / 'a' / first.design_path}")
    again = one_run(tmp_path / "b", *saved).iloc[0]
    assert circuit(tmp_path / "b", again) == circuit(tmp_path / "a", first)
    assert (again.code, again.first_order_total) == (first.code, first.first_order_total)
    other = one_run(tmp_path / "b", *saved, "noise=asymmetric", "theta=pi/4", "shots=100").iloc[0]
    assert other.shots == 100 and 0 < other.first_order_total < first.first_order_total
    # The second time, the design comes from the cache.
    assert one_run(tmp_path / "a", *design).task_id[0] == first.task_id
