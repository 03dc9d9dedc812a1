"""Decoders from optional packages."""

import importlib
from dataclasses import asdict, dataclass
from types import ModuleType

import scipy.sparse
import sinter
import stim

from codes import InputError
from runner.analysis.faults import FaultModel
from runner.registry import register
from runner.sampling.decoders.belief import MatrixDecoder
from runner.sampling.likely import compile_unlikely


def _require(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"decoder={extra} needs an optional package. In a checkout, install it with "
            f"`uv sync --extra {extra}` or `pip install '.[{extra}]'`."
        ) from error


def _require_positive(options: dict[str, int]) -> None:
    for name, value in options.items():
        if value < 1:
            raise InputError(f"decoder.{name}={value} must be at least 1.")


@register("decoder", "relay")
@dataclass(frozen=True)
class Relay(sinter.Decoder):
    """Relay-BP (arXiv:2506.01779)."""

    pre_iter: int = 80
    num_sets: int = 60
    set_max_iter: int = 60
    stop_nconv: int = 3

    def __post_init__(self) -> None:
        _require_positive(asdict(self))
        _require("relay_bp", "relay")

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return compile_unlikely(FaultModel.from_dem(dem), self._compile)

    def _compile(self, unlikely: FaultModel) -> sinter.CompiledDecoder:
        # Not its sinter wrapper, which pads syndromes to whole bytes and then never converges.
        model = unlikely.likeliest()
        if not model.effects:
            return MatrixDecoder(model, None)
        decoder = _require("relay_bp", "relay").RelayDecoderF64(
            scipy.sparse.csr_matrix(model.incidence().T),
            error_priors=model.probabilities,
            gamma0=0.1,
            gamma_dist_interval=(-0.24, 0.66),
            **asdict(self),
        )
        return MatrixDecoder(model, decoder)


@register("decoder", "tesseract")
@dataclass(frozen=True)
class Tesseract(sinter.Decoder):
    """Tesseract (arXiv:2503.10988), with its beam and queue bounded to bound its memory."""

    det_beam: int = 10
    pqlimit: int = 100_000

    def __post_init__(self) -> None:
        _require_positive(asdict(self))
        _require("tesseract_decoder", "tesseract")

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        return compile_unlikely(FaultModel.from_dem(dem), self._compile)

    def _compile(self, unlikely: FaultModel) -> sinter.CompiledDecoder:
        decoder = _require("tesseract_decoder", "tesseract").TesseractSinterDecoder(**asdict(self))
        return decoder.compile_decoder_for_dem(dem=unlikely.likeliest().to_dem())
