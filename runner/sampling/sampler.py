"""Sparse sampling, decoding and counting, behind sinter's sampler interface."""

import time
from collections import Counter
from dataclasses import dataclass

import numpy as np
import sinter

from codes import gf2
from runner.analysis.faults import FaultModel
from runner.analysis.infidelity import Infidelity
from runner.sampling.counts import outcome_key, pattern_key
from runner.sampling.soft import Grader
from runner.sampling.sparse import SparseSampler

_BATCH_SECONDS = 0.2
_BATCH_BITS = 1 << 28


@dataclass(frozen=True)
class InjectionSampler(sinter.Sampler):
    """With `visible` set, shots are graded on that many detectors and kept up to `grade`."""

    decoder: sinter.Decoder
    infidelity: Infidelity
    visible: int | None = None
    grade: int = 0

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        return _Compiled(self, task)


class _Compiled(sinter.CompiledSampler):
    def __init__(self, options: InjectionSampler, task: sinter.Task) -> None:
        dem = task.detector_error_model
        self.options, self.observables = options, dem.num_observables
        # Fresh entropy: no two workers, shards or resumes can share a stream.
        self.rng = np.random.default_rng()
        mask = gf2.unpack(task.postselection_mask, dem.num_detectors)
        self.source = SparseSampler(FaultModel.from_dem(dem), mask == 1, self.rng)
        self.decoder = options.decoder.compile_decoder_for_dem(dem=dem)
        self.grader = (
            None if options.visible is None else Grader(options.decoder, dem, options.visible)
        )
        self.batch, self.largest = 8, max(1, _BATCH_BITS // max(dem.num_detectors, 512))

    def handles_throttling(self) -> bool:
        return True

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        start, shots = time.perf_counter(), min(suggested_shots, self.batch)
        events, flips = self.source.sample(shots)
        grades = np.zeros(len(events), np.int64)
        if len(events):
            events = np.ascontiguousarray(events)
            if self.grader:
                grades = self.grader.grades(events)
            predictions = self.decoder.decode_shots_bit_packed(
                bit_packed_detection_event_data=events
            )
            if predictions.shape != flips.shape:
                raise ValueError(
                    f"The decoder returned shape {predictions.shape}, not {flips.shape}."
                )
            flips = flips ^ predictions

        # Drawing each state's fate is what measuring the real state would do.
        hit = np.flatnonzero(flips.any(axis=1))
        residual = gf2.unpack(flips[hit], self.observables)
        chances = self.options.infidelity.chances(residual)
        wrong = self.rng.random(chances.shape) < chances
        sizes = np.zeros(len(events), np.int64)
        sizes[hit] = wrong.sum(axis=1)

        kept, base = grades <= self.options.grade, wrong.shape[1] + 1
        failures = wrong[(kept & (sizes > 0))[hit]]
        outcomes = np.bincount(grades * base + sizes)
        custom = Counter(
            {outcome_key(*divmod(int(i), base)): int(outcomes[i]) for i in np.flatnonzero(outcomes)}
        )
        for pattern, count in zip(*np.unique(failures, axis=0, return_counts=True), strict=True):
            custom[pattern_key(tuple(np.flatnonzero(pattern)))] = int(count)

        seconds = time.perf_counter() - start
        self.batch = int(
            np.clip(shots * _BATCH_SECONDS / seconds, 1, min(4 * self.batch, self.largest))
        )
        return sinter.AnonTaskStats(
            shots=shots,
            errors=len(failures),
            discards=shots - int(kept.sum()),
            seconds=seconds,
            custom_counts=custom,
        )
