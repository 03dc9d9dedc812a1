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

For soft post-selection, risk.py weighs an answer against the explanations in competing.py.

Where it gives up:

1. The best-first search stops when its steps are spent. Its best answer stands. If it has none, the
   next larger region is tried, and on the largest BP+OSD takes over.
2. BP+OSD finds an answer whenever there is one, though seldom the lightest. It fails if no set of
   faults fires those detectors, or if it would need more than about 32,000 rows.
3. Then the shot is *unexplained*. Its prediction is that of the partial answer, and its risk is
   infinite.
"""

from dataclasses import dataclass

import sinter
import stim

from codes import InputError, gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.registry import register

from .decode import ITERATIONS, add_effects, explain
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
        return _Compiled(self, FaultModel.from_dem(dem).likeliest())

    def compile_risk_for_dem(self, *, dem: stim.DetectorErrorModel, visible: int) -> RiskModel:
        return RiskModel(FaultModel.from_dem(dem), visible, self.budget, self.max_iter)


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """For sinter's `custom_decoders`, or `--custom_decoders_module_function`."""
    return {"cluster": Cluster()}


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, options: Cluster, model: FaultModel) -> None:
        self.options, self.observables = options, model.num_observables
        self.index, self.effects = index_faults(model), model.effect_words()

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = gf2.bytes_to_words(bit_packed_detection_event_data)
        starts, faults, _ = explain(self.index, shots, self.options.budget, self.options.max_iter)
        return gf2.words_to_bytes(add_effects(self.effects, starts, faults), self.observables)
