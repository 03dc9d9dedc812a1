"""`inject` and what it returns: a run in memory, for scripts and notebooks."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from inspect import Parameter, Signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import stim
import yaml
from numpy.typing import NDArray

from codes import InputError
from runner.api import summary
from runner.api.cache import Unsaved
from runner.api.cautions import warn_of_unused
from runner.api.choices import complete
from runner.api.console import Patient
from runner.api.given_code import code_option
from runner.api.options import make_settings
from runner.api.pipeline import Run
from runner.api.readout import Readouts
from runner.circuit.frame import Frame, pauli_frame
from runner.cores import available_cores
from runner.design.model import Design
from runner.errors import interruptible
from runner.options.kinds import Whole
from runner.options.recorded import to_yaml
from runner.options.settings import DEFAULTS, Settings
from runner.options.values import whole
from runner.readout.decoding import Decoded
from runner.registry import GROUPS
from runner.results.merge import as_frame, check_table
from runner.results.store import Store
from runner.sampling.counts import Counts
from runner.sampling.quota import Quota

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Folder = str | os.PathLike[str]


class _UnknownOptionError(InputError, TypeError):
    """A TypeError too, as Python's own complaint of a keyword is."""


def inject(code: Any = None, *, quiet: bool = False, **options: Any) -> "Injection":
    """Find a design for `code`, with the command line's options. No file is written.

    Args:
        code: A built-in name, a path, a `codes.CssCode`, matrices (hx, hz), a code of the qLDPC
            package, or the `stim.Circuit` of a memory experiment.
        quiet: Whether to hide the progress of long steps.
        **options: Those of docs/options.md. A group's own options go in a dict, such as
            noise={"p": 5e-4}. `shots` and `max_errors` are what `sample()` takes by default, and
            `out` what `save()` does.

    Returns:
        The design under its noise, with nothing sampled yet.

    >>> import runner
    >>> runner.inject("steane", strategy="general_k", noise={"p": 5e-4}, quiet=True)
    <Injection: 1 of steane [[7,1]] by general_k>
    """
    if unknown := [name for name in options if name not in DEFAULTS]:
        raise _UnknownOptionError(
            f"{unknown[0]} is not an option; choose from {', '.join(DEFAULTS)}. A group's own "
            'options go in a dict, such as noise={"p": 5e-4}.'
        )
    options = DEFAULTS | options
    options |= {group: complete(group, options[group]) for group in GROUPS if group != "code"}
    options["code"] = code_option(DEFAULTS["code"] if code is None else code)
    settings = make_settings(options, available_cores())
    warn_of_unused(settings, code_given=code is not None)
    return Injection(settings, quiet)


def _with_each_option(signature: Signature) -> Signature:
    """So that `help` and a notebook's completion list the options."""
    code, quiet, others = signature.parameters.values()
    each = [Parameter(name, quiet.kind, default=DEFAULTS[name]) for name in DEFAULTS]
    return signature.replace(parameters=[code, *each[1:], quiet, others.replace(name="unknown")])


vars(inject)["__signature__"] = _with_each_option(Signature.from_callable(inject))


