"""An option is declared once, and all else follows from that."""

import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from library_helpers import job

import runner
from runner.installed import config_directory
from runner.options.settings import DEFAULTS, OPTIONS, Enters

# Another value for each option. One that is not listed here gets its own test.
OTHER = {
    "code": {"type": "surface", "distance": 3},
    "noise": "asymmetric",
    "strategy": {"type": "noise_aware", "budget": 1},
    "objective": "fixed_count",
    "decoder": "bposd",
    "postselect": "none",
    "schedule": "coloring",
    "gates": "cz",
    "basis": "code",
    "states": 1,
    "theta": 0.1,
    "rounds": 4,
    "qubit_map": list(range(1, 14)),
    "seed": 1,
    "shots": 7,
    "max_errors": 7,
    "workers": 2,
    "shard": 7,
    "out": "elsewhere",
}


def test_config_yaml_and_inject_have_the_declared_defaults():
    config = yaml.safe_load((config_directory() / "config.yaml").read_bytes())
    for entry in config["defaults"]:
        config |= entry if isinstance(entry, dict) else {}
    assert {name: config[name] for name in DEFAULTS} == DEFAULTS
    keywords = inspect.signature(runner.inject).parameters
    assert {name: keywords[name].default for name in DEFAULTS} == DEFAULTS | {"code": None}


@pytest.mark.parametrize("name", OTHER)
def test_an_option_enters_the_hashes_that_it_declares(name):
    usual = {"code": "steane", "strategy": "noise_aware"}
    first, second = (job(**options).analyse() for options in (usual, usual | {name: OTHER[name]}))
    changed = first.design_path != second.design_path, first.task_id != second.task_id
    expected = {Enters.DESIGN: (1, 1), Enters.TASK: (0, 1), Enters.NEITHER: (0, 0)}
    assert changed == expected[OPTIONS[name].enters]


PROGRAM = """
import runner
usual = ["code=steane", "strategy=general_k", "schedule=coloring", "shots=0"]
rows = runner.run([*usual, "colour=red,blue"], quiet=True)
job = runner.inject("steane", strategy="general_k", schedule="coloring", colour="blue")
print(*rows.task_id, job.analyse().task_id, "colour: blue" in rows.config[1])
"""


@pytest.mark.slow
def test_a_new_option_needs_only_its_declaration_and_its_yaml(tmp_path):
    root = Path(runner.__file__).parents[1]
    for folder in ("runner", "conf"):
        shutil.copytree(root / folder, tmp_path / folder)
    declaration = '    colour: str = _option("red", OneOf(("red", "blue")), Enters.DESIGN)\n'
    for path, before, line in [
        (tmp_path / "runner/options/settings.py", "    config: str", declaration),
        (tmp_path / "conf/config.yaml", "rounds: 3", "colour: red\n"),
    ]:
        path.write_text(path.read_text().replace(before, line + before))
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True)
    red, blue, injected, recorded = printed.split()
    assert red == job(schedule="coloring").analyse().task_id != blue == injected
    assert recorded == "True"
