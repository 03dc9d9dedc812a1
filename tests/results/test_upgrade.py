"""The first write to an older folder upgrades its files. Reading changes nothing."""

import shutil
import threading
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import runner
from runner.results import store
from runner.results.files import table_files
from runner.results.locks import file_lock
from runner.results.schemas import DEVICE_COLUMNS, SCHEMAS

COMPAT = Path(__file__).parents[1] / "compat"
NEW = ["code=steane", "strategy=general_k", "schedule=coloring", "workers=1", "shots=100"]


@pytest.fixture
def old(tmp_path):
    """The runs of both earlier formats in one folder."""
    for release in ("release_0_1", "release_0_2"):
        shutil.copytree(COMPAT / release / "outputs", tmp_path, dirs_exist_ok=True)
    return tmp_path


def _write(out, *overrides):
    return runner.run([*NEW, f"out={out}", *overrides], quiet=True).iloc[0]


def _stored(out):
    """Each file's rows and counts, as pyarrow alone reads them."""
    found = {}
    for path in out.glob("*/*.parquet"):
        footer = pq.read_metadata(path).metadata
        counts = footer.get(b"counts"), footer.get(b"sittings")
        found[path] = pq.read_table(path), counts
    return found


def _assert_intact(before, out):
    now = _stored(out)
    for path, (content, counts) in before.items():
        assert now[path][0].select(content.column_names).equals(content) and now[path][1] == counts


def _assert_loads_whole(out):
    polars = pytest.importorskip("polars")
    for table, schema in SCHEMAS.items():
        rows = sum(pq.read_metadata(path).num_rows for path in table_files(out, table))
        for frame in (pd.read_parquet(out / table), polars.read_parquet(out / table)):
            assert (len(frame), list(frame.columns)) == (rows, schema.names)


def test_reading_fills_the_new_columns_and_writes_nothing(old):
    before = {path: path.stat().st_mtime_ns for path in old.rglob("*")}
    rows = runner.load(old).set_index("task_id")
    devices = runner.load(old, "devices").set_index("task_id")
    assert {path: path.stat().st_mtime_ns for path in old.rglob("*")} == before
    pd.testing.assert_frame_equal(rows.loc[devices.index, DEVICE_COLUMNS], devices[DEVICE_COLUMNS])
    assert all(devices[column].nunique(dropna=False) > 1 for column in DEVICE_COLUMNS)
    first = rows[rows.format_version == 1]
    assert set(first.gates) == {"cx"} and first[["bias", "calibration"]].isna().all(axis=None)
    assert list(first.rotation == "z") == list(first.hooks > 0)


def test_without_its_devices_file_a_run_is_not_taken_for_a_plain_one(old):
    whole = runner.load(old)
    shutil.rmtree(old / "devices")
    rows = runner.load(old)
    pd.testing.assert_frame_equal(rows[DEVICE_COLUMNS[:3]], whole[DEVICE_COLUMNS[:3]])
    assert list(rows.calibration == "unknown") == list(whole.calibration.notna())


def test_the_first_write_upgrades_every_file(old):
    before, loaded = _stored(old), {table: runner.load(old, table) for table in SCHEMAS}
    new = _write(old, "gates=cz", "noise.bias=3")
    assert (new.gates, new.bias, new.format_version) == ("cz", 3, 3)
    _assert_intact(before, old)
    _assert_loads_whole(old)
    for table, then in loaded.items():
        now = runner.load(old, table).query("task_id != @new.task_id").reset_index(drop=True)
        pd.testing.assert_frame_equal(now, then, check_dtype=False)


@pytest.mark.parametrize("steps", [0, 1, 9])
def test_a_kill_in_mid_upgrade_loses_nothing(old, monkeypatch, steps):
    before, loaded, replace, left = _stored(old), runner.load(old), Path.replace, [steps]

    def dying(path, target):
        left[0] -= target.suffix == ".parquet"
        if left[0] < 0:
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        _write(old)
    _assert_intact(before, old)
    pd.testing.assert_frame_equal(runner.load(old), loaded)
    assert len(pd.read_parquet(old / "results")) == len(table_files(old, "results"))
    _write(old)
    _assert_intact(before, old)
    _assert_loads_whole(old)


def test_a_second_writer_waits_and_its_counts_stay(old, monkeypatch):
    """The first writer has read a run's old file, and the second then adds to that run."""
    path, upgraded = old / "results" / "0de33615f732c236-0.parquet", store.upgraded
    row, batches = store.Store(old).read_batches(path.stem)
    more = batches | {"more": next(iter(batches.values()))}
    second = threading.Thread(
        target=store.Store(old).write_table, args=("results", path.stem, [row], more)
    )

    def slowly(*arguments):
        content = upgraded(*arguments)
        if arguments[0] == path and second.ident is None:
            second.start()
            second.join(0.3)
            assert second.is_alive()
        return content

    monkeypatch.setattr(store, "upgraded", slowly)
    _write(old)
    second.join()
    assert store.Store(old).read_batches(path.stem)[1] == more
    _assert_loads_whole(old)


def test_a_run_that_an_older_release_is_sampling_waits_for_a_later_write(old):
    path = table_files(old, "results")[-1]
    content = path.read_bytes()
    with file_lock(old / ".locks" / path.stem):
        _write(old)
    assert path.read_bytes() == content
    _write(old)
    _assert_loads_whole(old)


def test_a_damaged_file_and_a_users_column_are_left_as_they_are(old):
    damaged, edited = table_files(old, "results")[:2]
    damaged.write_bytes(b"PAR1")
    pd.read_parquet(edited).assign(note="mine").to_parquet(edited)
    _write(old)
    assert damaged.read_bytes() == b"PAR1"
    assert pd.read_parquet(edited)[["note", "gates"]].notna().all(axis=None)
