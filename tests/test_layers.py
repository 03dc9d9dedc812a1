"""Imports follow the flow of data."""

import ast
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCES = [*ROOT.glob("codes/**/*.py"), *ROOT.glob("runner/**/*.py")]
# A module belongs to the longest name that it starts with.
ORDER = [
    "codes",
    "runner.digest",
    "runner.cores",
    "runner.installed",
    "runner.registry",
    "runner.errors",
    "runner.signals",
    "runner.options",
    "runner.circuit.operations",
    "runner.noise",
    "runner.design",
    "runner.design.search",
    "runner.design.strategies",
    "runner.circuit",
    "runner.analysis",
    "runner.sampling",
    "runner.readout",
    "runner.results",
    "runner.report",
    "runner.api",
    "runner.app",
    "runner.bench",
    "runner.catalogue",
    "runner.legacy",
]
HYDRA = ("hydra", "hydra_plugins")


def level(module):
    """The package's public names and its command, which tie the stages together, come last."""
    owners = [name for name in ORDER if f"{module}.".startswith(f"{name}.")]
    return ORDER.index(max(owners, key=len)) if owners else len(ORDER)


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


@cache
def imports(path):
    return list(_imports(path))


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_module_has_its_place_in_the_order():
    assert len(SOURCES) > 50
    unplaced = {module_of(path) for path in SOURCES if level(module_of(path)) == len(ORDER)}
    assert unplaced == {"runner.__init__", "runner.__main__"}


def test_no_stage_imports_a_later_one():
    backward = [
        (module_of(path), name)
        for path in SOURCES
        for name in imports(path)
        if name.split(".")[0] in ("codes", "runner") and level(name) > level(module_of(path))
    ]
    assert backward == []


def test_one_file_uses_hydras_internals():
    users = {module_of(p) for p in SOURCES for name in imports(p) if "hydra._internal" in name}
    assert users == {"runner.app.command"}


def test_nothing_beneath_the_edge_imports_hydra():
    beneath = [path for path in SOURCES if level(module_of(path)) < level("runner.app")]
    names = [(module_of(path), name) for path in beneath for name in imports(path)]
    assert [pair for pair in names if pair[1].split(".")[0] in (*HYDRA, "omegaconf")] == []
