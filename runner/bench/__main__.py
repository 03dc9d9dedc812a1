"""python -m runner.bench [CASE ...]"""

import argparse
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from codes import InputError
from runner.analysis.discard import acceptance_proxy
from runner.api.console import Console
from runner.api.designing import build_code, obtain_design
from runner.api.pipeline import build_experiment, build_sampler
from runner.app.config import to_settings
from runner.app.launch import hydra_context
from runner.app.sweeps import compose_job
from runner.bench import measure
from runner.cores import available_cores
from runner.errors import exit_cleanly
from runner.results.store import Store
from runner.sampling.collect import sinter_task

CASES = {
    "bb72": "code=bb72",
    "bb144": "code=bb144",
    "bb288": "code=bb288",
    "hgp225": "code=hgp225 noise.p=1e-4",
    "bb144-none": "code=bb144 postselect=none",
    "annealed-soft": "code=bb144 strategy=annealed postselect=soft",
    "hook-soft": "code=bb144 strategy=hook postselect=soft",
}

_LEGEND = """\
Rates are attempted shots per second on one core. The baseline is stim's sampler with ldpc's BP+OSD
at the paper's settings; beside a soft case it decodes every shot and grades none. Failures are
counted on the same kept shots, and "only" counts those that the other decoder got right."""


def bench_case(overrides: list[str], out: Path, seconds: float, kept_shots: int) -> dict[str, str]:
    with hydra_context():
        settings = replace(to_settings(compose_job(overrides), available_cores()), out=out)
    with Console() as console:
        search, _ = obtain_design(settings, *build_code(settings), Store(out), console)
        experiment = build_experiment(settings, search)
        sampler, _ = build_sampler(settings, experiment, settings.seed, console)
    task = sinter_task(experiment, sampler.decoder)
    acceptance = acceptance_proxy(
        experiment.faults, experiment.program.roles, experiment.postselected
    )

    ours = _isolated(measure.ours, sampler, task, seconds)
    alone = _isolated(measure.stim_alone, task, seconds)
    # Batches long enough for stim to run at speed, and short enough for BP+OSD to finish.
    batch = int(min(4096, 16 / acceptance.total**2))
    stock, decoded = _isolated(measure.baseline, task, seconds, kept_shots, batch)
    decoder = sampler.decoder.compile_decoder_for_dem(dem=experiment.dem)
    failed = measure.failures(decoder, decoded.events, decoded.flips)
    return {
        "ours, shots/s": f"{ours.shots_per_second:,.0f}",
        "baseline, shots/s": f"{stock.shots_per_second:,.1f}",
        "stim alone, shots/s": f"{alone.shots_per_second:,.0f}",
        "ours / baseline": f"{ours.shots_per_second / stock.shots_per_second:,.0f}",
        "ours / stim alone": f"{ours.shots_per_second / alone.shots_per_second:.2f}",
        "ours, peak MB": f"{ours.peak_mb:.0f}",
        "baseline, peak MB": f"{stock.peak_mb:.0f}",
        "stim alone, peak MB": f"{alone.peak_mb:.0f}",
        "kept shots compared": f"{len(failed):,}",
        "cluster failures": f"{failed.sum():,}",
        "bposd failures": f"{decoded.failed.sum():,}",
        "only cluster": f"{(failed & ~decoded.failed).sum():,}",
        "only bposd": f"{(decoded.failed & ~failed).sum():,}",
    }


def _isolated(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m runner.bench", description=_LEGEND)
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument("--seconds", type=float, default=4, help="of CPU time per measurement")
    parser.add_argument("--kept", type=int, default=0, help="the fewest kept shots to compare on")
    parser.add_argument(
        "--out", type=Path, default=Path("outputs"), help="where designs are cached"
    )
    arguments = parser.parse_args()
    with exit_cleanly():
        if unknown := [name for name in arguments.cases if name not in CASES]:
            raise InputError(f"There is no case {unknown[0]}; choose from {', '.join(CASES)}.")
        if not 0 < arguments.seconds < float("inf"):
            raise InputError(f"--seconds {arguments.seconds:g} must be a positive number.")
        columns = {}
        for name in arguments.cases or CASES:
            Console().note(f"Measuring {name}: {CASES[name]}")
            columns[name] = bench_case(
                CASES[name].split(), arguments.out, arguments.seconds, arguments.kept
            )
        print(pd.DataFrame(columns).to_string(), _LEGEND, sep="\n\n")


if __name__ == "__main__":
    main()
