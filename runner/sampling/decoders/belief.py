"""Belief propagation with OSD or LSD post-processing, from ldpc."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
import sinter
import stim

from codes import InputError, gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.likely import compile_unlikely

_MOST_GIGABYTES = 8


@dataclass(frozen=True)
class _MinSum(sinter.Decoder):
    max_iter: int = 1000
    scaling_factor: float = 0.0  # 0 lets ldpc adapt it
    order: int = 10

    def __post_init__(self) -> None:
        if self.max_iter < 1 or self.order < 0 or not 0 <= self.scaling_factor <= 1:
            raise InputError(
                f"decoder.max_iter={self.max_iter} must be at least 1, decoder.order={self.order} "
                f"at least 0, and decoder.scaling_factor={self.scaling_factor} from 0 to 1."
            )

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        model = FaultModel.from_dem(dem)
        return compile_unlikely(
            model, lambda unlikely: self.compile_for_faults(unlikely.likeliest())
        )

    def compile_for_faults(self, model: FaultModel) -> sinter.CompiledDecoder:
        if not model.effects:
            return MatrixDecoder(model, None)
        checks = scipy.sparse.csr_matrix(model.incidence().T)
        # An order above the number of non-pivot columns corrupts ldpc's heap.
        spare = checks.shape[1] - checks.shape[0]
        if spare < self.order:
            spare = checks.shape[1] - gf2.rank(checks.toarray())
        return MatrixDecoder(
            model,
            self._build(
                checks,
                min(self.order, spare),
                error_channel=np.minimum(model.probabilities, 0.499).tolist(),
                max_iter=self.max_iter,
                bp_method="minimum_sum",
                ms_scaling_factor=self.scaling_factor,
                input_vector_type="syndrome",
            ),
        )

    def _build(self, checks: scipy.sparse.csr_matrix, order: int, **options: Any) -> Any:
        raise NotImplementedError


@register("decoder", "bposd")
@dataclass(frozen=True)
class BpOsd(_MinSum):
    """The defaults are the paper's."""

    def _build(self, checks: scipy.sparse.csr_matrix, order: int, **options: Any) -> Any:
        from ldpc import BpOsdDecoder

        # ldpc tabulates a byte per pair of faults for its combination sweep.
        if order and (gigabytes := checks.shape[1] ** 2 / 1e9) > _MOST_GIGABYTES:
            raise InputError(
                f"decoder=bposd cannot handle this circuit: its {checks.shape[1]:,} faults need "
                f"{gigabytes:.0f} GB per worker. Use decoder.order=0 or decoder=cluster."
            )
        return BpOsdDecoder(
            checks, osd_method="osd_cs" if order else "osd_0", osd_order=order, **options
        )


@register("decoder", "bplsd")
@dataclass(frozen=True)
class BpLsd(_MinSum):
    max_iter: int = 100
    order: int = 0

    def _build(self, checks: scipy.sparse.csr_matrix, order: int, **options: Any) -> Any:
        from ldpc import BpLsdDecoder

        return BpLsdDecoder(
            checks, lsd_method="lsd_cs" if order else "lsd_0", lsd_order=order, **options
        )


class MatrixDecoder(sinter.CompiledDecoder):
    """Wraps a decoder whose `decode` takes one syndrome to a 0 or 1 per fault of `model`."""

    def __init__(self, model: FaultModel, decoder: Any) -> None:
        self.detectors, self.decoder = model.num_detectors, decoder
        self.effects = gf2.pack_bytes(model.effect_bits())

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        shots = bit_packed_detection_event_data
        predictions = np.zeros((len(shots), self.effects.shape[1]), np.uint8)
        for shot in np.flatnonzero(shots.any(axis=1)):
            syndrome = gf2.unpack(shots[shot], self.detectors)
            faults = np.flatnonzero(self.decoder.decode(syndrome))
            predictions[shot] = np.bitwise_xor.reduce(self.effects[faults], axis=0)
        return predictions
