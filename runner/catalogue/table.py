"""Runs side by side, as a Markdown table: a line per code, and columns for each basis."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from runner.results.schemas import Row

Run = tuple[Row, Counter[str]]  # a row of `results`, and its count of states by kind

_FIGURES = ("first order", "error", "discard", "depth", "volume", "search (s)")
_LEGEND = (
    "Errors and volume are per state. The error is sampled, and has its likelihood interval; "
    "without shots, discard and volume rest on the discard proxy."
)
_OWN = "own basis"
_BOTH = f" The columns marked “{_OWN}” are for basis=code, and the others for basis=free."


def markdown(runs: Sequence[Run], beside: Sequence[Run | None] = ()) -> str:
    """`beside` has the same codes in their own basis, with None where that failed."""
    multi = any(counts["multi"] for _, counts in runs)
    kinds = ["multi"] if multi else ["hook", "site", "bare"]
    lines = [["code", "n", "k"], *(_code(row) for row, _ in runs)]
    lines.append(["total", "", str(sum(row["k"] for row, _ in runs))])
    for mark, each in [("", runs), (f", {_OWN}", beside)][: 1 + bool(beside)]:
        total = sum((run[1] for run in each if run), Counter[str]())
        headings = [heading + mark for heading in (*kinds, *_FIGURES)]
        cells = [_cells(*run, kinds) if run else ["–"] * len(headings) for run in each]
        more = [headings, *cells, [str(total[kind]) for kind in kinds] + [""] * len(_FIGURES)]
        lines = [left + right for left, right in zip(lines, more, strict=True)]
    lines.insert(1, ["---", *["---:"] * (len(lines[0]) - 1)])
    legend = _LEGEND + _BOTH * bool(beside)
    return "\n".join([*(f"| {' | '.join(line)} |" for line in lines), "", legend])


def _code(row: Row) -> list[str]:
    name = re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", " ".join(row["code"].split()))
    return [name, str(row["n"]), str(row["k"])]


def _cells(row: Row, counts: Counter[str], kinds: list[str]) -> list[str]:
    return [
        *(str(counts[kind]) for kind in kinds),
        _number(row["first_order_marginal"], ".2e"),
        _error(row),
        _number(1 - row["state_yield"] if row["shots"] else row["discard_proxy"], ".3f"),
        str(row["depth"]),
        _number(row["volume_per_state"], ",.0f"),
        _number(row["seconds_design"], ".0f"),
    ]


def _error(row: Row) -> str:
    error, low, high = (row[f"error_marginal{end}"] for end in ("", "_low", "_high"))
    return "–" if pd.isna(error) else f"{error:.2e} [{low:.1e}, {high:.1e}]"


def _number(value: float | None, style: str) -> str:
    return "–" if pd.isna(value) else format(value, style)
