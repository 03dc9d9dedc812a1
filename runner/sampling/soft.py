"""Soft post-selection: grade each shot by its risk, and calibrate which grades to accept."""

from collections.abc import Callable

import numpy as np
import scipy.special
import sinter
import stim
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.sampling.postselect import Soft
from runner.sampling.sparse import SparseSampler

# A shot of grade g has a risk of at most THRESHOLDS[g]. A fixed grid lets curves add across shards.
THRESHOLDS = np.array([0, *np.logspace(-8, 1, 181), np.inf])

_BATCH = 2000
_CONFIDENCE = 0.999  # that the true discard rate is within `max_discard`


class Grader:
    """The accept decision. The decoder is handed the first `visible` detectors and no others."""

    def __init__(self, decoder: sinter.Decoder, dem: stim.DetectorErrorModel, visible: int) -> None:
        self.visible, self.mask = visible, gf2.pack_bytes(np.ones(visible, bool))
        self.risk = decoder.compile_risk_for_dem(dem=dem, visible=visible)

    def grades(self, events: Bits) -> NDArray[np.int64]:
        risks = self.risk.risks(events[:, : len(self.mask)] & self.mask)
        return np.searchsorted(THRESHOLDS, np.nan_to_num(risks, nan=np.inf, posinf=np.inf))

    def grade_faults(self, model: FaultModel) -> NDArray[np.int64]:
        """The grade of each fault when it happens alone."""
        grades, incidence = [np.zeros(0, np.int64)], model.incidence()
        for start in range(0, len(model.effects), _BATCH):
            rows = incidence[start : start + _BATCH].tocoo()
            events = np.zeros((rows.shape[0], -(-model.num_detectors // 8)), np.uint8)
            np.bitwise_or.at(
                events, (rows.row, rows.col >> 3), (1 << (rows.col & 7)).astype(np.uint8)
            )
            grades.append(self.grades(events))
        return np.concatenate(grades)


def calibrate(
    rule: Soft,
    grader: Grader,
    model: FaultModel,
    postselected: NDArray[np.bool_],
    seed: int,
    progress: Callable[[str, int, int], None],
) -> int:
    """The strictest grade that discards at most `rule.max_discard`.

    These shots are never counted. The seed is the task's, so that every shard agrees.
    """
    sampler = SparseSampler(model, postselected, np.random.default_rng(seed))
    shots, histogram = rule.calibration_shots, np.zeros(len(THRESHOLDS), np.int64)
    for start in range(0, shots, _BATCH):
        progress("Calibrating the threshold", start, shots)
        events, _ = sampler.sample(min(_BATCH, shots - start))
        histogram += np.bincount(grader.grades(events), minlength=len(histogram))
    progress("Calibrating the threshold", shots, shots)
    discarded = shots - histogram.cumsum()
    safe = scipy.special.bdtr(discarded, shots, rule.max_discard) <= 1 - _CONFIDENCE
    return int(safe.argmax()) if safe.any() else len(THRESHOLDS) - 1