class Injection:
    """A design under its noise, with the counts sampled so far. Make one with `inject`."""

    def __init__(self, settings: Settings, quiet: bool = False) -> None:
        self._searches = Unsaved()
        with interruptible():
            self._run = Run(settings, Patient(quiet), self._searches)

    @property
    def design(self) -> Design:
        """What the search found.

        Returns:
            The code, its round, each data qubit's preparation, and each state's rotations.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.design.code.name, job.design.kinds
        ('steane', ('bare',))
        """
        return self._run.search.design

    @property
    def states(self) -> int:
        """How many magic states an attempt makes.

        Returns:
            A number from 1 to the code's k. Tables count the states from 0.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.states
        1
        """
        return self.design.states

    @property
    def readouts(self) -> dict[str, list[int]]:
        """Each readout's name, with the states that it reads.

        "x" reads X̄ of all. "y", "y2" and so on read Ȳ between them, in as few settings as a search
        finds. Each measures every data qubit once, in X, Y or Z.

        Returns:
            A dict from each name to its states, in the order of the columns that `decode` gives.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.readouts
        {'x': [0], 'y': [0]}
        """
        with interruptible():
            return {name: list(each.states) for name, each in self._readout.settings.items()}

    def circuit(self, noisy: bool = True, readout: str | None = "ideal") -> stim.Circuit:
        """The rounds as a Clifford circuit, and then a readout.

        Args:
            noisy: Whether it has the job's noise.
            readout: "ideal" for the noiseless one, None for none, or one of `readouts`.

        Returns:
            A circuit at θ = 0 for "x" and else at θ = π/2, so its observables are deterministic.
            States of several rotations have none for Ȳ, and at θ = 0 more of them are accepted.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.circuit(readout="y").num_measurements
        25
        """
        with interruptible():
            return self._readout.circuit(readout, noisy)

    def frame(self) -> Frame:
        """Which measurements of `circuit(readout=None)` put an X̄, and a Z̄, on each state.

        Returns:
            `x` and `z`, each of states × measurements. Given the measurements m and no noise,
            state i is X̄^(x[i]·m) Z̄^(z[i]·m) R_z(θ)|+⟩.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> x, z = job.frame()
        >>> x.shape, job.circuit(readout=None).num_measurements
        ((1, 18), 18)
        """
        return pauli_frame(self._run.experiment.program)

    def last_outcomes(self) -> NDArray[np.int64]:
        """Which measurements of `circuit(readout=None)` are the checks' last outcomes.

        Returns:
            A measurement's index per check, X checks first. Later rounds compare with these.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> sorted(job.last_outcomes().tolist())
        [12, 13, 14, 15, 16, 17]
        """
        return self._run.experiment.program.check_records[1]

    def qasm(self, readout: str | None = "x") -> str:
        """OpenQASM 3 for a device: without noise, with the real angles, and with barriers.

        Args:
            readout: One of `readouts`, or None to end after the rounds.

        Returns:
            The text. Bit i of its register `m` is measurement i of `circuit(readout=readout)`.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.qasm("y").splitlines()[2:4]
        ['qubit[13] q;', 'bit[25] m;']
        """
        with interruptible():
            return self._readout.qasm(readout)

    def decode(self, measurements: Any, readout: str | None = "x") -> Decoded:
        """Which shots to accept, and each state's corrected outcome.

        It warns if the detectors fire far more often than the noise model allows.

        Args:
            measurements: Those of `qasm(readout)`: an array of shots × bits, a DataFrame with
                columns such as m_0, or Qiskit's counts, memory strings or BitArray.
            readout: One of `readouts`; or None for the rounds alone, which give no outcomes.

        Returns:
            `accepted` per shot, and `outcomes` per shot and state of that readout: 0 for +1 and
            1 for −1. Under postselect=each, `accepted` has a column per state too.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> bits = job.circuit(noisy=False, readout="y").compile_sampler().sample(2)
        >>> accepted, outcomes = job.decode(bits, "y")
        >>> accepted.tolist(), outcomes.tolist()
        ([True, True], [[0], [0]])
        """
        with interruptible():
            return self._readout.decode(measurements, readout)

    def fidelity(self, measurements: Mapping[str, Any], shots: int | None = None) -> pd.DataFrame:
        """Each state's measured fidelity, beside the one that the noise model predicts.

        Args:
            measurements: By the name of their readout, each in a form that `decode` takes.
            shots: How many to simulate per readout, for the prediction. By default as many as
                were measured, and at least 2,000.

        Returns:
            A row per state. `x` and `y` are the means of X̄ and Ȳ, over `kept_x` and `kept_y`
            shots, which add to `kept`. `fidelity` is (1 + x cos θ + y sin θ)/2, which chance can
            put above 1. It and `predicted` have `_low` and `_high`, and both include the readouts'
            own errors. A figure is null if it needs a readout of which nothing was kept or given.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", theta="pi/2", quiet=True)
        >>> bits = job.circuit(noisy=False, readout="y").compile_sampler().sample(1000)
        >>> job.fidelity({"y": bits})[["x", "y", "fidelity", "fidelity_low"]].round(3)
            x    y  fidelity  fidelity_low
        0 NaN  1.0       1.0         0.993
        """
        with interruptible():
            return self._readout.fidelity(measurements, None if shots is None else _shots(shots))

    def readout_errors(self, shots: int = 100_000) -> pd.DataFrame:
        """How often the noise model makes each readout wrong, and how much of that is its own.

        Args:
            shots: How many attempts to simulate per readout. The seed is the task's.

        Returns:
            A row per readout and state. `error` is the chance that one of the `kept` outcomes is
            flipped, so the mean shrinks by 1 − 2·error. `state_error` is that chance under the
            noiseless readout, and `readout_error` the difference. Each has `_low` and `_high`.
            With several rotations, an angle that is wrong by δ counts as sin²(δ/2) of a flip.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> errors = job.readout_errors(10_000)
        >>> errors.readout.tolist(), bool((errors.error < 0.03).all())
        (['x', 'y'], True)
        """
        with interruptible():
            return self._readout.errors(_shots(shots))

    def analyse(self) -> pd.Series:
        """The row of `results`: first-order rates, cost, and whatever has been sampled.

        Returns:
            The columns of docs/results.md. Sampled rates are null until `sample` has run.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> row = job.analyse()
        >>> print(f"{row.first_order_total:.1e} on {row.qubits} qubits")
        7.5e-03 on 13 qubits
        """
        return self.table("results").iloc[0].rename(None)

    def sample(
        self, shots: float | Literal["auto"] | None = None, max_errors: int | None = None
    ) -> pd.Series:
        """Sample and decode more attempts, and add them to the counts so far.

        Args:
            shots: How many more, or "auto". By default, the job's option.
            max_errors: Stop early once this many more have failed. By default, the job's option.

        Returns:
            The row that `analyse` gives, with the totals.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> int(job.sample(1000).shots), int(job.sample(500).shots)
        (1000, 1500)
        """
        settings = self._run.settings
        if shots is not None:
            number = whole("shots", shots, "auto")
            settings = replace(settings, shots=None if number == "auto" else number)
        if max_errors is not None:
            settings = replace(settings, max_errors=whole("max_errors", max_errors))
        with interruptible():
            self._run.sample(Quota(settings.shots, settings.max_errors), Counts())
        return self.analyse()

    def table(self, name: str) -> pd.DataFrame:
        """One of the run's tables, without saving it.

        Args:
            name: A table of docs/results.md, such as "states".

        Returns:
            What `runner.load(out, name)` would give after `save`.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.table("states")[["state", "kind"]]
           state  kind
        0      0  bare
        """
        with interruptible():
            return as_frame(self._run.rows(check_table(name)), name)

    def save(self, out: Folder | None = None) -> Path:
        """Write what the command line would have.

        Counts that are there already are added to these, and no shot is ever counted twice.

        Args:
            out: The results folder. By default, the job's option.

        Returns:
            The path of the results file.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.save("outputs").parent.as_posix()
        'outputs/results'
        """
        run = self._run
        config = yaml.safe_load(run.settings.config) | {"shots": run.counts.shots}
        config["out"] = config["out"] if out is None else os.fspath(out)
        store = Store(Path(os.path.expanduser(config["out"])))
        with interruptible(), run.lock(store):
            self._searches.copy_to(store)
            run.save(store, config=to_yaml(config))
        return store.root / "results" / f"{run.run_id}.parquet"

    def plot(self) -> "Figure":
        """Draw the design over the device's bad parts, and each state's error.

        Returns:
            A matplotlib figure, which a notebook shows by itself.

        >>> import runner
        >>> job = runner.inject("steane", strategy="general_k", quiet=True)
        >>> job.plot().savefig("design.svg")
        """
        from runner.report.figures.design import design_figure

        (row,), (layout,), (device,) = map(self._run.rows, ("results", "layouts", "devices"))
        drawn = layout | device | {"sites": list(row["sites"])}
        return design_figure(drawn, self._run.rows("states"), f"{row['code']}, {row['strategy']}")

    def __repr__(self) -> str:
        code, strategy = self.design.code, self._run.settings.strategy.name
        return f"<Injection: {self.states} of {code.name} [[{code.n},{code.k}]] by {strategy}>"

    def __str__(self) -> str:
        return summary.as_text(*map(self._run.rows, summary.TABLES))

    def _repr_html_(self) -> str:
        return summary.as_html(*map(self._run.rows, summary.TABLES))

    def __getstate__(self) -> dict[str, Any]:
        """Compiled decoders do not pickle, and are made again when they are needed."""
        return {key: value for key, value in vars(self).items() if key != "_readout"}

    @cached_property
    def _readout(self) -> Readouts:
        return Readouts(self._run)


def _shots(given: Any) -> int:
    Whole(0).check("shots", shots := whole("shots", given))
    return int(shots)
