"""Say so when the same options were sampled before, under an identity that no longer holds."""

import warnings
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
import yaml

from runner.api.choices import defaults, shipped
from runner.installed import VERSION
from runner.registry import GROUPS
from runner.results.files import Row
from runner.results.store import Store

_SAME = ("code", "strategy", "p", "theta", "rounds", "seed")
_READ = [*_SAME, "task_id", "version", "config", "design_path", "shots"]
# How much is sampled and where; and the angles, which are compared as numbers.
_INCIDENTAL = ("shots", "max_errors", "workers", "shard", "out", "theta")


def warn_of_twin(store: Store, task_id: str, columns: Row) -> None:
    twins = [row for row in _sampled(store) if row["task_id"] != task_id and _alike(row, columns)]
    if not twins:
        return
    twin = max(twins, key=lambda row: row["shots"])
    shots = sum(row["shots"] for row in twins if row["task_id"] == twin["task_id"])
    if twin["version"] != VERSION:
        reason = f"they are from release {twin['version']}, whose method, design or circuit differs"
    elif twin["design_path"] != columns["design_path"]:
        reason = "the design differs, as after a change to an input file or a solver"
    else:
        reason = "the circuit or the method differs, as after a change to an input file"
    warnings.warn(
        f"this run cannot continue the {shots:,} shots that task {twin['task_id']} has with the "
        f"same options: {reason}. They stay as they are, and this run starts from zero.",
        stacklevel=2,
    )


def _sampled(store: Store) -> list[Row]:
    rows = []
    for path in (store.root / "results").glob("[!._]*.parquet"):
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
        theirs, ours = _options(row["config"]), _options(columns["config"])
        decoder = ours["decoder"]
        if row["version"] != VERSION and decoder in shipped("decoder").values():
            # Releases retune a decoder's defaults, so the same command recorded other values.
            theirs["decoder"] = decoder | {"type": theirs["decoder"]["type"]}
        return theirs == ours
    return False


def _options(config: str) -> dict[str, Any]:
    """An option that an earlier release lacked counts as having had its default."""
    given = yaml.safe_load(config)
    options = {key: given.get(key, usual) for key, usual in defaults().items()}
    for group in GROUPS:
        options[group] = shipped(group).get(given[group]["type"], {}) | given[group]
    return {key: value for key, value in options.items() if key not in _INCIDENTAL}
