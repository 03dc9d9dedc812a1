import copy

import pytest
from library_helpers import command, job

import runner
from runner import InputError
from runner.design.strategies.general_k import GeneralK

NOISY = {"noise": {"p": 4e-3}}


def test_saving_twice_or_onto_a_run_neither_loses_nor_doubles_a_shot(tmp_path, monkeypatch):
    def stored():
        row, states = runner.load(tmp_path).iloc[0], runner.load(tmp_path, "states")
        assert row.errors == states.errors.sum() == runner.load(tmp_path, "patterns").errors.sum()
        return row.shots, row.errors

    made, other = job(**NOISY), job(**NOISY)
    first = made.sample(1000)
    assert (
        made.save(tmp_path) == made.save(tmp_path) == tmp_path / f"results/{first.run_id}.parquet"
    )
    other.save(tmp_path)
    assert stored() == (1000, first.errors)

    monkeypatch.setattr(GeneralK, "search", None)  # the saved design is the cached one
    continued = command(tmp_path, "noise.p=4e-3", "shots=1500")
    clone = copy.deepcopy(made)
    more = [made.sample(200).errors - first.errors, clone.sample(40).errors - first.errors]
    more.append(other.sample(300).errors)
    for each in (made, clone, other, made):
        each.save(tmp_path)
    assert stored() == (2040, continued.errors + sum(more))
    assert made.analyse().shots == 1200


def test_a_soft_run_continues_at_its_threshold_and_refuses_another(tmp_path):
    made = job(postselect={"type": "soft", "calibration_shots": 500})
    row = made.sample(300)
    made.save(tmp_path)
    again = command(tmp_path, "postselect=soft", "postselect.calibration_shots=500", "shots=400")
    assert (again.run_id, again.risk_threshold) == (row.run_id, row.risk_threshold)

    other = job(postselect={"type": "soft", "calibration_shots": 500})
    other._run.threshold = float("inf")
    with pytest.raises(InputError, match="another risk threshold"):
        other.save(tmp_path)
    assert runner.load(tmp_path).shots[0] == 400


def test_an_interrupted_call_keeps_its_counts(monkeypatch):
    def interrupt(label, done, total):
        if label == "Sampling" and done:
            raise KeyboardInterrupt

    made = job()
    monkeypatch.setattr(made._run.console, "progress", interrupt)
    with pytest.raises(KeyboardInterrupt):
        made.sample(10**12)
    assert 0 < made.analyse().shots < 10**12


def test_a_damaged_run_is_not_overwritten(tmp_path):
    made = job()
    made.save(tmp_path).write_bytes(b"half")
    with pytest.raises(InputError, match=r"\.parquet is damaged.*Move it away"):
        made.save(tmp_path)
