"""The columns that a table has gained since format 1, and their values in files that lack them.

A column that nothing here implies is null in such a file, which reads as "not measured".
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import yaml

from runner.analysis.infidelity import Infidelity
from runner.options.recorded import from_yaml
from runner.results.rates import derived_columns
from runner.results.schemas import DEVICE_COLUMNS, Row
from runner.sampling.counts import SUMS, block_sums

# Gives the rows that another table has for the same run, or none.
Sibling = Callable[[str], list[Row]]


def implied(table: str, row: Row, sibling: Sibling) -> Row:
    """What an older file's row implies for the columns that were added later."""
    if table == "curves":
        return _per_threshold(row, hard=False)
    if table != "results":
        return {}
    columns = _device(row, sibling) | _per_threshold(row, hard=row["risk_threshold"] is None)
    columns |= {"basis": "free", "encoder_gates": 0}
    columns["basis_cnots"] = 0 if row["basis_changed"] is False else None
    y_states = row["theta"] and Infidelity(row["theta"]).y_states
    return columns | {"trace_distance": row["error_marginal"] if y_states else None}


def _per_threshold(row: Row, *, hard: bool) -> Row:
    """Older rules judged whole blocks, and were either hard or soft."""
    if row["states"] is None or row["volume_injection"] is None:
        return {}
    sums = dict.fromkeys(SUMS) | row
    if row["shots"]:
        sums["hard_rejected"] = row["shots"] - row["kept"] if hard else 0
        sums |= block_sums(row["kept"], row["states"])
    # What the first two rounds cost was stored only for a code that grows after them.
    whole = not hard or row["postselect"] in ("none", "all")
    known = whole or (row["postselect"] == "full" and row["volume_growth"])
    sums["volume_rejected"] = row["volume_injection"] if known else None
    proxy = row.get("discard_proxy")
    with suppress(ValueError, ZeroDivisionError):  # counts that contradict each other imply nothing
        sums |= derived_columns(sums, None if proxy is None else 1 - proxy)
    return sums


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
