"""Independent counts add, copies count once, and one bad file hides nothing else."""

import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import runner
from runner.results import store
from runner.results.batches import total
from runner.results.files import read_run_file
from runner.results.rates import likelihood_interval
from runner.results.schemas import SCHEMAS
from runner.results.store import Store

OLD = Path(__file__).parents[1] / "compat" / "release_0_1" / "outputs"
BICYCLE = {"type": "bicycle", "l": 3, "m": 3, "a": "1+x+y", "b": "1+x^2+y^2"}
SOFT = {"type": "soft", "calibration_shots": 300}
COUNTED = ("results", "patterns", "states", "curves")

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def batches():
    """A job, and four batches of it."""
    job = runner.inject(BICYCLE, strategy="general_k", states=3, postselect=SOFT, workers=1)
    for shots in (400, 300, 200, 100):
        job.sample(shots)
    return job._run, list(job._run.batches.items())


def _write(batches, out, *chosen):
    run, parts = batches
    run.record.describe(Store(out))
    run.record.save(Store(out), dict(parts[index] for index in chosen), {})
    return out


def _assert_holds(batches, folders, *chosen, tables=COUNTED):
    """As one run that had sampled just those batches."""
    run, parts = batches
    counts = total(dict(parts[index] for index in chosen))
    for table in tables:
        expected = pa.Table.from_pylist(run.record.rows(table, counts), SCHEMAS[table])
        frames = [runner.load(folders, table), expected.to_pandas()]
        if table == "patterns":
            frames = [f.sort_values("logicals", key=lambda c: c.map(str)) for f in frames]
        names = ["run_id", "shard"]
        pd.testing.assert_frame_equal(
            *(f.drop(columns=names, errors="ignore").reset_index(drop=True) for f in frames)
        )


@pytest.mark.parametrize(
    "folders",
    [[(0,), (1,)], [(0,), (0, 1), (0, 1)], [(0, 1), (0, 2), (2, 3)], [(), (3,)]],
    ids=["independent", "copies", "continued copies", "one without shots"],
)
def test_every_batch_counts_once(tmp_path, batches, folders):
    roots = [_write(batches, tmp_path / str(i), *chosen) for i, chosen in enumerate(folders)]
    _assert_holds(batches, roots, *{index for chosen in folders for index in chosen})
    assert runner.load(*roots[::-1]).shots[0] == runner.load(roots).shots[0]


def test_a_copy_taken_while_a_batch_ran_and_then_continued(tmp_path, batches):
    run, ((name, early), (_, late), other, _) = batches
    run.record.save(Store(tmp_path / "original"), {name: early + late}, {})
    run.record.save(Store(tmp_path / "copy"), dict([(name, early), other]), {})
    _assert_holds(batches, [tmp_path / "copy", tmp_path / "original"], 0, 1, 2)


def test_a_renamed_file_adds_and_a_resaved_copy_does_not(tmp_path, batches):
    a, b = _write(batches, tmp_path / "a", 0), _write(batches, tmp_path / "b", 1)
    (path,) = (a / "results").iterdir()
    shutil.copy(b / "results" / path.name, path.with_stem(f"{path.stem} (1)"))
    pd.read_parquet(path).to_parquet(path.with_stem("again"))
    _assert_holds(batches, a, 0, 1)


def test_the_ways_to_name_folders_and_a_table(tmp_path, batches):
    a, b = _write(batches, tmp_path / "a", 0), _write(batches, tmp_path / "b", 1)
    assert runner.load(str(a), str(b), a).shots.tolist() == [700]
    for states in (runner.load(a, b, "states"), runner.load((a, b), table="states")):
        assert states.state.tolist() == [0, 1, 2] and states.run_id[0] == states.task_id[0]
    with pytest.raises(runner.InputError, match="no results folder"):
        runner.load(a, tmp_path / "typo")


@pytest.mark.parametrize("table", COUNTED)
def test_a_truncated_file_is_named_and_the_rest_loads(tmp_path, batches, table):
    a, b = _write(batches, tmp_path / "a", 0), _write(batches, tmp_path / "b", 1)
    (path,) = (a / table).iterdir()
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.warns(UserWarning, match=f"{table}/{path.name} is damaged.*restore it"):
        _assert_holds(batches, [a, b], *([1] if table == "results" else [0, 1]), tables=[table])


def test_tables_that_a_kill_left_behind_follow_the_results_file(tmp_path, batches):
    a, b = _write(batches, tmp_path / "a", 3), _write(batches, tmp_path / "b", 3, 0)
    shutil.copytree(b / "results", a / "results", dirs_exist_ok=True)
    _assert_holds(batches, a, 3, 0)


def test_shots_of_another_threshold_are_named_and_left_out(tmp_path, batches):
    run, parts = batches
    run.record.save(Store(tmp_path / "b"), dict(parts[3:]), {"risk_threshold": np.inf})
    with pytest.warns(UserWarning, match="another risk threshold .* 100 shots"):
        assert runner.load(_write(batches, tmp_path / "a", 0), tmp_path / "b").shots[0] == 400


