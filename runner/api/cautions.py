"""When a first-order figure must not be taken for the error."""

from runner.analysis.first_order import BREAKDOWN
from runner.results.files import Row

_FAR = 2  # the factor between a first-order figure and the nearer end of the sampled interval


def breakdown(row: Row) -> str | None:
    """What is wrong with the first-order figures of a row of `results`, in a few words."""
    if row["first_order_total"] > BREAKDOWN:
        return "too large to be a probability"
    for column in ("total", "marginal") if row.get("kept") else ():
        figure = row[f"first_order_{column}"]
        if row[f"error_{column}_low"] > _FAR * figure:
            return "far below the sampled error"
        if row[f"error_{column}_high"] * _FAR < figure:
            return "far above the sampled error"
    return None
