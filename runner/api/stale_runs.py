"""Say so when the same options were sampled before, under an identity that no longer holds."""

import warnings
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from runner.installed import VERSION
from runner.options.recorded import from_yaml, shipped
from runner.options.settings import INCIDENTAL
from runner.results.files import table_files
from runner.results.schemas import Row
from runner.results.store import Store

_SAME = ("code", "strategy", "p", "theta", "rounds", "seed")
_READ = [*_SAME, "task_id", "version", "config", "design_path", "shots"]


def warn_of_stale_run(store: Store, task_id: str, columns: Row) -> None:
    stale = [row for row in _sampled(store) if row["task_id"] != task_id and _alike(row, columns)]
    if not stale:
        return
    largest = max(stale, key=lambda row: row["shots"])
    shots = sum(row["shots"] for row in stale if row["task_id"] == largest["task_id"])
    if largest["version"] != VERSION:
        reason = (
            f"they are from release {largest['version']}, whose method, design or circuit differs"
        )
    elif largest["design_path"] != columns["design_path"]:
        reason = "the design differs, as after a change to an input file or a solver"
    else:
        reason = "the circuit or the method differs, as after a change to an input file"
    warnings.warn(
        f"this run cannot continue the {shots:,} shots that task {largest['task_id']} has with the "
        f"same options: {reason}. They stay as they are, and this run starts from zero.",
        stacklevel=2,
    )


def _sampled(store: Store) -> list[Row]:
    rows = []
    for path in table_files(store.root, "results"):
        with suppress(OSError, ValueError, KeyError, pa.ArrowException):  # `load` names those
            rows += _rows(path, path.stat().st_mtime_ns)
    return [row for row in rows if row.keys() >= set(_READ) and row["shots"]]


@lru_cache(maxsize=1 << 14)  # each job of a sweep asks again
def _rows(path: Path, changed: int) -> list[Row]:
    with pq.ParquetFile(path) as file:
        return file.read(_READ, use_threads=False).to_pylist()


def _alike(row: Row, columns: Row) -> bool:
    if any(row[column] != columns[column] for column in _SAME):
        return False
    with suppress(yaml.YAMLError, AttributeError, TypeError, KeyError):
        theirs, ours = from_yaml(row["config"]), from_yaml(columns["config"])
        decoder = ours["decoder"]
        if row["version"] != VERSION and decoder in shipped("decoder").values():
            # Releases retune a decoder's defaults, so the same command recorded other values.
            theirs["decoder"] = decoder | {"type": theirs["decoder"]["type"]}
        # The angles have been compared as numbers.
        return all(theirs[key] == ours[key] for key in ours.keys() - {*INCIDENTAL, "theta"})
    return False
