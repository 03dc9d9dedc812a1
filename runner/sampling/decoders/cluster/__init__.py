"""The cluster decoder: a compiled search, of bounded cost, for the likeliest faults behind a shot.

A fault of probability p has the *weight* log((1 − p)/p), so the likeliest set is the lightest. A
set of faults *explains* a shot if it fires exactly its detectors. The best set found so far is the
*answer*, and the fired detectors that it leaves unexplained are the *residual*.

Once for each error model:

    sectors.py       splits the detectors into X and Z sectors, and each fault into its components
    table.py         looks up faults, or components, by detector and by syndrome
    index.py         holds both tables, and which two components make which fault

For each shot, in decode.py, a sector at a time:

    predecoder.py    takes the components whose detectors have all fired
    regions.py       picks a region around the residual, and solves it afresh with:
      best_first.py    a best-first search, or where that gives up,
      bp_osd.py        belief propagation (bp.py) and ordered statistics (osd.py)
    exchange.py      exchanges up to three components for one or two lighter ones
    correlations.py  reweights a sector by the other's answer, and at last merges the two

and last, for the whole shot:

    exhaustive.py    searches all sets of up to a few faults for a lighter answer

For soft post-selection, risk.py weighs an answer against the explanations in competing.py. For a
verdict on each state, alternatives.py adds the risk of faults that the answer may have missed.

Where it gives up:

1. The best-first search stops when its steps are spent. Its best answer stands. If it has none, the
   next larger region is tried, and on the largest BP+OSD takes over.
2. BP+OSD finds an answer whenever there is one, though seldom the lightest. It fails if no set of
   faults fires those detectors, or if it would need more than about 32,000 rows.
3. Then the shot is *unexplained*. Its prediction is that of the partial answer, and its risk is
   infinite. The compiled decoder counts it, and warns the first time.
4. The exhaustive search never stops early, but looks only at sets of a size that the error model
   makes affordable. For a shot of more faults, nothing says that the answer is the lightest.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from codes import InputError, gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.likely import split_likely

from .decode import ITERATIONS, add_effects, explain
from .exhaustive import search_depths
from .index import index_faults
from .risk import RiskModel


@register("decoder", "cluster")
@dataclass(frozen=True)
class Cluster(sinter.Decoder):
    budget: int = 200  # steps per search, beyond four per fired detector
    max_iter: int = ITERATIONS  # of belief propagation, where a search gives up

    def __post_init__(self) -> None:
        if self.budget < 0 or self.max_iter < 1:
            raise InputError(
                f"decoder.budget={self.budget} must be at least 0, "
                f"and decoder.max_iter={self.max_iter} at least 1."
            )

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return _Compiled(self, FaultModel.from_dem(dem))

    def compile_risk_for_dem(self, *, dem: stim.DetectorErrorModel, visible: int) -> RiskModel:
        return RiskModel(FaultModel.from_dem(dem), visible, self.budget, self.max_iter)

    def compile_observable_risks_for_dem(
        self, *, dem: stim.DetectorErrorModel, visible: int, correctable: NDArray[np.bool_]
    ) -> RiskModel:
        model = FaultModel.from_dem(dem)
        return RiskModel(model, visible, self.budget, self.max_iter, correctable)


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """For sinter's `custom_decoders`, or `--custom_decoders_module_function`.

    Returns:
        The cluster decoder under the name "cluster". Its options have their defaults.

    >>> import numpy as np, runner, stim
    >>> dem = stim.DetectorErrorModel("error(0.1) D0 L0")
    >>> decoder = runner.sinter_decoders()["cluster"].compile_decoder_for_dem(dem=dem)
    >>> events = np.array([[0], [1]], np.uint8)
    >>> decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events).tolist()
    [[0], [1]]
    """
    return {"cluster": Cluster()}


class _Compiled(sinter.CompiledDecoder):
    """`unexplained` counts the shots so far for which no explanation was found.

    `depths` says up to how many faults the exhaustive search goes in this error model.
    """

    def __init__(self, options: Cluster, model: FaultModel) -> None:
        unlikely, self.certain = split_likely(model)
        model = unlikely.likeliest()
        self.options, self.observables, self.unexplained = options, model.num_observables, 0
        self.index, self.effects = index_faults(model), model.effect_words()
        self.depths = search_depths(self.index)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots, options = self.certain.remove_from(bit_packed_detection_event_data), self.options
        starts, faults, explained = explain(
            self.index, gf2.bytes_to_words(shots), options.budget, options.max_iter
        )
        missed = len(shots) - int(explained.sum())
        warn, self.unexplained = missed and not self.unexplained, self.unexplained + missed
        if warn:
            warnings.warn(
                f"decoder=cluster found no faults that explain {missed:,} of {len(shots):,} shots, "
                "so its predictions for them are guesses. Check that the error model is that of "
                "the circuit that gave the shots. This warning is not repeated; the compiled "
                "decoder's `unexplained` goes on counting.",
                stacklevel=2,
            )
        flips = gf2.words_to_bytes(add_effects(self.effects, starts, faults), self.observables)
        return flips ^ self.certain.flips
