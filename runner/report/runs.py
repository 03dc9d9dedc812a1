"""The runs of a folder, each with its series and the words that tell that series from the rest."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from runner.digest import digest
from runner.report.options import Options, read_options, shipped_options
from runner.results.merge import load
from runner.results.schemas import SCHEMAS
from runner.results.store import Row

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)

_USUAL = {
    "decoder.type": "cluster",
    "objective.type": "protection",
    "schedule": "native",
    "rounds": 3,
    "seed": 0,
    "theta": [math.pi / 2],
}
_LONGEST_VALUE = 40


@dataclass(frozen=True)
class Run:
    row: Row
    options: Options
    series: str  # equal for runs that differ only in p
    details: tuple[str, ...]  # unusual options, and whatever else sets the series apart
    number: int = 0  # its line in the table of runs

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


def load_rows(out: Path, table: str) -> list[Row]:
    """Plain values, with None for what was not measured."""
    return pa.Table.from_pandas(load(out, table), SCHEMAS[table]).to_pylist()


def load_runs(out: Path) -> list[Run]:
    runs = [
        replace(run, details=run.details + _differences(run, namesakes))
        for namesakes in grouped(map(_run, load_rows(out, "results")), lambda r: r.words).values()
        for run in namesakes
    ]
    order = ("code", "noise", "strategy", "postselect", "states")
    runs.sort(key=lambda run: ([run[c] for c in order], run.details, run["p"], run["task_id"]))
    return [replace(run, number=number) for number, run in enumerate(runs, start=1)]


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def title_and_labels(runs: Sequence[Run]) -> tuple[str, list[str]]:
    """The words that the runs share, and the rest for each."""
    shared = [word for word in runs[0].words if all(word in run.words for run in runs)]
    labels = [", ".join(word for word in run.words if word not in shared) for run in runs]
    return ", ".join(shared), [
        label or "usual options" if runs[1:] else "sampled" for label in labels
    ]


def _run(row: Row) -> Run:
    options = read_options(row)
    # The design's path is a hash of the code's content, the schedule and the search.
    series = digest(options, row["code"], row["design_path"], row["version"])
    kept = row["kept"]
    for end in ("low", "high"):
        row[f"error_per_state_{end}"] = row[f"error_total_{end}"] / row["states"] if kept else None
    return Run(row, options, series, _unusual(row, options))


def _unusual(row: Row, options: Options) -> tuple[str, ...]:
    usual: Options = dict(_USUAL)
    for group in ("noise", "strategy", "objective", "decoder", "postselect"):
        usual = shipped_options(group, row[group]) | {f"{group}.type": row[group]} | usual
    return tuple(
        _setting(key, value)
        for key, value in options.items()
        if value != usual.get(key) and key != "states" and not key.startswith("code.")
    )


def _differences(run: Run, namesakes: list[Run]) -> tuple[str, ...]:
    """For series that would otherwise bear the same label."""
    others = [other for other in namesakes if other.series != run.series]
    words = [
        _setting(key, value)
        for key, value in run.options.items()
        if any(other.options.get(key) != value for other in others)
    ]
    if any(other["version"] != run["version"] for other in others):
        words.append(f"version {run['version']}")
    if any(o.options == run.options and o["design_path"] != run["design_path"] for o in others):
        words.append(f"design {Path(run['design_path']).stem[:6]}")
    return tuple(words)


def _setting(key: str, value: Any) -> str:
    if key == "theta":
        value = ",".join(f"{angle / math.pi:.6g}π" for angle in value)
    text = str(value).replace(" ", "") if isinstance(value, list) else str(value)
    # Of a path, only the file's name belongs in a figure.
    if (short := Path(text).name[-_LONGEST_VALUE:]) != text:
        text = f"…{short} ({digest(text)[:4]})"
    return f"{key.removesuffix('.type')}={text}"
