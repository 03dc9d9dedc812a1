"""A design under noise: its circuits, its error model, and what can be computed from them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import stim
from numpy.typing import NDArray

from runner.analysis.faults import FaultModel
from runner.analysis.infidelity import Infidelity
from runner.analysis.with_rotations import with_rotations
from runner.circuit.moments import Moment, noiseless_moments
from runner.circuit.noise import add_noise
from runner.circuit.program import Program, Role
from runner.circuit.text import Dialect, PlusStates, RotationsAsErrors, YStates, circuit_text
from runner.noise import Device, Rates


@dataclass(frozen=True, eq=False, init=False)
class Experiment:
    program: Program
    rates: Rates
    infidelity: Infidelity
    postselected: NDArray[np.bool_]  # per detector
    device: Device

    def __init__(
        self,
        program: Program,
        rates: Device | Rates,
        infidelity: Infidelity,
        postselected: NDArray[np.bool_],
        device: Device | None = None,
    ) -> None:
        """Plain `rates` are those of `device`, or else of a device whose parts are all alike."""
        if not isinstance(rates, Device):
            rates = replace(device or Device(rates), rates=rates, gates=program.gates)
        if rates.gates != program.gates:
            raise ValueError(
                f"A device with {rates.gates} cannot run a program in {program.gates}."
            )
        vars(self).update(
            program=program,
            rates=rates.rates,
            infidelity=infidelity,
            postselected=postselected,
            device=rates,
        )

    @cached_property
    def moments(self) -> list[Moment]:
        return add_noise(noiseless_moments(self.program), self.device)

    def text(self, dialect: Dialect, *, tagged: bool = False) -> str:
        return circuit_text(self.program, self.moments, dialect, self.postselected, tagged=tagged)

    @cached_property
    def y_text(self) -> str:
        """The exported circuit: at θ = π/2, or with Z errors for a state's several rotations."""
        if rotations := self.infidelity.rotations:
            return self.text(RotationsAsErrors(PlusStates(), rotations, self.infidelity.theta))
        return self.text(YStates())

    @cached_property
    def circuit(self) -> stim.Circuit:
        """The circuit that is analysed and sampled; its observables suit the angles."""
        return stim.Circuit(self.text(self.infidelity.dialect))

    @cached_property
    def dem(self) -> stim.DetectorErrorModel:
        return self.circuit.detector_error_model()

    @cached_property
    def faults(self) -> FaultModel:
        return FaultModel.from_dem(self.dem)

    @cached_property
    def leading_faults(self) -> FaultModel:
        """The events that first-order figures sum over."""
        if not self.infidelity.rotations:
            return self.faults
        return with_rotations(self.faults, self.infidelity, self.program.roles == Role.FIXED)

    def tagged_dem(self) -> stim.DetectorErrorModel:
        return stim.Circuit(self.text(self.infidelity.dialect, tagged=True)).detector_error_model()

    @property
    def visible_detectors(self) -> int:
        """The detectors of the noisy rounds come first; a real device never has the rest."""
        return int((self.program.roles != Role.READOUT).sum())
