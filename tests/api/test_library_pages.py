"""The examples of the README, docs/library.md and docs/device.md, each page as one script."""

import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import codes
import runner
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


def test_the_library_page(run_page):
    names = run_page("library.md")
    assert names["row"].shots == 20_000 and sorted(runner.load().shots) == [1000, 20_000]
    assert sorted(path.name for path in Path().iterdir()) == ["design.png", "outputs"]
    assert names["model"].num_observables == 1


@pytest.mark.parametrize(
    "options",
    [
        '"steane", strategy="mixed", basis="code"',
        '"bb72", strategy={"type": "mixed", "effort": 0.05, "logicals": [7, 2, 9, 0, 5, 4]}, '
        'basis="code", gates="cz"',
    ],
)
def test_the_block_that_the_library_page_hands_on(options):
    """Every detector and observable is 0 without noise, and it takes the frame to make it so."""
    page = (DOCS / "library.md").read_text(encoding="utf-8")
    example = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1]
    example = re.sub(r"runner.inject\(.*\)", f"runner.inject({options}, workers=1)", example)
    exec(example, names := {"runner": runner})
    job, circuit = names["job"], names["circuit"].without_noise()
    bits = circuit.compile_sampler(seed=0).sample(64)
    converter = circuit.compile_m2d_converter(skip_reference_sample=True)
    assert not converter.convert(measurements=bits, append_observables=True).any()
    assert circuit.num_detectors == job.circuit().num_detectors
    assert circuit.num_observables == job.states
    if job.states > 1:
        assert np.ptp(bits[:, -job.states :].astype(int), axis=0).any()


def test_the_public_names_exist_and_are_all_listed():
    section = (DOCS / "library.md").read_text(encoding="utf-8").partition("## Public names")[2]
    found = set()
    for item in section.split("\n- ")[1:]:
        names = re.findall(r"`([\w.]+)`", item)
        if item.startswith(("In ", "The families")):
            names = [f"{names[0]}.{name}" for name in names[1:]]
        found |= {name for name in names if pkgutil.resolve_name(name)}
    exported = {f"{each.__name__}.{name}" for each in (runner, codes) for name in each.__all__}
    assert exported <= found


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
