import json
import math
import re
import shlex
from importlib.util import find_spec
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from cli_helpers import run, stored

import runner
from runner.app.compose import compose_job, hydra_context
from runner.app.config import to_settings
from runner.app.sweeps import expand
from runner.installed import config_directory
from runner.options.angles import parse_angle
from runner.registry import GROUPS

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]
STEANE = json.dumps({"hx": HAMMING, "hz": HAMMING})


def _settings(*typed):
    with hydra_context():
        return [to_settings(compose_job(job), 1) for job in expand(typed, multirun=True)]


@pytest.mark.parametrize(
    "name", ["[[7,1,3]].json", "my codes/a, b (é)π.json", "[7]", "1e3", "it's", "a\\b", "x=y"]
)
def test_paths_are_taken_as_typed(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(STEANE)
    out = f"{name},out"
    assert run(out, "code=file", f"code.path={name}").n[0] == 7
    assert len(list((tmp_path / out / "results").iterdir())) == 1


@pytest.mark.parametrize("text", ["1e-3", "2024_01", "1.10", "true", "<b>=1+1", "[x]", "né"])
def test_names_are_not_read_as_numbers(text):
    (settings,) = _settings(f"code.name={text}", f"out={text}")
    assert (settings.code.value.name, settings.out) == (text, Path(text))


def test_an_escaped_interpolation_stays_text(tmp_path):
    rows = run(tmp_path, r"code.name=a\${seed},b${seed}", "seed=3")
    assert sorted(rows.code) == ["a${seed}", "b3"]


def test_markup_in_a_name_is_printed_as_it_is(tmp_path, capsys):
    name = "<b>=1+1[/red]"
    runner.run(["code=steane", f"code.name={name}", "shots=0", f"out={tmp_path}"])
    assert f"{name} [[7,1]]" in capsys.readouterr().out
    assert stored(tmp_path).code[0] == name


def test_sweeps_and_lists_of_values_outside_hydras_grammar():
    quarter, half = math.pi / 4, math.pi / 2
    angles = [job.theta for job in _settings("theta=π/4,[π/4, π/2],pi/2")]
    assert angles == [quarter, (quarter, half), half]
    terms = [job.code.value.a for job in _settings("code.a=x^3+y,'x,y',1+y^2")]
    assert terms == ["x^3+y", "x,y", "1+y^2"]


def test_hydras_own_sweeps():
    assert [job.shard for job in _settings("shard=range(3)")] == [0, 1, 2]
    assert [job.noise.name for job in _settings("noise=glob(*m*)")] == ["asymmetric", "uniform"]


@pytest.mark.parametrize(
    ("text", "turns"), [("pi", 1), ("-π/2", -0.5), ("3*pi/8", 0.375), ("pi*0.25", 0.25), (0, 0)]
)
def test_angles(text, turns):
    assert parse_angle(text) == pytest.approx(turns * math.pi)


def test_the_commands_in_the_manual(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "your-code.md").read_text()
    monkeypatch.chdir(tmp_path)
    for name in ("hx.mtx", "hz.mtx"):
        scipy.io.mmwrite(name, scipy.sparse.coo_array(HAMMING))
    for name in ("code.json", "[[144,12,12]].json"):
        Path(name).write_text(STEANE)
    np.savetxt("seed.txt", [[1, 1, 0], [0, 1, 1]], "%d")
    sizes = {
        run("out", *shlex.split(command, comments=True), "strategy=general_k", multirun=False).n[0]
        for command in re.findall(r"^python -m runner (.*)", page, re.MULTILINE)
        if "mine.json" not in command  # which tests/test_manual.py runs
    }
    assert sizes >= {7, 13, 72}


_NEEDS = {
    "code=bicycle": ["code.l=6", "code.m=6", "code.a=x^3+y+y^2", "code.b=y^3+x+x^2"],
    "code=file": ["code.path=code.json"],
    "code=hgp": ["code.rows=[[0,1],[1,2]]"],
    "strategy=saved": ["strategy.path=design.json"],
}
_EXTRAS = {"decoder=relay": "relay_bp", "decoder=tesseract": "tesseract_decoder"}


_NAMES = [sorted(path.stem for path in (config_directory() / g).glob("*.yaml")) for g in GROUPS]


@pytest.mark.parametrize("names", list(zip_longest(*_NAMES)), ids=str)
def test_every_choice_builds(tmp_path, monkeypatch, names):
    """One choice of each group at a time, since composing is what takes long."""
    chosen = {group: name for group, name in zip(GROUPS, names, strict=True) if name}
    if (extra := _EXTRAS.get(f"decoder={chosen.get('decoder')}")) and not find_spec(extra):
        del chosen["decoder"]
    monkeypatch.chdir(tmp_path)
    Path("code.json").write_text(STEANE)
    typed = [f"{group}={name}" for group, name in chosen.items()]
    (settings,) = _settings(*typed, *(word for text in typed for word in _NEEDS.get(text, [])))
    chosen.pop("code", None)
    assert settings.code.value.build().k > 0
    assert {group: getattr(settings, group).name for group in chosen} == chosen
