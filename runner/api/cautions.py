"""What could mislead: an option without effect, and a first-order figure far from the error."""

import warnings

import numpy as np

from codes import CssCode, InputError
from runner.analysis.first_order import BREAKDOWN
from runner.api.choices import choose, complete
from runner.design.strategies.noise_aware import NoiseAware
from runner.design.strategies.saved import Saved
from runner.options.settings import DEFAULTS, Settings
from runner.results.schemas import Row

_FAR = 2  # the factor between a first-order figure and the nearer end of the sampled interval
HOPELESS = 0.01  # an acceptance below this earns a warning


def warn_of_unused(settings: Settings, code_given: bool = False) -> None:
    """Not an error, since a sweep over strategies may share these options."""
    strategy = settings.strategy.value
    ours = type(strategy).__module__.startswith("runner.")  # a plug-in may use any option
    unused = {}
    if ours and not isinstance(strategy, NoiseAware):
        unused["objective"] = settings.objective.name, "only strategy=noise_aware has one"
    if isinstance(strategy, Saved):
        unused["schedule"] = settings.schedule, f"{strategy.path} brings its own"
        code_given |= settings.code.options != choose("code", complete("code", {}))[0].options
        if code_given and not _same_code(settings, strategy.stored.design.code):
            warnings.warn(f"{strategy.path} brings its own code, in place of `code`.", stacklevel=3)
    for option, (value, reason) in unused.items():
        if value != DEFAULTS[option]:
            warnings.warn(f"{option}={value} has no effect: {reason}.", stacklevel=3)


def _same_code(settings: Settings, own: CssCode) -> bool:
    try:
        given = settings.code.value.build()
    except InputError:
        return False
    return np.array_equal(own.hx, given.hx) and np.array_equal(own.hz, given.hz)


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


def advice(row: Row) -> str | None:
    """Where one verdict for the whole block serves its states badly."""
    if row["states"] == 1 or row["postselect"] == "each":
        return None
    discard = row["discard_rate"] if row["shots"] else row.get("discard_proxy")
    if discard is not None and discard > 1 - HOPELESS:
        return "almost nothing is kept; postselect=each keeps the good states of every attempt"
    sampled = row.get("error_marginal_low") or 0
    if row.get("risk_threshold") is not None and sampled > _FAR * row["first_order_marginal"]:
        return "the error is far above first order; postselect=each judges each state by itself"
    return None
