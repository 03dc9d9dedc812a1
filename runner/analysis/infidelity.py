"""From the observables that a decoded shot is left with to how wrong each state is.

Every state lies on the equator, whatever the faults. A Z̄ adds π to its angle, and an X̄ negates it.
A state at the angle θ + δ has the infidelity sin²(δ/2).

If a state is made by m rotations (arXiv:2408.14848), each of them is a superposition of doing
nothing and of a Z error, which the X checks then collapse. So it is simulated as a Z error of
chance sin²(φ/2), with an observable that says whether it *fired*. The checks cannot tell w that
fired from the other m − w, and the two branches add up to a rotation with
|tan(angle/2)| = |tan(φ/2)|^(m − 2w). That is θ only if none fired, or all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codes.gf2 import Bits
from runner.circuit.text import Dialect, PauliFrame, RotationsAsErrors, YStates
from runner.design.model import Design, Rotation

_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Infidelity:
    """The observables are each state's Z̄ part, its X̄ part, and then one per rotation."""

    theta: Sequence[float]
    rotations: tuple[Rotation, ...] = ()  # empty if each state has just one
    qubits: int = 0  # of the circuit, if there are `rotations`

    @classmethod
    def of(cls, design: Design, theta: Sequence[float]) -> "Infidelity":
        if not design.multi_rotation:
            return cls(theta)
        return cls(theta, design.rotations, design.code.n + len(design.code.checks))

    @property
    def states(self) -> int:
        return len(self.theta)

    @property
    def exact(self) -> bool:
        """Whether infidelities are averaged. Wrong angles are too slight to draw and count."""
        return bool(self.rotations)

    @cached_property
    def y_states(self) -> bool:
        """Then one observable per state is enough, and the exported circuit is the one sampled."""
        right = all(math.isclose(angle, math.pi / 2, abs_tol=1e-12) for angle in self.theta)
        return right and not self.rotations

    @property
    def dialect(self) -> Dialect:
        if self.rotations:
            frame, first = PauliFrame(self.states), 2 * self.states
            return RotationsAsErrors(
                frame, self.rotations, self._reduced.tolist(), first, self.qubits
            )
        return YStates() if self.y_states else PauliFrame(self.states)

    def correctable(self, observables: int) -> NDArray[np.bool_]:
        """The observables that a decoder can undo. It cannot undo that a rotation fired."""
        return np.arange(observables) < observables - len(self.rotations)

    def chances(self, flips: Bits) -> _Floats:
        """For each row of observable flips, each state's infidelity."""
        if self.y_states:
            return flips.astype(float)
        chances = np.sin(self._angle_errors(flips) / 2) ** 2
        # Rounding makes the chances at Clifford angles exactly 0 or 1.
        return np.where(chances < 1e-24, 0.0, np.where(chances > 1 - 1e-15, 1.0, chances))

    def sines(self, flips: Bits) -> _Floats:
        """sin δ: how far each state's Bloch vector lies to one side of the ideal one."""
        if self.y_states:
            return np.zeros(flips.shape)
        return np.sin(self._angle_errors(flips)).round(15)

    def costs(self) -> _Floats:
        """A row per observable: each state's infidelity if that one alone is wrong."""
        observables = self.states * (1 if self.y_states else 2) + len(self.rotations)
        return self.chances(np.eye(observables, dtype=np.uint8))

    def _angle_errors(self, flips: Bits) -> _Floats:
        z, x, fired = np.split(flips.astype(np.int64), [self.states, 2 * self.states], axis=1)
        theta = angles = self._reduced
        if self.rotations:
            owners = np.eye(self.states)[[rotation.state for rotation in self.rotations]]
            parts, count = owners.sum(axis=0), fired @ owners
            # The branch in which w fired has the weight (−i·tan(φ/2))^w, and φ has θ's sign or not.
            with np.errstate(divide="ignore"):
                tangent = np.abs(np.tan(theta / 2)) ** (1 - 2 * count / parts)
            angles = np.where(count, np.copysign(2 * np.arctan(tangent), theta), theta)
            angles = angles * (-1) ** count
        return np.asarray((1 - 2 * x) * angles + math.pi * z - theta)

    @cached_property
    def _reduced(self) -> _Floats:
        """Within ±π/2. Turning by π more is a Z̄ on the ideal state and the real one alike."""
        theta = np.array(self.theta, float)
        return theta - math.pi * np.round(theta / math.pi)
