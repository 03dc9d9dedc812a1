"""One readout of an experiment: its error model, and from its bits to corrected outcomes.

The error model holds at every angle. A fault can put a Z̄ on a state, which negates both X̄ and Ȳ,
or reverse its rotation, which negates Ȳ alone. Neither changes how the detectors are distributed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits
from runner.analysis.experiment import Experiment
from runner.analysis.faults import FaultModel
from runner.circuit.program import Role
from runner.circuit.text import (
    Dialect,
    PauliFrame,
    PlusStates,
    ReversedRotations,
    RotationsAsErrors,
)
from runner.noise import REFERENCE_P, Device, Rates
from runner.readout.parities import Parities

BATCH = 10_000  # shots
_UNLIKELY = 1e-3  # times the largest rate

# From bit-packed detection events to which shots are kept, or which states of each.
Acceptance = Callable[[Bits], NDArray[np.bool_]]


class Decoded(NamedTuple):
    accepted: NDArray[np.bool_]  # per shot; under postselect=each, per shot and state
    outcomes: NDArray[np.int8]  # shots × states: 0 for +1. Signed, so that 1 − 2·outcome is ±1.


class Readout:
    """`experiment` ends in a setting, after its rounds, or in the noiseless readout."""

    def __init__(
        self, experiment: Experiment, decoder: sinter.Decoder, accepts: Acceptance
    ) -> None:
        self.experiment, self.decoder, self._accepts = experiment, decoder, accepts
        self.setting, states = experiment.program.setting, experiment.program.design.states
        self.states = list(self.setting.states if self.setting else range(states))
        per_state = {None: 0, "ideal": 2}.get(experiment.program.readout, 1)
        self.observables = len(self.states) * per_state

    def decode(self, bits: NDArray[np.bool_]) -> Decoded:
        batches = []
        for start in range(0, max(len(bits), 1), BATCH):
            events, raw = self.parities.convert(bits[start : start + BATCH])
            packed = np.ascontiguousarray(gf2.pack_bytes(events))
            batches.append((self.accepts(packed), (raw ^ self.correction(packed)).astype(np.int8)))
        return Decoded(*map(np.concatenate, zip(*batches, strict=True)))

    def accepts(self, events: Bits) -> NDArray[np.bool_]:
        verdicts = self._accepts(events)
        return verdicts if verdicts.ndim == 1 else verdicts[:, self.states]

    def correction(self, events: Bits) -> Bits:
        if not (len(events) and self.observables):
            return np.zeros((len(events), self.observables), np.uint8)
        flips = self._compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        return gf2.unpack(flips, self.observables)

    @cached_property
    def parities(self) -> Parities:
        return Parities(self.experiment.program)

    @cached_property
    def faults(self) -> FaultModel:
        """After the readout's own observables comes one for each rotation that may fire."""
        circuit = stim.Circuit(self.experiment.text(self._dialect(flags=self.observables)))
        return FaultModel.from_dem(circuit.detector_error_model())

    @property
    def postselected(self) -> NDArray[np.bool_]:
        return self.experiment.postselected & (self.experiment.program.roles != Role.READOUT)

    @cached_property
    def _compiled(self) -> sinter.CompiledDecoder:
        device = _fallible(self.experiment.device)
        fallible = replace(self.experiment, rates=device.rates, device=device)
        circuit = stim.Circuit(fallible.text(self._dialect(flags=None)))
        model = getattr(self.decoder, "error_model", stim.Circuit.detector_error_model)
        return self.decoder.compile_decoder_for_dem(dem=model(circuit))

    def _dialect(self, flags: int | None) -> Dialect:
        own: Dialect = PauliFrame(len(self.states)) if self.observables else PlusStates()
        if self.setting:
            own = ReversedRotations(self.states) if self.setting.logical == "Y" else PlusStates()
        sampled = self.experiment.infidelity.dialect
        if isinstance(sampled, RotationsAsErrors):
            return replace(sampled, ideal=own, flags=flags)
        return own


def _fallible(device: Device) -> Device:
    """Real bits can show faults that the model rules out, and those need explaining too."""
    *rates, wait = device.rates
    least = _UNLIKELY * (max(rates) or REFERENCE_P)
    return replace(
        device,
        rates=Rates(*(rate or least for rate in rates))._replace(p_wait=wait),
        parts=tuple(part._replace(rate=part.rate or least) for part in device.parts),
    )
