"""The examples of the README, docs/library.md and docs/device.md, each page as one script."""

import re
from pathlib import Path

import pytest

from runner.api import injection

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(injection, "available_cores", lambda: 1)

    def run(name):
        names, page = {}, (DOCS / name).read_text(encoding="utf-8")
        for language, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
            if language == "csv":
                Path("device.csv").write_text(text, encoding="utf-8")
            elif language == "python":
                exec(text, names)
        return names

    return run


def test_the_library_page(run_page, capsys):
    names = run_page("library.md")
    assert names["row"].shots == 20_000 and names["runner"].load().shots.tolist() == [30_000]
    task_ids = re.findall(r"^[0-9a-f]{16}$", capsys.readouterr().out, re.MULTILINE)
    assert task_ids == task_ids[:1] * 4 != []
    assert sorted(path.name for path in Path().iterdir()) == ["design.png", "outputs"]


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_device_page(run_page):
    pytest.importorskip("qiskit_aer")
    names = run_page("device.md")
    (row,), errors = names["table"].itertuples(), names["errors"]
    assert row.fidelity_low < row.predicted < row.fidelity_high < row.fidelity_low + 0.25
    assert 0.97 < row.predicted < 1 and row.y > 0.5
    assert errors.readout.tolist() == ["x", "y"] and errors.error.between(0.003, 0.03).all()


def test_the_readme(run_page):
    job = run_page("../README.md")["job"]
    assert (job.design.kinds, job.analyse().shots) == (("hook",), 100_000)
