"""Sparse sampling, decoding and counting, behind sinter's sampler interface."""

import time
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from codes import gf2
from runner.analysis.faults import FaultModel
from runner.analysis.infidelity import Infidelity
from runner.sampling.counting import count_shots
from runner.sampling.counts import EXACT_SHOTS, SHOTS_WITH_SINES, Counts
from runner.sampling.soft import Grader
from runner.sampling.sparse import SparseSampler

_BATCH_SECONDS = 0.2  # between two reports, and so the delay of a signal
_BATCH_BITS = 1 << 28  # of detection events, or of grades, in memory at once


@dataclass(frozen=True)
class InjectionSampler(sinter.Sampler):
    """With `visible` set, shots are graded on that many detectors and kept up to `grade`."""

    decoder: sinter.Decoder
    infidelity: Infidelity
    visible: int | None = None
    grade: int = 0
    each: bool = False  # whether each state has a grade of its own

    def compiled_sampler_for_task(self, task: sinter.Task) -> sinter.CompiledSampler:
        return _Compiled(self, task)

    def grader(self, dem: stim.DetectorErrorModel) -> Grader:
        assert self.visible is not None
        return Grader(self.decoder, dem, self.visible, self.infidelity if self.each else None)


class _Compiled(sinter.CompiledSampler):
    def __init__(self, options: InjectionSampler, task: sinter.Task) -> None:
        dem, infidelity = task.detector_error_model, options.infidelity
        self.options, self.observables = options, dem.num_observables
        # Fresh entropy: no two workers, shards or resumes can share a stream.
        self.rng = np.random.default_rng()
        mask = gf2.unpack(task.postselection_mask, dem.num_detectors)
        self.source = SparseSampler(FaultModel.from_dem(dem), mask == 1, self.rng)
        self.decoder = options.decoder.compile_decoder_for_dem(dem=dem)
        self.grader = None if options.visible is None else options.grader(dem)
        self.correctable = gf2.pack_bytes(infidelity.correctable(self.observables))
        per_shot = max(dem.num_detectors, 512, 64 * self.observables * options.each)
        self.batch, self.largest = 8, max(1, _BATCH_BITS // per_shot)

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
            flips = flips ^ (predictions & self.correctable)

        faulty = np.flatnonzero(flips.any(axis=1))
        left, options = gf2.unpack(flips[faulty], self.observables), self.options
        custom = count_shots(grades, options.grade, faulty, left, options.infidelity, self.rng)
        if not options.infidelity.y_states:
            custom[SHOTS_WITH_SINES] = shots
        if options.infidelity.exact:
            custom[EXACT_SHOTS] = shots
        tally = Counts(shots, 0.0, custom).tally(options.grade)

        seconds = time.perf_counter() - start
        self.batch = int(
            np.clip(shots * _BATCH_SECONDS / seconds, 1, min(4 * self.batch, self.largest))
        )
        return sinter.AnonTaskStats(
            shots=shots,
            errors=tally.errors,
            discards=shots - tally.kept,
            seconds=seconds,
            custom_counts=custom,
        )
