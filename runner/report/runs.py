"""The runs of a folder, and the two ways in which figures group them.

A *series* is the runs that differ only in p. A *scheme* is the runs with one code, strategy and
number of states on one kind of device. A run's `words` label it, and tell its series from the rest.
"""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from codes import InputError
from runner.digest import digest
from runner.noise import REFERENCE_P
from runner.options.settings import DEFAULTS
from runner.report.options import (
    SINGLE_DEFAULTS,
    Options,
    code_options,
    read_options,
    usual_options,
)
from runner.results.merge import load
from runner.results.schemas import SCHEMAS
from runner.results.store import Row

Folders = Path | Sequence[Path]
RowsByTask = Mapping[str, list[Row]]

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)

_USUAL = {
    **SINGLE_DEFAULTS,
    **{f"{group}.type": DEFAULTS[group] for group in ("decoder", "objective")},
    "theta": [math.pi / 2],  # the default, as `read_options` gives it
}
_LONGEST_VALUE = 40
# The options that make another scheme of a strategy, and not just another try at the same one.
_SCHEME = ("basis", "strategy.rotation", "schedule", "gates", "noise.bias", "noise.calibration")


@dataclass(frozen=True)
class Run:
    row: Row
    options: Options
    series: str  # equal for runs that differ only in p
    details: tuple[str, ...]  # unusual options, and whatever else sets the series apart
    number: int = 0  # its line in the table of runs
    device: Row = field(default_factory=dict)  # its row of `devices`, which format 1 lacks

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @property
    def words(self) -> tuple[str, ...]:
        return (
            self["code"],
            self["strategy"],
            f"{self['states']} state" + "s" * (self["states"] != 1),
            f"{self['noise']} noise",
            f"postselect={self['postselect']}",
            *self.details,
        )

    @property
    def scheme(self) -> tuple[str, ...]:
        """The words that runs share if one figure can stand for them all."""
        own = (word for word in self.details if word.partition("=")[0] in _SCHEME)
        return (*self.words[:3], *(re.sub(r"^\w+\.", "", word) for word in own))


def load_rows(out: Folders, table: str) -> list[Row]:
    """Plain values, with None for what was not measured."""
    return pa.Table.from_pandas(load(out, table), SCHEMAS[table]).to_pylist()


def load_runs(out: Folders) -> list[Run]:
    devices = {row["task_id"]: row for row in load_rows(out, "devices")}
    readable = []
    for row in load_rows(out, "results"):
        try:
            readable.append(_run(row, devices.get(row["task_id"], {})))
        except InputError as error:
            warnings.warn(f"{error} The run is left out.", stacklevel=2)
    runs = [
        replace(run, details=run.details + _distinguishing_words(run, same_label))
        for same_label in grouped(readable, lambda run: run.words).values()
        for run in same_label
    ]
    order = ("code", "noise", "strategy", "postselect", "states")
    runs.sort(key=lambda run: ([run[c] for c in order], run.details, run["p"], run["task_id"]))
    return [replace(run, number=number) for number, run in enumerate(runs, start=1)]


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def rows_by_task(out: Folders, table: str) -> dict[str, list[Row]]:
    return grouped(load_rows(out, table), lambda row: row["task_id"])


def in_batches(items: list[_Item], size: int) -> list[list[_Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def by_scheme(runs: Iterable[Run]) -> list[list[Run]]:
    def key(run: Run) -> str:
        return digest(run.scheme, run["n"], run["k"], code_options(run.options))

    return list(grouped(runs, key).values())


def representative(runs: Iterable[Run]) -> Run:
    """The run to draw for several: one with failures, near the usual p, and then the longest."""
    return min(
        runs,
        key=lambda run: (
            not run["error_marginal"],
            abs(run["p"] - REFERENCE_P),
            -(run["shots"] or 0),
        ),
    )


def run_numbers(runs: Sequence[Run]) -> str:
    return f"Run{'s' * (len(runs) > 1)} {', '.join(str(run.number) for run in runs)}."


def title_and_labels(runs: Sequence[Run]) -> tuple[str, list[str]]:
    """The words that the runs share, and the rest for each."""
    shared = [word for word in runs[0].words if all(word in run.words for run in runs)]
    labels = [", ".join(word for word in run.words if word not in shared) for run in runs]
    return ", ".join(shared), [
        label or "usual options" if runs[1:] else "sampled" for label in labels
    ]


def _run(row: Row, device: Row) -> Run:
    options = read_options(row)
    identity = [row[key] for key in ("code", "design_path", "format_version", "calibration")]
    series = digest(options, *identity)
    for end in ("low", "high"):
        share = row["kept"] and row["kept"] / row["kept_states"]
        row[f"error_per_state_{end}"] = row[f"error_total_{end}"] * share if share else None
    return Run(row, options, series, _unusual_options(row, options), device=device)


def _unusual_options(row: Row, options: Options) -> tuple[str, ...]:
    usual = usual_options(row) | _USUAL
    return tuple(
        _setting(key, value)
        for key, value in options.items()
        if value != usual.get(key) and key != "states" and not key.startswith("code.")
    )


def _distinguishing_words(run: Run, same_label: list[Run]) -> tuple[str, ...]:
    """For series that would otherwise bear the same label."""
    others = [other for other in same_label if other.series != run.series]
    words = [
        _setting(key, value, unique=True)
        for key, value in run.options.items()
        if any(other.options.get(key) != value for other in others)
    ]
    if any(other["format_version"] != run["format_version"] for other in others):
        words.append(f"version {run['version']}")
    table = run["calibration"]
    if table and any(other["calibration"] != table for other in others):
        words.append(f"table {table[:6]}")
    elif any(o.options == run.options and o["design_path"] != run["design_path"] for o in others):
        words.append(f"design {Path(run['design_path']).stem[:6]}")
    return tuple(words)


def _setting(key: str, value: Any, unique: bool = False) -> str:
    if key == "theta":
        value = ",".join(f"{angle / math.pi:.6g}π" for angle in value)
    if isinstance(value, float):
        value = f"{value:.12g}"
    text = str(value).replace(" ", "") if isinstance(value, list) else str(value)
    # Of a path, only the file's name belongs in a figure.
    if (short := Path(text).name[-_LONGEST_VALUE:]) != text:
        text = f"…{short}" + f" ({digest(text)[:4]})" * unique
    return f"{key.removesuffix('.type')}={text}"
