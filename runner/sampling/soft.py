"""Soft post-selection: grade each shot or state by its risk, and calibrate which grades to keep."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import scipy.sparse
import scipy.special
import sinter
import stim
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.analysis.infidelity import Infidelity
from runner.sampling.intervals import independent_trials
from runner.sampling.postselect import Soft
from runner.sampling.sparse import SparseSampler

# A shot of grade g has a risk of at most THRESHOLDS[g]. A fixed grid lets curves add across shards.
THRESHOLDS = np.array([0, *np.logspace(-8, 1, 181), np.inf])

_AT_ONCE = 2000
_CONFIDENCE = 0.999  # that the true discard rate is within `max_discard`


class Grader:
    """The accept decision. The decoder is handed the first `visible` detectors and no others."""

    def __init__(
        self,
        decoder: sinter.Decoder,
        dem: stim.DetectorErrorModel,
        visible: int,
        each: Infidelity | None = None,
    ) -> None:
        """With `each`, a state's risk is its own expected infidelity."""
        self.visible, self.mask = visible, gf2.pack_bytes(np.ones(visible, bool))
        self.costs, self.shape, self.highest = None, tuple[int, ...](), len(THRESHOLDS) - 1
        if each is None:
            self.risk = decoder.compile_risk_for_dem(dem=dem, visible=visible)
            return
        costs, correctable = each.costs(), each.correctable(dem.num_observables)
        self.costs, self.shape = scipy.sparse.csr_array(costs), (each.states,)
        self.risk = decoder.compile_observable_risks_for_dem(
            dem=dem, visible=visible, correctable=correctable
        )
        # No threshold may keep a state with a rotation that has more likely fired than not.
        if (fired := costs[~correctable]).any():
            self.highest = int(np.searchsorted(THRESHOLDS, fired[fired > 0].min() / 2)) - 1

    def grades(self, events: Bits) -> NDArray[np.int64]:
        """One per shot, or under `each` one per shot and state."""
        risks = self.risk.risks(events[:, : len(self.mask)] & self.mask)
        risks = risks if self.costs is None else risks @ self.costs
        return np.searchsorted(THRESHOLDS, np.nan_to_num(risks, nan=np.inf, posinf=np.inf))

    def grade_faults(self, model: FaultModel) -> NDArray[np.int64]:
        """The grades of each fault when it happens alone."""
        grades, incidence = [np.zeros((0, *self.shape), np.int64)], model.incidence()
        for start in range(0, len(model.effects), _AT_ONCE):
            grades.append(
                self.grades(gf2.pack_bytes(incidence[start : start + _AT_ONCE].toarray()))
            )
        return np.concatenate(grades)


def calibrate(
    rule: Soft,
    grader: Grader,
    model: FaultModel,
    postselected: NDArray[np.bool_],
    seed: int,
    progress: Callable[[str, int, int], None],
) -> int:
    """The strictest grade that discards at most `rule.max_discard`, the hard rule's share included.

    These shots are never counted. The seed is the task's, so that every shard agrees.
    """
    sampler, shots = (
        SparseSampler(model, postselected, np.random.default_rng(seed)),
        rule.calibration_shots,
    )
    verdicts, levels = math.prod(grader.shape), len(THRESHOLDS)
    kept, squared = np.zeros((2, levels), np.int64)  # sums over the shots, per threshold
    for start in range(0, shots, _AT_ONCE):
        progress("Calibrating the threshold", start, shots)
        events, _ = sampler.sample(min(_AT_ONCE, shots - start))
        grades = np.sort(grader.grades(events).reshape(len(events), verdicts), axis=1)
        for place, column in enumerate(grades.T):
            newly_kept = np.bincount(column, minlength=levels).cumsum()
            kept, squared = kept + newly_kept, squared + (2 * place + 1) * newly_kept
    progress("Calibrating the threshold", shots, shots)

    discards = 1 - kept / (shots * verdicts)
    sums = zip(kept.tolist(), squared.tolist(), strict=True)
    trials = np.array([round(independent_trials(*pair, shots, verdicts)) for pair in sums])
    safe = (
        scipy.special.bdtr(np.round(discards * trials), trials, rule.max_discard) <= 1 - _CONFIDENCE
    )
    grade = min(int(safe.argmax()) if safe.any() else levels - 1, grader.highest)
    if discards[grade] > rule.max_discard:
        cause = f"postselect.hard={rule.hard}" if grade == levels - 1 else "sound post-selection"
        warnings.warn(
            f"postselect.max_discard={rule.max_discard:g} cannot be met, as {cause} discards "
            f"{discards[grade]:.3g} at least. Raise it, or choose a threshold from `curves`.",
            stacklevel=2,
        )
    return grade
