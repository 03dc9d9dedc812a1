"""The default decoder: a compiled search of bounded cost."""

from dataclasses import dataclass

import numpy as np
import sinter
import stim

from codes import InputError, gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.decoders.index import index_faults
from runner.sampling.decoders.risk import RiskModel
from runner.sampling.decoders.search import ITERATIONS, add_effects, explain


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
        self.options, self.width = options, -(-model.num_observables // 8)
        self.index, self.effects = index_faults(model), model.effect_words()

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = gf2.bytes_to_words(bit_packed_detection_event_data)
        starts, faults, _ = explain(self.index, shots, self.options.budget, self.options.max_iter)
        return add_effects(self.effects, starts, faults).view(np.uint8)[:, : self.width]
