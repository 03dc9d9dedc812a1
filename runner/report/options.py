"""A run's options, read back from its `config` column."""

from functools import cache
from typing import Any

import yaml

from codes import InputError
from runner.installed import config_directory
from runner.results.store import Row

Options = dict[str, Any]  # keyed as on the command line, such as "strategy.effort"

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
# How much was sampled, and where. With p, they may differ along a series.
_INCIDENTAL = ("shots", "max_errors", "workers", "shard", "out", "optimize", "noise.p")
_GROUPS = ("noise", "strategy", "objective", "decoder", "postselect")


def read_options(row: Row) -> Options:
    try:
        options = _flatten(yaml.load(row["config"], _LOADER))
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise InputError(f"The config column of run {row['run_id']} is damaged.") from error
    options = _unstated(row) | options
    # A saved design brings its own code and schedule, whatever the config says.
    unused = ("code.", "schedule") if row["strategy"] == "saved" else ()
    options["theta"] = sorted(set(row["theta"])) if len(set(row["theta"])) == 1 else row["theta"]
    return {k: v for k, v in options.items() if k not in _INCIDENTAL and not k.startswith(unused)}


def shipped_options(group: str, name: str) -> Options:
    """What conf/ sets for `group=name`; nothing for a user's own component."""
    return _shipped(group).get(name, {})


def usual_options(row: Row) -> Options:
    """What conf/ sets for the run's components."""
    usual: Options = {}
    for group in _GROUPS:
        usual |= shipped_options(group, row[group]) | {f"{group}.type": row[group]}
    return usual


def code_options(options: Options) -> Options:
    """What defines the code, which its name does not."""
    return {k: v for k, v in options.items() if k.startswith("code.") and k != "code.name"}


def _unstated(row: Row) -> Options:
    """What a run had where its config is silent, as those of format 1 are on later options."""
    options = usual_options(row) | {"gates": "cx"}
    if row["decoder"] == "pymatching":
        options["decoder.correlated"] = False
    return options


@cache
def _shipped(group: str) -> dict[str, Options]:
    return {
        path.stem: _flatten({group: yaml.load(path.read_bytes(), _LOADER)})
        for path in (config_directory() / group).glob("*.yaml")
    }


def _flatten(node: dict[str, Any], prefix: str = "") -> Options:
    flat: Options = {}
    for key, value in node.items():
        name = f"{prefix}{key}"
        flat |= _flatten(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat
