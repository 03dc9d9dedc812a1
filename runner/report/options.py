"""A run's options, read back from its `config` column."""

from typing import Any

import yaml

from codes import InputError
from runner.digest import digest
from runner.options.recorded import LOADER, shipped
from runner.options.settings import DEFAULTS, INCIDENTAL
from runner.registry import GROUPS
from runner.results.store import Row

Options = dict[str, Any]  # keyed as on the command line, such as "strategy.effort"

# The options that are no group, and that can change a result.
SINGLE_DEFAULTS = {k: v for k, v in DEFAULTS.items() if k not in (*GROUPS, *INCIDENTAL)}
_INCIDENTAL = (*INCIDENTAL, "optimize", "noise.p")  # they may differ along a series


def read_options(row: Row) -> Options:
    try:
        options = _flatten(yaml.load(row["config"], LOADER))
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise InputError(f"The config column of run {row['run_id']} is damaged.") from error
    options = _unstated(row) | options
    options |= {key: value for key, value in SINGLE_DEFAULTS.items() if key not in options}
    # A saved design brings its own code and schedule, whatever the config says.
    unused = ("code.", "schedule") if row["strategy"] == "saved" else ()
    options["theta"] = sorted(set(row["theta"])) if len(set(row["theta"])) == 1 else row["theta"]
    return {k: v for k, v in options.items() if k not in _INCIDENTAL and not k.startswith(unused)}


def shipped_options(group: str, name: str) -> Options:
    """What conf/ sets for `group=name`; nothing for a user's own component."""
    return _flatten(shipped(group).get(name, {}), f"{group}.")


def usual_options(row: Row) -> Options:
    """What conf/ sets for the run's components."""
    usual: Options = {}
    for group in (group for group in GROUPS if group != "code"):
        usual |= shipped_options(group, row[group]) | {f"{group}.type": row[group]}
    return usual


def code_options(options: Options) -> Options:
    """What defines the code, which its name does not."""
    return {k: v for k, v in options.items() if k.startswith("code.") and k != "code.name"}


def _unstated(row: Row) -> Options:
    """What a run had where its config is silent, as those of format 1 are on later options."""
    options = usual_options(row) | {"gates": row["gates"]}
    if row["decoder"] == "pymatching":
        options["decoder.correlated"] = False
    return options


def _flatten(node: dict[str, Any], prefix: str = "") -> Options:
    flat: Options = {}
    for key, value in node.items():
        name = f"{prefix}{key}"
        if name == "noise.calibration" and isinstance(value, dict):  # a table that had no file
            value = f"table {digest(value)[:6]}"
        flat |= _flatten(value, f"{name}.") if isinstance(value, dict) else {name: value}
    return flat
