"""The default decoder: compiled search, with BP+OSD for the syndromes that defeat it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sinter
import stim

from codes import InputError
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.decoders.belief import BpOsd
from runner.sampling.decoders.index import index_faults
from runner.sampling.decoders.risk import RiskModel
from runner.sampling.decoders.search import add_effects, explain
from runner.sampling.sparse import as_rows


@register("decoder", "cluster")
@dataclass(frozen=True)
class Cluster(sinter.Decoder):
    budget: int = 100  # search steps per shot, beyond four per fired detector
    max_iter: int = 30  # of the BP+OSD fallback

    def __post_init__(self) -> None:
        if self.budget < 0 or self.max_iter < 1:
            raise InputError(
                f"decoder.budget={self.budget} must be at least 0, "
                f"and decoder.max_iter={self.max_iter} at least 1."
            )

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return _Compiled(self, FaultModel.from_dem(dem).likeliest())

    def compile_risk_for_dem(self, *, dem: stim.DetectorErrorModel, visible: int) -> RiskModel:
        return RiskModel(FaultModel.from_dem(dem), visible, self.budget)


def sinter_decoders() -> dict[str, sinter.Decoder]:
    """For sinter's `custom_decoders`, or `--custom_decoders_module_function`."""
    return {"cluster": Cluster()}


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, options: Cluster, model: FaultModel) -> None:
        self.options, self.model = options, model
        self.index, self.effects = index_faults(model), model.effect_words()

    @cached_property
    def fallback(self) -> sinter.CompiledDecoder:
        # Order 0: a higher one takes memory that grows as the square of the number of faults.
        return BpOsd(max_iter=self.options.max_iter, order=0).compile_for_faults(self.model)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = bit_packed_detection_event_data
        starts, faults, solved = explain(self.index, as_rows(shots), self.options.budget)
        words = add_effects(self.effects, starts, faults)
        predictions = words.view(np.uint8)[:, : -(-self.model.num_observables // 8)]
        if not solved.all():
            predictions[~solved] = self.fallback.decode_shots_bit_packed(
                bit_packed_detection_event_data=shots[~solved]
            )
        return predictions
