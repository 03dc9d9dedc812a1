"""A run's readouts by name: the circuit with each ending, and what their measurements give."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import stim
from numpy.typing import NDArray

from codes import InputError, gf2
from codes.gf2 import Bits
from runner.analysis.experiment import Experiment
from runner.api import stages
from runner.api.pipeline import Run
from runner.circuit.program import Role, build_program
from runner.circuit.qasm import KEEP_RZZ_NATIVE
from runner.circuit.setting import Setting
from runner.circuit.text import PlusStates
from runner.digest import digest
from runner.noise import Device, Rates
from runner.readout.decoding import Decoded, Readout
from runner.readout.fidelity import Tally, measured_fidelity, predicted_fidelity, weighted_sum
from runner.readout.measurements import as_bits
from runner.readout.prediction import Predicted, predict
from runner.readout.y_settings import y_settings
from runner.sampling.postselect import Soft
from runner.sampling.soft import Grader

_FEWEST_PREDICTED = 2000  # shots


class Readouts:
    """Each is worked out when it is first asked for."""

    def __init__(self, run: Run) -> None:
        self.run, self.design = run, run.search.design
        self._known: dict[str | None, Readout] = {}

    @cached_property
    def settings(self) -> dict[str, Setting]:
        first, *others = y_settings(self.design)
        more = {f"y{number}": setting for number, setting in enumerate(others, 2)}
        return {"x": Setting.all_x(self.design), "y": first, **more}

    def circuit(self, name: str | None, noisy: bool) -> stim.Circuit:
        experiment = self._experiment(self._check(name, "ideal", None))
        if name not in ("ideal", "x", None) and self.design.multi_rotation:
            raise InputError(
                f"readout={name!r} has no stim circuit for states of several rotations, since no "
                "angle makes them Clifford gates and Ȳ deterministic. qasm, decode, fidelity and "
                "readout_errors do take it."
            )
        if not noisy:
            none = Rates(0, 0, 0, 0, 0)
            experiment = replace(experiment, rates=none, device=Device(none))
        return stim.Circuit(experiment.text(PlusStates()) if name == "x" else experiment.y_text)

    def qasm(self, name: str | None) -> str:
        text = stages.qasm(self.run.experiment, self._ending(self._check(name, None)))
        if KEEP_RZZ_NATIVE in text:
            warnings.warn(f"{KEEP_RZZ_NATIVE} docs/device.md shows how to keep it.", stacklevel=3)
        return text

    def decode(self, measurements: Any, name: str | None) -> Decoded:
        readout = self._readout(self._check(name, None))
        bits = as_bits(measurements, readout.parities.width, name)
        if self.run.experiment.postselected[self.run.experiment.visible_detectors :].any():
            warnings.warn(
                f"postselect={self.run.settings.postselect.name} also discards on the noiseless "
                "readout, which no device has; these shots are accepted on the noisy rounds alone.",
                stacklevel=3,
            )
        if misfit := readout.parities.misfit(bits, readout.faults):
            warnings.warn(f"readout={name!r}: {misfit}", stacklevel=3)
        return readout.decode(bits)

    def fidelity(self, measurements: Mapping[str, Any], shots: int | None) -> pd.DataFrame:
        if not isinstance(measurements, Mapping) or not measurements:
            raise InputError("fidelity takes measurements by readout, as {'x': …, 'y': …}.")
        rows: list[dict[str, dict]] = [
            {"minus": {}, "errors": {}, "sines": {}} for _ in range(self.design.states)
        ]
        for name in [self._check(name) for name in measurements]:
            accepted, outcomes = self.decode(measurements[name], name)
            kept = np.broadcast_to(accepted.T, outcomes.T.shape)
            count = max(len(outcomes), _FEWEST_PREDICTED) if shots is None else shots
            predicted = self._predicted(name, count).items()
            for ((logical, state), own), keeps, bits in zip(
                predicted, kept, outcomes.T, strict=True
            ):
                rows[state]["minus"][logical] = Tally(int(bits[keeps].sum()), int(keeps.sum()))
                rows[state]["errors"][logical], rows[state]["sines"][logical] = own
        angles = self.run.experiment.infidelity.theta
        return pd.DataFrame(
            _fidelity_row(state, angles[state], **row) for state, row in enumerate(rows)
        )

    def errors(self, shots: int) -> pd.DataFrame:
        ideal, rows = self._predicted("ideal", shots), []
        for name in self.settings:
            for (logical, state), (errors, _) in self._predicted(name, shots).items():
                of_state = ideal[logical, state].errors
                rows.append(
                    {"readout": name, "state": state, "kept": errors.trials}
                    | weighted_sum(0, [(1, errors)]).columns("error")
                    | weighted_sum(0, [(1, of_state)]).columns("state_error")
                    | weighted_sum(0, [(1, errors), (-1, of_state)]).columns("readout_error")
                )
        return pd.DataFrame(rows)

    def _predicted(self, name: str, shots: int) -> dict[tuple[str, int], Predicted]:
        return predict(self._readout(name), shots, int(digest(self.run.task_id, name), 16))

    def _check(self, name: Any, *others: str | None) -> Any:
        """The search for the settings of Ȳ runs only if it takes them to tell."""
        if isinstance(name, str | None) and (name in ("x", *others) or name in self.settings):
            return name
        choices = ", ".join(map(repr, [*others, *self.settings]))
        raise InputError(f"readout={name!r:.40} is unknown; choose from {choices}.")

    def _ending(self, name: str | None) -> Setting | str | None:
        return name if name in ("ideal", "x", None) else self.settings[str(name)]

    def _experiment(self, name: str | None) -> Experiment:
        settings = self.run.settings
        program = build_program(self.design, settings.rounds, settings.gates, self._ending(name))
        postselected = settings.postselect.value.detectors(program.roles)
        if program.setting:
            postselected = postselected & (program.roles != Role.READOUT)
        return replace(self.run.experiment, program=program, postselected=postselected)

    def _readout(self, name: str | None) -> Readout:
        if name not in self._known:
            decoder = self.run.settings.decoder.value
            self._known[name] = Readout(self._experiment(name), decoder, self._accepts)
        return self._known[name]

    def _accepts(self, events: Bits) -> NDArray[np.bool_]:
        """By the noisy rounds' detectors. They come first, in one order whatever the ending."""
        experiment = self.run.experiment
        hard = gf2.pack_bytes(experiment.postselected[: experiment.visible_detectors])
        passed = ~(events[:, : len(hard)] & hard).any(axis=1)
        if not isinstance(self.run.settings.postselect.value, Soft):
            return np.asarray(passed)
        kept = np.zeros((len(events), *self._grader.shape), bool)
        if passed.any():
            kept[passed] = self._grader.grades(events[passed]) <= self.run.sampler.grade
        return kept

    @cached_property
    def _grader(self) -> Grader:
        """On the model that the threshold was calibrated with."""
        return self.run.sampler.grader(self.run.experiment.dem)


def _fidelity_row(
    state: int,
    theta: float,
    minus: dict[str, Tally],
    errors: dict[str, Tally],
    sines: dict[str, float],
) -> dict[str, Any]:
    x, y = (minus.get(logical, Tally(0, 0)) for logical in "XY")
    return {
        "state": state,
        "theta": theta,
        "x": 1 - 2 * x.hits / x.trials if x.trials else np.nan,
        "y": 1 - 2 * y.hits / y.trials if y.trials else np.nan,
        **measured_fidelity(theta, minus).columns("fidelity"),
        "kept": x.trials + y.trials,
        "kept_x": x.trials,
        "kept_y": y.trials,
        **predicted_fidelity(theta, errors, sines).columns("predicted"),
    }
