"""Where a state can enter the code, and an estimate of the error that it gets there.

The estimates come before round 1 is timed, so they count only the faults that no timing can avoid.
They rank choices, and are never reported.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codes import CssCode
from codes.kernels import Floats, Ints
from runner.circuit import operations as op
from runner.design.model import Design, prepared_in
from runner.noise import REFERENCE_P, Device
from runner.noise.channels import SECOND, Z

NO_HOOKS = np.zeros((0, 3), np.int64)

# Rough figures for what these add to a state's error once round 1 is retimed.
EXPOSED_QUBIT_ERROR = 0.03 * REFERENCE_P
_FULL_CHECK_ERROR = 0.01 * REFERENCE_P  # a hook's check can drop no gate to make time to rotate
EXPOSED_HOOK_QUBIT = 3.0  # a hook's own a or b counts as so many exposed qubits

# How many faults go unseen, each as likely as one Pauli term of its gate.
_SITE_GATE_FAULTS = 5  # in a site's first two-qubit gates
# In one-qubit gates, by gate set: a hook's rotation, and the Hadamards that CZ gates bring.
_HOOK_ONE_QUBIT_FAULTS = {"cx": 1, "cz": 3}
_SITE_ONE_QUBIT_FAULTS = {"cx": 0, "cz": 4}


def possible_hooks(code: CssCode) -> Ints:
    """Rows (a, b, Z check): two qubits of a Z check that also share an X check."""
    rows = []
    for check, support in enumerate(map(np.flatnonzero, code.hz)):
        columns = code.hx[:, support]
        shared = columns[columns.any(axis=1)].astype(int)
        rows += [
            (support[i], support[j], check) for i, j in np.argwhere(np.triu(shared.T @ shared, 1))
        ]
    return np.array(rows, np.int64).reshape(-1, 3)


@dataclass(frozen=True, eq=False)
class InjectionPoints:
    """Any data qubit may be a site. `hooks` has a row (a, b, Z check) for each hook on offer."""

    code: CssCode
    device: Device
    hooks: Ints
    rotation: str = "z"

    @cached_property
    def hook_errors(self) -> Floats:
        """A Z on the ancilla while it holds Z_a·Z_b is the state's own Z̄, which nothing detects.

        It can come from the gate before the rotation, from the rotation, and from the gate after.
        The two gates are taken to be the best that the check has. A zz rotation leaves only the
        fault ZZ, on the better of the couplers to a and b.
        """
        code, (a, b, check) = self.code, self.hooks.T
        ancilla = self._ancilla(check)
        before = np.minimum(self._coupler_fault(a, ancilla), self._coupler_fault(b, ancilla))
        if self.rotation == "zz":
            return before
        row, qubit = np.nonzero(code.hz)
        after = np.full(len(code.hz), np.inf)
        np.minimum.at(after, row, self._coupler_fault(qubit, self._ancilla(row)))
        rotating = _HOOK_ONE_QUBIT_FAULTS[self.device.gates] * self._one_qubit_fault(ancilla)
        return before + after[check] + rotating

    @cached_property
    def site_errors(self) -> Floats:
        """Per data qubit: its preparation, and its first gates at the mean of its couplers."""
        code, qubits = self.code, np.arange(self.code.n)
        check, qubit = np.nonzero(code.checks)
        couplers = np.bincount(qubit, self._coupler_fault(qubit, code.n + check), code.n)
        mean = couplers / np.maximum(np.bincount(qubit, minlength=code.n), 1)
        hadamards = _SITE_ONE_QUBIT_FAULTS[self.device.gates] * self._one_qubit_fault(qubits)
        return self.device.intensities(op.SITE, qubits)[:, Z] + _SITE_GATE_FAULTS * mean + hadamards

    def hook_errors_given(self, in_plus: NDArray[np.bool_]) -> Floats:
        """Once the bases are known: a little more on a check with no qubit in |0⟩."""
        full = self.code.hz[:, ~in_plus].sum(axis=1) == 0
        return self.hook_errors + _FULL_CHECK_ERROR * full[self.hooks[:, 2]]

    def state_errors(self, draft: Design) -> Floats:
        """Per state: the errors of its injection points and of its exposed qubits."""
        rows = [self._rows[min(h.qubits), max(h.qubits), h.check] for h in draft.hooks]
        errors = EXPOSED_QUBIT_ERROR * (draft.lx | draft.lz)[:, draft.exposed].sum(axis=1)
        hook_errors = self.hook_errors_given(~prepared_in(draft.bases, "Z"))
        np.add.at(errors, draft.hook_states, hook_errors[rows])
        np.add.at(errors, draft.site_states, self.site_errors[list(draft.sites)])
        return errors

    def oriented(self, hooks: Ints) -> Ints:
        """A zz rotation acts on b, so make b the qubit with the better coupler."""
        if self.rotation != "zz":
            return hooks
        a, b, check = hooks.T
        ancilla = self._ancilla(check)
        swap = self._coupler_fault(a, ancilla) < self._coupler_fault(b, ancilla)
        return np.where(swap[:, None], np.column_stack([b, a, check]), hooks)

    @cached_property
    def _rows(self) -> dict[tuple[int, int, int], int]:
        """The row of each hook, by its check's number in a design: after the X checks."""
        first = len(self.code.hx)
        return {(a, b, first + c): row for row, (a, b, c) in enumerate(self.hooks.tolist())}

    def _ancilla(self, z_check: Ints) -> Ints:
        return self.code.n + len(self.code.hx) + z_check

    def _coupler_fault(self, qubits: Ints, ancillas: Ints) -> Floats:
        return self.device.intensities(op.CX, qubits, ancillas)[:, SECOND * Z]

    def _one_qubit_fault(self, qubits: Ints) -> Floats:
        return self.device.intensities(op.ROTATE, qubits)[:, Z]
