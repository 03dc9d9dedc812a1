"""Read a table back, with the shards of each task added together."""

import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from codes import InputError
from runner.results.gather import gather
from runner.results.rates import sampled_columns, state_columns
from runner.results.recount import rows_of_task
from runner.results.schemas import SCHEMAS, Row
from runner.results.tables import grade_of
from runner.sampling.counts import Tally

Folder = str | os.PathLike[str]


def load(
    out: Folder | Iterable[Folder] = "outputs", *more: Folder, table: str | None = None
) -> pd.DataFrame:
    """One table of one or several folders: by default `results`, or else named last.

    Counts that were sampled independently add, and copies of the same counts are taken once.
    A row that merges several runs has its `task_id` as its `run_id`, and a null `shard`.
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
        shards, first = rows_of_task(table, contributions), contributions[0].file.row
        if len(shards) == 1:
            merged += shards[0]
        else:
            merged += [row | {"run_id": first["task_id"]} for row in _merge(table, shards)]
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


def _merge(table: str, shards: list[list[Row]]) -> list[Row]:
    if table not in _ADDITIVE:
        return max(shards, key=len)
    key, add = _ADDITIVE[table]
    groups = defaultdict(list)
    for rows in shards:
        for row in rows:
            groups[key(row)].append(row)
    return [add(group) for group in groups.values()]


def _total(rows: list[Row], column: str) -> Any:
    values = [row[column] for row in rows if row[column] is not None]
    return sum(values) if values else None


def _add_tallies(rows: list[Row]) -> Row:
    first = rows[0]
    tally = Tally(*(int(_total(rows, column) or 0) for column in Tally._fields))
    if not tally.shots:
        return first
    rates = sampled_columns(
        tally, first["states"], first["volume_injection"], first["volume_growth"]
    )
    return first | {"volume": None, "volume_per_state": None} | rates


def _add_results(rows: list[Row]) -> Row:
    seconds = {
        # One shard searches, while the others wait for it or find its design.
        "seconds_design": max(row["seconds_design"] or 0.0 for row in rows),
        "seconds_sampling": _total(rows, "seconds_sampling"),
    }
    return _add_tallies(rows) | seconds | {"shard": None}


_ADDITIVE: dict[str, tuple[Callable[[Row], Hashable], Callable[[list[Row]], Row]]] = {
    "results": (lambda row: None, _add_results),
    "curves": (lambda row: grade_of(row["risk_threshold"]), _add_tallies),
    "states": (
        lambda row: row["state"],
        lambda rows: rows[0] | state_columns(_total(rows, "errors"), _total(rows, "kept")),
    ),
    "patterns": (
        lambda row: tuple(row["logicals"] or ()),
        lambda rows: rows[0] | {"errors": _total(rows, "errors")},
    ),
}
