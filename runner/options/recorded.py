"""Options as YAML: the files of conf/, and the column `config` of a run."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml

from runner.installed import config_directory
from runner.options.settings import DEFAULTS
from runner.registry import GROUPS

Options = dict[str, Any]

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Dumper(yaml.SafeDumper):
    """Quotes a name such as 1e-3, which PyYAML reads as text and Hydra as a number."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+0123456789.")
)


@cache
def shipped(group: str) -> dict[str, Options]:
    """The YAML files of a group, by name."""
    files = sorted((config_directory() / group).glob("*.yaml"))
    return {path.stem: yaml.load(path.read_bytes(), LOADER) for path in files}


def to_yaml(options: Mapping[str, Any]) -> str:
    return yaml.dump(options, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


def from_yaml(config: str) -> Options:
    """Every option of a run. One that its release lacked counts as having had its default."""
    given = yaml.load(config, LOADER)
    options = {name: given.get(name, default) for name, default in DEFAULTS.items()}
    for group in GROUPS:
        options[group] = shipped(group).get(given[group]["type"], {}) | given[group]
    return options
