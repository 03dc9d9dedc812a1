"""Whether a run has the settings behind one of the paper's numbers."""

import math

from runner.noise import Rates
from runner.report import paper_numbers as paper
from runner.report.options import code_options, shipped_options
from runner.report.paper_numbers import Entry
from runner.report.runs import Run


def matches(run: Run, entry: Entry) -> bool:
    """The decoder and the seed may differ; the comparison shows them."""
    return (
        (run["strategy"], run["states"], run["noise"], run["schedule"])
        == (entry.strategy, entry.states, entry.noise, "native")
        and entry.basis in (None, run["basis"])
        and run["rounds"] in entry.rounds
        and run["postselect"] in entry.postselect
        and math.isclose(run["p"], entry.p)
        and all(
            math.isclose(run[rate], multiple * entry.p)
            for rate, multiple in zip(Rates._fields, paper.NOISE[entry.noise], strict=True)
        )
        and all(math.isclose(angle, math.pi / 2) for angle in run["theta"])
        and run["n"] == paper.CODE_SIZES[entry.code]
        and code_options(run.options) == code_options(shipped_options("code", entry.code))
        and _same_device(run, entry)
        and _same_search(run, entry)
    )


def reported(run: Run, column: str) -> float | None:
    """The paper's sampled value for this run, where its settings are certain. The finer first."""
    for entry in (*paper.DISCARD_FACTORS.entries, *paper.SURFACE_COMPARISON.entries):
        if column in entry.values and matches(run, entry):
            return float(entry.values[column])
    return None


def _same_device(run: Run, entry: Entry) -> bool:
    """Any option of the noise beyond its rates, such as a bias or a calibration, is not theirs."""
    plain = {f"noise.{name}" for name in ("type", *Rates._fields)}
    return (
        run["gates"] == "cx"
        and run.options.get("strategy.rotation", "z") == entry.rotation
        and all(
            value is None
            for key, value in run.options.items()
            if key.startswith("noise.") and key not in plain
        )
    )


def _same_search(run: Run, entry: Entry) -> bool:
    if entry.strategy == "surface_hook":
        return run.options.get("strategy.inject_distance") in (None, paper.INJECT_DISTANCE)
    if entry.strategy != "noise_aware":
        return True
    logicals = sorted(run["logicals"])
    return (
        run["objective"] == "protection"
        and entry.logicals in (None, logicals)
        # The paper's rows are its best finds, so a search that was steered or cut short is not one.
        and run.options.get("strategy.sites") is None
        and (
            run.options.get("strategy.logicals") is None
            or (entry.code, logicals) == ("bb144", paper.FOUR_LOGICALS)
        )
        and (run["exhaustive"] or run.options.get("strategy.budget") is None)
    )
