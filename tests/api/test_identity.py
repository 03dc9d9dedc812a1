import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from library_helpers import SURFACE, command, job

import runner
from codes.schedules import optimized
from runner.api import identity, stages, stale_runs
from runner.design.strategies.general_k import GeneralK

OLD = Path(__file__).parents[1] / "compat" / "release_0_1" / "outputs"


def _release(monkeypatch, version):
    for module in (stages, stale_runs):
        monkeypatch.setattr(module, "VERSION", version)


@pytest.mark.filterwarnings("error")
def test_a_release_continues_a_run_and_a_new_method_says_that_it_cannot(tmp_path, monkeypatch):
    first = command(tmp_path, "shots=300")
    _release(monkeypatch, "0.2.1")
    second = command(tmp_path, "shots=301")
    assert (second.run_id, second.version, second.shots) == (first.run_id, "0.2.1", 301)

    _release(monkeypatch, "0.3.0")
    monkeypatch.setattr(identity, "METHOD_VERSION", 1000)
    with pytest.warns(
        UserWarning, match=f"cannot continue the 301 shots .* {first.task_id}.*0.2.1"
    ):
        command(tmp_path, "shots=10")
    command(tmp_path, "shots=20")
    assert sorted(runner.load(tmp_path).shots) == [20, 301]


@pytest.mark.filterwarnings("ignore:the first-order", "error:this run cannot")
def test_a_run_of_0_1_0_is_stale_for_the_same_options_only(tmp_path):
    shutil.copytree(OLD, tmp_path, dirs_exist_ok=True)
    same = ("strategy=noise_aware", "noise.p=0.01")
    for other in ("gates=cz", "noise.bias=10", "decoder.max_iter=5", "decoder=bposd"):
        command(tmp_path, *same, other)
    with pytest.warns(UserWarning, match="cannot continue the 40,000 shots .* release 0.1.0"):
        command(tmp_path, *same)


def test_another_solvers_design_has_another_name(tmp_path, monkeypatch):
    first, search = command(tmp_path / "a"), GeneralK.search
    monkeypatch.setattr(GeneralK, "search", lambda s, task: search(s, replace(task, seed=5)))
    second = command(tmp_path / "b")
    assert first.design_path != second.design_path and first.task_id != second.task_id
    assert command(tmp_path / "a").task_id == first.task_id  # the cache keeps the run going
    shutil.copytree(tmp_path / "b", tmp_path / "a", dirs_exist_ok=True)
    for row in runner.load(tmp_path / "a").itertuples():
        design = json.loads((tmp_path / "a" / row.design_path).read_text())
        assert design["sites"] == list(row.sites)


@pytest.mark.parametrize("edit", [lambda text: text[:50], lambda text: text.replace('"seed', '"s')])
def test_a_changed_design_is_put_aside_and_not_used(tmp_path, edit):
    row = command(tmp_path)
    path = tmp_path / row.design_path
    original = path.read_text()
    path.write_text(edit(original))
    with pytest.warns(UserWarning, match="edited or damaged"):
        assert command(tmp_path).task_id == row.task_id
    (aside,) = set(path.parent.iterdir()) - {path}
    assert (path.read_text(), aside.read_text()) == (original, edit(original))


def test_a_round_is_searched_once_per_seed_and_folder(tmp_path, monkeypatch):
    seeds, search = [], optimized.optimized_round

    def spy(code, seed, **more):
        seeds.append(seed)
        return search(code)

    monkeypatch.setattr(optimized, "optimized_round", spy)
    native, asked = command(tmp_path), command(tmp_path, "schedule=optimized")
    assert native.design_path == asked.design_path
    assert native.depth < command(tmp_path, "schedule=coloring").depth
    command(tmp_path, "seed=1")
    job(SURFACE)
    assert seeds == [0, 1]
    for path in tmp_path.glob("cache/*.round"):
        path.write_text(path.read_text().replace("[1, ", "[2, "))
    assert command(tmp_path).task_id == native.task_id and seeds == [0, 1, 0]


def _table(path, *lines):
    path.write_text("\n".join(["operation,qubit,qubit2,error", *lines]))
    return {"type": "asymmetric", "calibration": path}


def test_a_table_that_repeats_the_models_rates_changes_no_figure(tmp_path):
    lines = [f"{name},{q},,1e-4" for name in ("init", "meas", "idle", "1q") for q in range(17)]
    lines += [f"2q,{data},{ancilla},0.1%" for data in range(9) for ancilla in range(9, 17)]
    options = {"strategy": "surface_hook", "postselect": {"type": "soft", "calibration_shots": 500}}
    plain = job(SURFACE, noise="asymmetric", **options)
    listed = job(SURFACE, noise=_table(tmp_path / "same.csv", *lines), **options)
    rows = [made.analyse().drop(["config", "seconds_design"]) for made in (plain, listed)]
    pd.testing.assert_series_equal(*rows, check_exact=True)
    assert plain.circuit() == listed.circuit()
    assert listed.table("devices").ignored_couplers[0] == 9 * 8 - 24


def test_a_device_counts_by_its_content_and_is_recorded(tmp_path):
    bad, good, unused = "2q,7,4,0.02", "meas,9,,0", "2q,0,1,0.5"
    made = job(noise=_table(tmp_path / "a.csv", bad, good, unused) | {"bias": 10}, gates="cz")
    device = made.table("devices").iloc[0]
    assert (device.gates, device.bias, device.ignored_couplers) == ("cz", 10, 1)
    assert ("2q", [4, 7], 0.02) in zip(
        device.bad_operations, map(list, device.bad_qubits), device.bad_errors, strict=True
    )
    assert "meas" not in device.bad_operations and "1 unused coupler ignored" in str(made)

    jobs = [job(noise=_table(tmp_path / "a.csv", bad, good))]
    jobs += [job(noise=_table(tmp_path / "b.csv", good, bad))]
    jobs += [job(noise=_table(tmp_path / "a.csv", bad)), job(noise="asymmetric")]
    jobs += [job(noise={"type": "asymmetric", "bias": 10}), job(noise="asymmetric", gates="cz")]
    for column in ("task_id", "design_path"):
        names = [each.analyse()[column] for each in jobs]
        assert names[0] == names[1] and len(set(names)) == 5
