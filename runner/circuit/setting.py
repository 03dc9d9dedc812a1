"""A readout's setting: the basis in which each data qubit is measured, and what the bits tell.

The bits give the value of each Pauli operator that has, on every qubit, the setting's letter or
nothing. A product of checks of that form is compared with the checks' last outcomes, as a detector.
A state's Ȳ is read if its product with some checks has that form. Those checks' last outcomes are
then part of the observable, so it is the design's own Ȳ whatever they are, and needs no frame.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Bits
from codes.products import products_avoiding
from runner.design.model import Design, prepared_in


class Paulis(NamedTuple):
    """Pauli operators, a row each, as a setting sees them. It measures those with no `clashes`."""

    clashes: Bits  # the qubits on which the operator anticommutes with the setting's letter
    bits: Bits  # where it does not: whether it has that letter


@dataclass(frozen=True, eq=False)
class Setting:
    design: Design
    letters: str  # per data qubit: X, Y or Z
    logical: str  # X or Y: the operator that it reads of each of its states
    states: tuple[int, ...]

    @classmethod
    def all_x(cls, design: Design) -> "Setting":
        return cls(design, "X" * design.code.n, "X", tuple(range(design.states)))

    @cached_property
    def checks(self) -> Paulis:
        hx, hz = self.design.code.hx, self.design.code.hz
        return self._seen(np.vstack([hx, 0 * hz]), np.vstack([0 * hx, hz]))

    @cached_property
    def operators(self) -> Paulis:
        """The design's own X̄, or X̄Z̄, of each state."""
        lx, lz = (side[list(self.states)] for side in (self.design.lx, self.design.lz))
        return self._seen(lx, lz if self.logical == "Y" else 0 * lz)

    @cached_property
    def detectors(self) -> list[list[int]]:
        """Each check that is measured, and then a basis of the other products that are."""
        whole, n = self.checks.clashes.sum(axis=1) == 0, self.design.code.n
        single = [[check] for check in np.flatnonzero(whole).tolist()]
        if self.logical == "X":
            return single
        return single + products_avoiding(np.hstack(self.checks), np.arange(2 * n) < n, whole)

    @cached_property
    def factors(self) -> Bits:
        """States × checks: those by which each state's operator is multiplied to be measured."""
        if not self.operators.clashes.any():
            return np.zeros((len(self.states), len(self.design.code.checks)), np.uint8)
        factors = gf2.solve(self.checks.clashes.T, self.operators.clashes)
        if factors is None:
            raise ValueError(f"The setting does not read each of the states {self.states}.")
        return factors

    @cached_property
    def observables(self) -> Bits:
        """States × data qubits: the bits of that product."""
        return self.operators.bits ^ gf2.overlaps(self.factors, self.checks.bits.T)

    @property
    def signs(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each detector's records, and each observable's, have odd parity for +1.

        XZ = −iY on each qubit. So a product of checks with 2t Y's is (−1)ᵗ times its letters, and
        so is Ȳ = iX̄Z̄ with 2t + 1.
        """
        products = gf2.from_supports(self.detectors, len(self.design.code.checks))
        in_y = prepared_in(self.letters, "Y")
        detectors = gf2.overlaps(products, self.checks.bits.T)[:, in_y].sum(axis=1)
        return detectors // 2 % 2 == 1, self.observables[:, in_y].sum(axis=1) // 2 % 2 == 1

    def _seen(self, x: Bits, z: Bits) -> Paulis:
        in_x, in_z = prepared_in(self.letters, "X"), prepared_in(self.letters, "Z")
        return Paulis((x & ~in_x) ^ (z & ~in_z), np.where(in_z, z, x))
