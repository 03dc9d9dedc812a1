"""The circuit with each ending, and from a device's measurements to corrected outcomes."""

import warnings
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sinter
import stim
from numpy.typing import ArrayLike, NDArray

from codes import InputError, gf2
from runner.analysis.experiment import Experiment
from runner.api.pipeline import Run
from runner.circuit.program import Role, build_program
from runner.circuit.text import PlusStates
from runner.noise import REFERENCE_P, Device, Rates
from runner.sampling.postselect import Each, Soft
from runner.sampling.soft import Grader

_BATCH = 10_000
_UNLIKELY = 1e-3  # times the largest rate


class Decoded(NamedTuple):
    accepted: NDArray[np.bool_]  # per shot; under postselect=each, per shot and state
    outcomes: NDArray[np.int8]  # shots × states: X̄, 0 for +1. Signed, so that 1 − 2·outcome is ±1.


def export(run: Run, device: Device | None, readout: str | None) -> stim.Circuit:
    """Without a `device`, there is no noise."""
    settings = run.settings
    program = build_program(run.search.design, settings.rounds, settings.gates, readout)
    postselected = settings.postselect.value.detectors(program.roles)
    if readout == "x":
        postselected = postselected & (program.roles != Role.READOUT)
    device = device or Device(Rates(0, 0, 0, 0, 0), gates=program.gates)
    experiment = Experiment(program, device, run.experiment.infidelity, postselected)
    return stim.Circuit(experiment.text(PlusStates()) if readout == "x" else experiment.y_text)


class Readout:
    """Decodes with the error model at θ = 0, which holds at every angle.

    A fault can flip X̄, or reverse a rotation. The model has the first, and the second changes
    neither a detector nor the distribution of X̄.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.circuit = run, export(run, _fallible(run.experiment.device), "x")
        self.converter = self.circuit.compile_m2d_converter()
        # The noisy rounds' detectors come first, in the same order whatever the ending.
        self.visible = run.experiment.visible_detectors

    def decode(self, measurements: ArrayLike) -> Decoded:
        bits, postselected = self._checked(measurements), self.run.experiment.postselected
        if postselected[self.visible :].any():
            warnings.warn(
                f"postselect={self.run.settings.postselect.name} also discards on the noiseless "
                "readout, which no device has; these shots are accepted on the noisy rounds alone.",
                stacklevel=3,
            )
        states = self.circuit.num_observables
        each = isinstance(self.run.settings.postselect.value, Each)
        accepted = np.ones((len(bits), states) if each else len(bits), bool)
        outcomes = np.zeros((len(bits), states), np.int8)
        for start in range(0, len(bits), _BATCH):
            part = slice(start, start + _BATCH)
            events, raw = self.converter.convert(
                measurements=np.ascontiguousarray(bits[part], bool), separate_observables=True
            )
            accepted[part] = self._accepts(events[:, : self.visible])
            flips = self._decoder.decode_shots_bit_packed(
                bit_packed_detection_event_data=gf2.pack_bytes(events)
            )
            outcomes[part] = raw ^ gf2.unpack(flips, states)
        return Decoded(accepted, outcomes)

    def _accepts(self, events: NDArray[np.bool_]) -> NDArray[np.bool_]:
        passed = ~events[:, self.run.experiment.postselected[: self.visible]].any(axis=1)
        if isinstance(self.run.settings.postselect.value, Soft):
            return (
                passed & (self._grader.grades(gf2.pack_bytes(events)) <= self.run.sampler.grade).T
            ).T
        return np.asarray(passed)

    @cached_property
    def _grader(self) -> Grader:
        """On the model that the threshold was calibrated with."""
        return self.run.sampler.grader(self.run.experiment.dem)

    @cached_property
    def _decoder(self) -> sinter.CompiledDecoder:
        decoder = self.run.settings.decoder.value
        model = getattr(decoder, "error_model", stim.Circuit.detector_error_model)
        return decoder.compile_decoder_for_dem(dem=model(self.circuit))

    def _checked(self, measurements: ArrayLike) -> NDArray:
        width = self.circuit.num_measurements
        wanted = f"measurements must be bits in an array of shape (shots, {width})"
        try:
            bits = np.asarray(measurements)
        except ValueError as error:
            raise InputError(f"{wanted}, but its rows differ in length.") from error
        if bits.dtype.kind not in "biuf":
            raise InputError(
                f"{wanted}, and not text or other objects. Qiskit's strings have bit 0 last: use "
                "[[int(bit) for bit in text[::-1]] for text in memory]."
            )
        if bits.ndim != 2 or bits.shape[1] != width:
            raise InputError(
                f"{wanted}, a column per measurement of circuit(readout='x'), but has shape "
                f"{bits.shape}."
            )
        if (other := (bits != 0) & (bits != 1)).any():
            shot, column = np.unravel_index(other.argmax(), other.shape)
            raise InputError(f"{wanted}, but shot {shot} has {bits[shot, column]} at {column}.")
        return bits


def _fallible(device: Device) -> Device:
    """Real bits can show faults that the model rules out, and those need explaining too."""
    *rates, wait = device.rates
    least = _UNLIKELY * (max(rates) or REFERENCE_P)
    return replace(
        device,
        rates=Rates(*(rate or least for rate in rates))._replace(p_wait=wait),
        parts=tuple(part._replace(rate=part.rate or least) for part in device.parts),
    )
