"""The timed pipelines, each on one core and by CPU time, after its set-up."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.sampling.decoders.belief import BpOsd

_BATCH = 4096  # long enough for stim to run at speed
_POOL = 2000  # kept shots, for the peers to decode while their time lasts
_MOST_ATTEMPTS = 1 << 27  # in case hardly a shot is kept, or fails


class Speed(NamedTuple):
    shots_per_second: float
    peak_mb: float


class Decoded(NamedTuple):
    """Kept shots, and which of them a decoder got wrong."""

    events: Bits
    flips: Bits
    failed: NDArray[np.bool_]


class Kept(NamedTuple):
    """Shots from stim that pass hard post-selection, and which of them we get wrong."""

    events: Bits
    flips: Bits
    failed: NDArray[np.bool_]
    acceptance: float
    wanted: int  # how many of them each peer must decode


def ours(sampler: sinter.Sampler, task: sinter.Task, seconds: float) -> Speed:
    compiled = sampler.compiled_sampler_for_task(task)
    for _ in range(8):  # compiles, and lets the batch size settle
        compiled.sample(1 << 30)
    return _time(lambda: compiled.sample(1 << 30).shots, seconds)


def stim_alone(task: sinter.Task, seconds: float) -> Speed:
    sampler = task.circuit.compile_detector_sampler()
    return _time(lambda: len(sampler.sample(_BATCH, bit_packed=True)), seconds)


def baseline(
    task: sinter.Task, seconds: float, kept_shots: int, batch: int
) -> tuple[Speed, Decoded]:
    """stim's sampler and the paper's BP+OSD as one pipeline, until both limits are passed."""
    attempt, parts, kept = _attempts(task, BpOsd()), [], 0

    def step() -> int:
        nonlocal kept
        parts.append(attempt(batch))
        kept += len(parts[-1].failed)
        return batch

    speed = _time(step, seconds, lambda: kept >= kept_shots)
    return speed, Decoded(*map(np.concatenate, zip(*parts, strict=True)))


def keep_shots(task: sinter.Task, decoder: sinter.Decoder, shots: int, errors: int) -> Kept:
    """At least `shots`, and enough that `decoder` fails on `errors` of them."""
    attempt = _attempts(task, decoder)
    parts, attempts, kept, wrong = [], 0, 0, 0
    while (kept < max(shots, _POOL) or wrong < errors) and attempts < _MOST_ATTEMPTS:
        batch = _BATCH if attempts else _POOL
        parts.append(attempt(batch))
        failed = parts[-1].failed
        attempts, kept, wrong = attempts + batch, kept + len(failed), wrong + failed.sum()
    events, flips, failed = map(np.concatenate, zip(*parts, strict=True))
    wanted = max(shots, int(np.searchsorted(failed.cumsum(), errors)) + 1)
    return Kept(events, flips, failed, kept / attempts, min(wanted, kept))


def peer(
    decoder: sinter.Decoder, dem: stim.DetectorErrorModel, kept: Kept, seconds: float
) -> tuple[Speed, NDArray[np.bool_]]:
    """Kept shots decoded per second, and which of the first of them it gets wrong."""
    compiled, failed = decoder.compile_decoder_for_dem(dem=dem), list[bool]()
    start = time.process_time()
    while len(failed) < len(kept.events):
        if len(failed) >= kept.wanted and time.process_time() - start >= seconds:
            break
        # One shot may take seconds, so the steps start small.
        end = len(failed) + 1 + len(failed) // 8
        shots = slice(len(failed), min(end, kept.wanted) if len(failed) < kept.wanted else end)
        failed += failures(compiled, kept.events[shots], kept.flips[shots]).tolist()
    elapsed = max(time.process_time() - start, 1e-9)
    return Speed(len(failed) / elapsed, _peak_mb()), np.array(failed, bool)


def failures(decoder: sinter.CompiledDecoder, events: Bits, flips: Bits) -> NDArray[np.bool_]:
    return (decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events) != flips).any(
        axis=1
    )


def _attempts(task: sinter.Task, decoder: sinter.Decoder) -> Callable[[int], Decoded]:
    sampler = task.circuit.compile_detector_sampler()
    compiled = decoder.compile_decoder_for_dem(dem=task.detector_error_model)

    def attempt(shots: int) -> Decoded:
        events, flips = sampler.sample(shots, bit_packed=True, separate_observables=True)
        accepted = ~(events & task.postselection_mask).any(axis=1)
        events, flips = events[accepted], flips[accepted]
        return Decoded(events, flips, failures(compiled, events, flips))

    return attempt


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
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1024 ** (1 + (sys.platform == "darwin"))
