"""Runs side by side, as a Markdown table."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from runner.results.files import Row

_KINDS = ("hook", "site", "bare")
_HEADINGS = (
    *("code", "n", "k", *_KINDS, "first order", "error", "discard"),
    *("depth", "volume", "search (s)"),
)
_LEGEND = (
    "Errors and volume are per state. The error is sampled, and has its likelihood interval; "
    "without shots, discard and volume rest on the discard proxy."
)


def markdown(runs: Sequence[tuple[Row, Counter[str]]]) -> str:
    """A line for each row of `results` with its count of states by kind, and a line of totals."""
    kinds = sum((counts for _, counts in runs), Counter[str]())
    total = ["total", "", str(sum(row["k"] for row, _ in runs)), *(str(kinds[k]) for k in _KINDS)]
    lines = [
        _HEADINGS,
        ["---", *["---:"] * (len(_HEADINGS) - 1)],
        *(_cells(row, counts) for row, counts in runs),
        total + [""] * (len(_HEADINGS) - len(total)),
    ]
    return "\n".join([*(f"| {' | '.join(line)} |" for line in lines), "", _LEGEND])


def _cells(row: Row, kinds: Counter[str]) -> list[str]:
    return [
        re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", " ".join(row["code"].split())),
        *map(str, (row["n"], row["k"], *(kinds[kind] for kind in _KINDS))),
        _number(row["first_order_marginal"], ".2e"),
        _error(row),
        _number(row["discard_rate" if row["shots"] else "discard_proxy"], ".3f"),
        str(row["depth"]),
        _number(row["volume_per_state"], ",.0f"),
        _number(row["seconds_design"], ".0f"),
    ]


def _error(row: Row) -> str:
    error, low, high = (row[f"error_marginal{end}"] for end in ("", "_low", "_high"))
    return "–" if pd.isna(error) else f"{error:.2e} [{low:.1e}, {high:.1e}]"


def _number(value: float | None, style: str) -> str:
    return "–" if pd.isna(value) else format(value, style)
