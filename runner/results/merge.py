"""Read a table back, with the shards of each task added together."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from codes import InputError
from runner.analysis.infidelity import Infidelity
from runner.results.gather import Contribution, gather
from runner.results.rates import derived_columns, mean_trace_distance, state_columns
from runner.results.recount import rows_of_task
from runner.results.schemas import SCHEMAS, Row
from runner.results.tables import grade_of
from runner.sampling.counts import STATE_SUMS, SUMS

Folder = str | os.PathLike[str]


def load(
    out: Folder | Iterable[Folder] = "outputs", *more: Folder, table: str | None = None
) -> pd.DataFrame:
    """One table of one or several folders: by default `results`, or else named last.

    Counts that were sampled independently add, and copies of the same counts are taken once.
    A row that merges several runs has its `task_id` as its `run_id`, and a null `shard`.

    Args:
        out: A results folder, or several.
        *more: Further folders. The last may name a table instead.
        table: A table of docs/results.md, such as "states".

    Returns:
        The table, with the runs of each task merged.

    >>> import runner
    >>> job = runner.inject("steane", strategy="general_k", quiet=True)
    >>> path = job.save("outputs")
    >>> runner.load("outputs").code.tolist(), runner.load("outputs", "states").kind.tolist()
    (['steane'], ['bare'])
    """
    if table is None and more and isinstance(last := more[-1], str):
        if last in SCHEMAS:
            table, more = last, more[:-1]
        elif not os.path.isdir(os.path.expanduser(last)):
            raise InputError(
                f"There is no table {last!r}, and no results folder of that name; choose from "
                f"{', '.join(SCHEMAS)}."
            )
    table = check_table(table or "results")
    folders = [*([out] if isinstance(out, str | os.PathLike) else out), *more]
    if not folders:
        raise InputError("Give at least one results folder.")
    merged = []
    for contributions in gather([_root(folder) for folder in folders]):
        merged += _task_rows(table, contributions)
    return as_frame(merged, table)


def check_table(table: str) -> str:
    if table not in SCHEMAS:
        raise InputError(f"There is no table {table!r}; choose from {', '.join(SCHEMAS)}.")
    return table


def as_frame(rows: list[Row], table: str = "results") -> pd.DataFrame:
    return pa.Table.from_pylist(rows, SCHEMAS[table]).to_pandas()


def _root(folder: Folder) -> Path:
    root = Path(os.path.expanduser(folder))
    if not root.is_dir():
        raise InputError(f"There is no results folder at {root}.")
    if any(root.glob("*.parquet")) and root.name in SCHEMAS:
        raise InputError(f"{root} is one table's folder; give the folder above it, {root.parent}.")
    return root


def _task_rows(table: str, contributions: list[Contribution]) -> list[Row]:
    shards, first = rows_of_task(table, contributions), contributions[0].file.row
    if len(shards) == 1:
        return shards[0]
    if table not in _SAME_ROW:
        return [row | {"run_id": first["task_id"]} for row in max(shards, key=len)]
    groups = defaultdict(list)
    for row in chain.from_iterable(shards):
        groups[_SAME_ROW[table](row)].append(row)
    merged = []
    for rows in groups.values():
        if table == "patterns":
            row = rows[0] | {"errors": _total(rows, "errors")}
        elif table == "states":
            y_states = Infidelity(first["theta"]).y_states
            row = _without_rates(rows[0]) | state_columns(_sums(rows, STATE_SUMS), y_states)
        else:
            row = _add_counts(rows)
        merged.append(row | {"run_id": first["task_id"]})
    if table == "results":
        merged[0] |= {
            "shard": None,
            # One shard searches, while the others wait for it or find its design.
            "seconds_design": max(row["seconds_design"] or 0.0 for row in rows),
            "seconds_sampling": _total(rows, "seconds_sampling"),
            "trace_distance": mean_trace_distance(_task_rows("states", contributions)),
        }
    return merged


def _add_counts(rows: list[Row]) -> Row:
    first = max(rows, key=lambda row: row["volume_rejected"] is not None)  # older files lack it
    if not _total(rows, "shots"):
        return first
    row = _without_rates(first) | _sums(rows, SUMS)
    return row | derived_columns(row)


def _without_rates(row: Row) -> Row:
    """One shard's must not stand where the sum has none."""
    rates = ("error_", "expected_volume", "volume_per_state", "trace_distance")
    return {key: row[key] for key in row if not key.startswith(rates) and key != "volume"}


def _sums(rows: list[Row], columns: tuple[str, ...]) -> Row:
    """Over the shards that have shots. A sum that one of them lacks is unknown."""
    sampled = [row for row in rows if row["kept"] is not None]
    return {
        name: None if any(row[name] is None for row in sampled) else _total(sampled, name)
        for name in columns
    }


def _total(rows: list[Row], column: str) -> Any:
    values = [row[column] for row in rows if row[column] is not None]
    return sum(values) if values else None


# The tables whose counts add, each with what tells its rows apart.
_SAME_ROW: dict[str, Callable[[Row], Hashable]] = {
    "results": lambda row: None,
    "curves": lambda row: grade_of(row["risk_threshold"]),
    "states": lambda row: row["state"],
    "patterns": lambda row: tuple(row["logicals"] or ()),
}
