"""Minimum-weight matching, for codes whose faults split into edges."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import sinter
import stim

from codes import CssCode, InputError
from codes.gf2 import Bits
from runner.analysis.error_lines import Syndromes, read_lines
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.likely import compile_unlikely


@register("decoder", "pymatching")
@dataclass(frozen=True)
class Matching(sinter.Decoder):
    correlated: bool = True  # match twice, with edges reweighted by the first answer

    def check_code(self, code: CssCode) -> None:
        degree = max(checks.sum(axis=0).max(initial=0) for checks in (code.hx, code.hz))
        if degree > 2:
            raise _refusal(f"a qubit of {code.name} lies in {degree} checks of one type")

    def error_model(self, circuit: stim.Circuit) -> stim.DetectorErrorModel:
        try:
            return circuit.detector_error_model(decompose_errors=True)
        except ValueError as error:
            raise _refusal("some fault fires too many detectors") from error

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return compile_unlikely(
            FaultModel.from_dem(dem, split=True),
            lambda edges: _Compiled(_with_likeliest_edges(dem, edges.likeliest()), self.correlated),
        )


def _refusal(reason: str) -> InputError:
    return InputError(
        f"decoder=pymatching cannot handle this circuit: {reason}, so faults do not split into "
        "the edges of a matching graph. Use decoder=cluster or decoder=bposd."
    )


class _Compiled(sinter.CompiledDecoder):
    def __init__(self, dem: stim.DetectorErrorModel, correlated: bool) -> None:
        import pymatching

        self.correlated = correlated
        self.matching = pymatching.Matching.from_detector_error_model(
            dem, enable_correlations=correlated
        )

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        predictions = self.matching.decode_batch(
            bit_packed_detection_event_data,
            bit_packed_shots=True,
            bit_packed_predictions=True,
            enable_correlations=self.correlated,
        )
        return np.asarray(predictions, np.uint8)


def _with_likeliest_edges(
    dem: stim.DetectorErrorModel, edges: FaultModel
) -> stim.DetectorErrorModel:
    """pymatching gives parallel edges the observables of the first, not of the likeliest.

    Each error keeps its components, from which correlated matching learns what fails together.
    """
    targets = dict(zip(edges.syndromes, edges.targets(), strict=True))
    lines, _, probabilities, detectors, _ = read_lines(dem, split=True)
    errors: dict[tuple[int, float], list[str]] = defaultdict(list)
    for line, p, syndrome in zip(lines, probabilities, Syndromes(detectors), strict=True):
        if syndrome and p < 1:
            errors[line, min(p, 1 - p, 0.499)].append(targets[syndrome])
    return edges.dem_of((p, " ^ ".join(parts)) for (_, p), parts in errors.items())
