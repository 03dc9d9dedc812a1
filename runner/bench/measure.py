"""The timed pipelines. Each runs in a fresh process, on one core, after a warm-up."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sinter
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.sampling.decoders.belief import BpOsd


class Speed(NamedTuple):
    shots_per_second: float
    peak_mb: float


class Decoded(NamedTuple):
    """Kept shots, and which of them the baseline got wrong."""

    events: Bits
    flips: Bits
    failed: NDArray[np.bool_]


def ours(sampler: sinter.Sampler, task: sinter.Task, seconds: float) -> Speed:
    compiled = sampler.compiled_sampler_for_task(task)
    for _ in range(8):  # compiles, and lets the batch size settle
        compiled.sample(1 << 30)
    return _time(lambda: compiled.sample(1 << 30).shots, seconds)


def stim_alone(task: sinter.Task, seconds: float) -> Speed:
    sampler = task.circuit.compile_detector_sampler()
    return _time(lambda: len(sampler.sample(4096, bit_packed=True)), seconds)


def baseline(
    task: sinter.Task, seconds: float, kept_shots: int, batch: int
) -> tuple[Speed, Decoded]:
    """stim's sampler and ldpc's BP+OSD at the paper's settings, until both limits are passed."""
    sampler = task.circuit.compile_detector_sampler()
    decoder = BpOsd().compile_decoder_for_dem(dem=task.detector_error_model)
    parts, kept = [], 0

    def step() -> int:
        nonlocal kept
        events, flips = sampler.sample(batch, bit_packed=True, separate_observables=True)
        accepted = ~(events & task.postselection_mask).any(axis=1)
        events, flips = events[accepted], flips[accepted]
        parts.append((events, flips, failures(decoder, events, flips)))
        kept += len(events)
        return batch

    speed = _time(step, seconds, lambda: kept >= kept_shots)
    return speed, Decoded(*map(np.concatenate, zip(*parts, strict=True)))


def failures(decoder: sinter.CompiledDecoder, events: Bits, flips: Bits) -> NDArray[np.bool_]:
    return (decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips).any(
        axis=1
    )


def _time(
    step: Callable[[], int], seconds: float, enough: Callable[[], bool] = lambda: True
) -> Speed:
    shots, start = 0, time.process_time()
    while (elapsed := time.process_time() - start) < seconds or not enough():
        shots += step()
    return Speed(shots / elapsed, _peak_mb())


def _peak_mb() -> float:
    # On Linux, getrusage would report the parent's peak, which a child inherits.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    try:
        import resource
    except ImportError:  # Windows
        return float("nan")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024 ** (
        1 + (sys.platform == "darwin")
    )
