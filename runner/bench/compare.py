"""One case's column of the benchmark: our speed and failures beside each peer's."""

import multiprocessing
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from codes import InputError
from runner.analysis.faults import FaultModel
from runner.bench import measure
from runner.bench.cases import BASELINE, PEERS, Case, prepare

RATE = "ours, shots/s"
# Most of its time goes to a few shots on which BP does not converge, so its rate settles slowly.
_BASELINE_PATIENCE = 8


def bench_case(
    overrides: Case,
    out: Path,
    seconds: float,
    kept_shots: int,
    failures: int = 0,
    peers: Sequence[str] = (BASELINE,),
) -> dict[str, str]:
    sampler, task = prepare(overrides, out)
    dem = task.detector_error_model
    ours = _isolated(measure.ours, sampler, task, seconds)
    alone = measure.stim_alone(task, min(seconds, 1))
    column = {
        "faults per shot": f"{FaultModel.from_dem(dem).probabilities.sum():.1f}",
        RATE: _figure(ours.shots_per_second),
        "ours, peak MB": f"{ours.peak_mb:.0f}",
        "stim alone, shots/s": _figure(alone.shots_per_second),
        "ours / stim alone": _figure(ours.shots_per_second / alone.shots_per_second),
    }
    if not peers:
        return column
    kept, rates = measure.keep_shots(task, sampler.decoder, kept_shots, failures), []
    if not len(kept.events):
        warnings.warn("stim kept no shot, so no peer is measured.", stacklevel=2)
        return column
    for name in peers:
        arguments = (PEERS[name](), dem, kept)
        try:
            if name == BASELINE:
                speed, theirs = _isolated(measure.peer, *arguments, _BASELINE_PATIENCE * seconds)
            else:
                speed, theirs = measure.peer(*arguments, seconds)
        except InputError as error:
            warnings.warn(f"{name} is left out: {error}", stacklevel=2)
            continue
        rates.append(1 / (1 / alone.shots_per_second + kept.acceptance / speed.shots_per_second))
        failed = kept.failed[: len(theirs)]
        label, beside = ("baseline", "") if name == BASELINE else (name, f", beside {name}")
        column |= {
            f"{label}, shots/s": _figure(rates[-1]),
            f"ours / {label}": _figure(ours.shots_per_second / rates[-1]),
            **({"baseline, peak MB": f"{speed.peak_mb:.0f}"} if name == BASELINE else {}),
            f"kept shots compared{beside}": f"{len(theirs):,}",
            f"cluster failures{beside}": f"{failed.sum():,}",
            f"{name} failures": f"{theirs.sum():,}",
            f"only cluster{beside}": f"{(failed & ~theirs).sum():,}",
            f"only {name}": f"{(theirs & ~failed).sum():,}",
        }
    if rates:
        column["ours / fastest peer"] = _figure(ours.shots_per_second / max(rates))
    return column


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _isolated(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
