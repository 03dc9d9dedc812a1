"""From measured bits to detectors and raw outcomes, and whether the detectors fit the model.

Bits in a wrong order still decode, to plausible numbers. What gives them away is that their
detectors fire about half of the time.
"""

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from runner.analysis.faults import FaultModel
from runner.circuit.program import Program, Role
from runner.sampling.intervals import likelihood_interval

_Bools = NDArray[np.bool_]
_FAR = 3  # detectors fire far too often if faults this many times as likely would not explain it
_CHECKED_SHOTS = 10_000  # spread evenly over those given


class Parities:
    """Those of a program that ends in a `setting`, or after its rounds."""

    def __init__(self, program: Program) -> None:
        setting = program.setting
        self.width = program.noisy_records + (program.design.code.n if setting else 0)
        self.in_readout = program.roles == Role.READOUT
        rows = program.detector_records + (program.observable_records if setting else [])
        starts, records = np.cumsum([0, *map(len, rows)]), [r for row in rows for r in row]
        ones = np.ones(len(records), np.uint8)
        self.matrix = scipy.sparse.csr_array((ones, records, starts), (len(rows), self.width))
        in_rounds = np.zeros((~self.in_readout).sum(), bool)
        self.signs = np.concatenate([in_rounds, *(setting.signs if setting else ())])

    def convert(self, bits: _Bools) -> tuple[_Bools, _Bools]:
        """Each shot's detection events, and its observables before any correction."""
        values = ((self.matrix @ bits.T.astype(np.uint8)).T & 1 == 1) ^ self.signs
        return values[:, : len(self.in_readout)], values[:, len(self.in_readout) :]

    def misfit(self, bits: _Bools, model: FaultModel) -> str | None:
        """What to tell the user, if the detectors fire far more often than `model` allows."""
        bits = bits[:: max(1, len(bits) // _CHECKED_SHOTS)]
        events, reversed_events = self.convert(bits)[0], self.convert(bits[:, ::-1])[0]
        for which, chosen in (("rounds'", ~self.in_readout), ("readout's", self.in_readout)):
            if not events[:, chosen].size:
                continue
            rate, other = events[:, chosen].mean(), reversed_events[:, chosen].mean()
            expected, most = (_firing_rate(model, chosen, factor) for factor in (1, _FAR))
            reversal_fits = other <= most and other < rate / 2
            if (rate > most or reversal_fits) and _beyond(events[:, chosen], model, chosen):
                return (
                    f"the {which} detectors fire in {rate:.1%} of cases, but the noise model "
                    f"expects {expected:.1%}. " + _cause(reversal_fits, other, which)
                )
        return None


def _firing_rate(model: FaultModel, chosen: _Bools, factor: float) -> float:
    """The mean over the chosen detectors, if every fault had `factor` chances to happen."""
    logs = np.log(np.maximum(1 - 2 * model.probabilities, 1e-300)) @ model.incidence()
    return float(abs(np.expm1(factor * logs[chosen]).mean()) / 2)


def _beyond(events: _Bools, model: FaultModel, chosen: _Bools) -> bool:
    """Whether chance cannot explain the excess. One fault fires up to `size` detectors at once."""
    size = (model.incidence() @ chosen.astype(np.int32)).max(initial=1)
    low, _ = likelihood_interval(events.sum() / size, events.size / size)
    return low > _firing_rate(model, chosen, 1)


def _cause(reversal_fits: bool, reversed_rate: float, which: str) -> str:
    if reversal_fits:
        return (
            f"The reversed order of bits would fit, at {reversed_rate:.1%}: an array has bit 0 "
            "first, and Qiskit's strings have it last."
        )
    other = "of another readout" if which == "readout's" else "of another circuit"
    return (
        f"The bits may be out of order, though not simply backwards, or {other}. Or else the "
        "device is far noisier than its model."
    )
