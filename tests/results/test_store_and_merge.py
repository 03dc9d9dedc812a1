import shutil
from collections import Counter

import pandas as pd
import pyarrow.parquet as pq
import pytest

import runner
from runner import InputError
from runner.results.rates import likelihood_interval
from runner.results.schemas import SCHEMAS
from runner.results.store import Store
from runner.sampling.counts import Counts

COUNTS = Counts(10, 2.0, Counter({"grade 0 wrong 0": 7}))


def _save(out, shots=10):
    row = {"run_id": "t-0", "task_id": "t", "shots": shots, "seconds_sampling": 2.0}
    Store(out).write_table("results", "t-0", [row], COUNTS)
    return out / "results" / "t-0.parquet"


def _sample(out, *overrides):
    return runner.run(["workers=1", f"out={out}", *overrides], quiet=True)


def test_counts_come_back(tmp_path):
    assert Store(tmp_path).read_run("t-0") is None
    _save(tmp_path)
    assert Store(tmp_path).read_run("t-0")[1] == COUNTS


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:-20]),
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes().replace(b"t-0", b"u-0")),
        lambda path: pd.read_parquet(path).to_parquet(path),
        lambda path: pd.DataFrame({"a": [1]}).to_parquet(path),
    ],
)
def test_a_damaged_result_is_named_and_not_resumed(tmp_path, damage):
    damage(_save(tmp_path))
    with pytest.raises(InputError, match=r"t-0\.parquet"):
        Store(tmp_path).read_run("t-0")


def test_a_newer_format_is_refused(tmp_path):
    path = _save(tmp_path)
    pq.write_table(pq.read_table(path).replace_schema_metadata({"format_version": "99"}), path)
    with pytest.raises(InputError, match="format version 99"):
        runner.load(tmp_path)


@pytest.mark.parametrize("name", ["t-0 (1).parquet", "z.parquet"])
def test_a_stale_copy_yields_to_the_original(tmp_path, name):
    shutil.copy(_save(tmp_path, shots=5), tmp_path / "results" / name)
    assert list(runner.load(tmp_path).shots) == [5]
    _save(tmp_path, shots=10)
    with pytest.warns(UserWarning, match="two different files of run t-0"):
        assert list(runner.load(tmp_path).shots) == [10]


def test_load_names_a_wrong_folder_or_table(tmp_path):
    _save(tmp_path)
    for arguments, message in [
        ([tmp_path / "typo"], "no results folder"),
        ([tmp_path / "results"], "the folder above"),
        ([tmp_path, "curve"], "choose from results"),
    ]:
        with pytest.raises(InputError, match=message):
            runner.load(*arguments)


def test_shards_merge_as_if_they_were_one_run(tmp_path):
    task = ["code=bb72", "strategy=general_k", "states=4", "postselect=fixed", "noise.p=5e-4"]
    _sample(tmp_path, *task, "shots=0")
    shards = _sample(tmp_path, *task, "shots=2000", "shard=1,2")
    (row,) = runner.load(tmp_path).itertuples()
    kept, errors = shards.kept.sum(), shards.errors.sum()
    assert (row.run_id, row.shots, row.kept, row.errors) == (row.task_id, 4000, kept, errors)
    assert pd.isna(row.shard)
    assert (row.error_total_low, row.error_total_high) == likelihood_interval(errors, kept)
    assert row.volume == pytest.approx(row.volume_injection * 4000 / kept + row.volume_growth)
    assert row.seconds_sampling == pytest.approx(shards.seconds_sampling.sum())

    patterns = runner.load(tmp_path, "patterns").dropna(subset="logicals")
    assert patterns.errors.sum() == errors
    assert (patterns.errors * patterns.logicals.map(len)).sum() == row.wrong_states
    assert patterns.first_order.sum() == pytest.approx(row.first_order_total)


@pytest.mark.parametrize("sampled", ["1", "1,2"])
def test_curves_merge_and_every_table_has_the_same_run_id(tmp_path, sampled):
    task = ["code=steane", "noise.p=0.01", "postselect=soft", "postselect.calibration_shots=500"]
    _sample(tmp_path, *task, "shots=0")
    _sample(tmp_path, *task, "shots=2000", f"shard={sampled}")
    row, curve = runner.load(tmp_path).iloc[0], runner.load(tmp_path, "curves")
    assert curve.risk_threshold.is_unique and curve.kept.is_monotonic_increasing
    (point,) = curve[curve.operating_point].itertuples()
    assert (point.shots, point.kept, point.errors) == (row.shots, row.kept, row.errors)
    for table in SCHEMAS:
        assert set(runner.load(tmp_path, table).run_id) == {row.task_id}
