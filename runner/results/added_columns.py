"""The columns that a table has gained since format 1, and their values in files that lack them.

A column that is not listed here is null in such a file, which reads as "not measured".
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import yaml

from runner.options.recorded import from_yaml
from runner.results.schemas import DEVICE_COLUMNS, Row

# Gives the rows that another table has for the same run, or none.
Sibling = Callable[[str], list[Row]]


def implied(table: str, row: Row, sibling: Sibling) -> Row:
    """What an older file's row implies for the columns that were added later."""
    return _device(row, sibling) if table == "results" else {}


def _device(row: Row, sibling: Sibling) -> Row:
    """Format 2 has these in `devices`. Without that file, they follow from the options."""
    if devices := sibling("devices"):
        return {column: devices[0][column] for column in DEVICE_COLUMNS}
    columns: dict[str, Any] = {}
    with suppress(yaml.YAMLError, AttributeError, TypeError, KeyError):
        options = from_yaml(row["config"])
        columns["gates"] = options["gates"]
        if row["format_version"] == 1:  # which had neither, but for a plug-in's own options
            return columns | {"rotation": "z" if row["hooks"] else None}
        columns["rotation"] = (
            options["strategy"].get("rotation", "unknown") if row["hooks"] else None
        )
        columns["bias"] = options["noise"].get("bias")
        columns["calibration"] = "unknown" if options["noise"].get("calibration") else None
    return columns