def test_a_killed_writer_leaves_nothing_that_breaks_polars(tmp_path, batches, monkeypatch):
    polars = pytest.importorskip("polars")
    _write(batches, tmp_path, 0)
    with monkeypatch.context() as killed:
        killed.setattr(Path, "replace", lambda *paths: None)
        killed.setattr(Path, "unlink", lambda *paths: None)
        _write(batches, tmp_path, 0, 1)
    assert polars.read_parquet(tmp_path / "results")["shots"].to_list() == [400]

    fresh, *stale = tmp_path.glob("*.tmp")
    stale += [tmp_path / "results" / fresh.name]  # where 0.1.0 left them
    for path in [*stale, tmp_path / ".mine.tmp"]:
        path.touch()
        os.utime(path, (0, 0))
    store.Store(tmp_path).tidy()
    assert set(tmp_path.rglob("*.tmp")) == {fresh, tmp_path / ".mine.tmp"}


def _as_shard_0(source, out, **changes):
    """What 0.1.0 would have stored, had that run been shard 0 of another machine."""
    run_id = f"{source.stem[:-2]}-0"
    for table in ("results", "patterns"):
        content = pq.read_table(OLD / table / source.name)
        new = {"run_id": run_id} | ({"shard": 0, **changes} if table == "results" else {})
        rows = [row | new for row in content.to_pylist()]
        footer = pq.read_metadata(OLD / table / source.name).metadata
        schema = content.schema.with_metadata({k: footer[k] for k in footer if b"ARROW" not in k})
        (out / table).mkdir(parents=True, exist_ok=True)
        pq.write_table(pa.Table.from_pylist(rows, schema), out / table / f"{run_id}.parquet")
    return out


def test_format_1_runs_of_one_shard_add_and_their_copies_do_not(tmp_path):
    (second,) = OLD.glob("results/*-1.parquet")
    first = read_run_file(second.with_stem(f"{second.stem[:-2]}-0"))
    a, b = _as_shard_0(first.path, tmp_path / "a"), _as_shard_0(second, tmp_path / "b")
    both = runner.load(OLD).set_index("task_id").loc[first.row["task_id"]]
    copy = shutil.copytree(a, tmp_path / "copy")
    row = runner.load(a, b, copy).iloc[0]
    assert (row.shots, row.errors, row.error_total_low) == (
        40_000,
        both.errors,
        both.error_total_low,
    )
    assert runner.load([a, b, copy], "states").errors.tolist() == [both.errors]

    stale = _as_shard_0(first.path, tmp_path / "stale", shots=5000)
    with pytest.warns(UserWarning, match="earlier copy"):
        assert runner.load(stale, a).shots.tolist() == [20_000]


def test_a_folder_of_both_formats_loads_whole_in_every_reader(tmp_path, batches):
    polars = pytest.importorskip("polars")
    run, parts = batches
    shutil.copytree(OLD, tmp_path, dirs_exist_ok=True)
    _write(batches, tmp_path, 0)
    for name, schema in SCHEMAS.items():
        new = tmp_path / name / f"{run.run_id}.parquet"
        rows = sum(pq.read_metadata(path).num_rows for path in new.parent.iterdir())
        for stem in ("0", "z"):  # the first file, and the last
            new = new.rename(new.with_stem(stem))
            for frame in (pd.read_parquet(new.parent), polars.read_parquet(new.parent)):
                assert (len(frame), list(frame.columns)) == (rows, schema.names)
        new.rename(new.with_stem(run.run_id))
    loaded = runner.load(tmp_path)
    assert set(loaded.format_version) == {1, 3}
    assert loaded.shots.sum() == runner.load(OLD).shots.sum() + parts[0][1].shots


def test_format_1_has_a_states_table_as_if_it_had_been_written(tmp_path):
    states = runner.load(OLD, "states").groupby("task_id")
    for row in runner.load(OLD).itertuples():
        own = states.get_group(row.task_id)
        assert own.first_order.mean() == pytest.approx(row.first_order_marginal)
        assert own.errors.sum() == (row.wrong_states if row.shots else 0)
        assert (own.kind == "hook").sum() == row.hooks and own.kind.notna().all()
        for state in own.dropna(subset="errors").itertuples():
            assert (state.error_low, state.error_high) == likelihood_interval(
                state.errors, row.kept
            )
        if row.strategy == "hook":
            saved = {"type": "saved", "path": OLD / row.design_path}
            today = runner.inject(strategy=saved, theta=row.theta).table("states")
            assert own.first_order.tolist() == pytest.approx(today.first_order.tolist())

    shutil.copytree(OLD / "results", tmp_path / "results")
    bare = runner.load(tmp_path, "states")
    assert bare.first_order.isna().all() and set(bare.kind.dropna()) == {"hook"}
    assert bare.errors.sum() == runner.load(OLD).wrong_states.sum()
