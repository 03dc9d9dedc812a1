"""What every strategy produces: how to prepare the qubits, and which logical states result."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round, gf2
from codes.gf2 import Bits
from codes.products import products_avoiding
from runner.options.kinds import check_word

ROTATIONS = ("z", "zz")


class Hook(NamedTuple):
    """Rotate the ancilla of `check` at `moment` of round 1, when it holds Z_a·Z_b.

    A zz rotation acts on the ancilla and b together. The ancilla then holds the pair that is
    rotated times Z_b: as a rule, Z_a alone.
    """

    a: int
    b: int
    check: int  # numbered as in a Round: after the X checks
    moment: int

    @property
    def qubits(self) -> tuple[int, ...]:
        return self.a, self.b


class WideHook(NamedTuple):
    """A hook whose ancilla has taken `more` qubits too, before a and b."""

    a: int
    b: int
    check: int
    moment: int
    more: tuple[int, ...]

    @property
    def qubits(self) -> tuple[int, ...]:
        return *self.more, self.a, self.b


class Rotation(NamedTuple):
    """A physical rotation by φ, about the product of Z on `qubits`, that helps to make a state.

    If the state's angle is θ, then |tan(φ/2)| = |tan(θ/2)|^share. A state's shares add to 1.
    """

    state: int
    qubits: tuple[int, ...]  # as the circuit numbers them: a site, an ancilla, or an ancilla and b
    moment: int | None  # of round 1. A site has none, as it is rotated when it is prepared.
    share: float

    def angle(self, theta: float) -> float:
        """φ, for a state at the angle θ. Every other odd number of rotations reverses the sign."""
        if self.share == 1:
            return theta
        tangent = math.tan(theta / 2) * (-1) ** (round(1 / self.share) // 2)
        return math.copysign(2 * math.atan(abs(tangent) ** self.share), tangent)


@dataclass(frozen=True, eq=False)
class Design:
    """State i has the operators `lx[i]` and `lz[i]`, and is made by its `rotations`."""

    code: CssCode
    schedule: Round
    bases: str  # per data qubit: X for |+⟩, Z for |0⟩, Y for a site
    lx: Bits
    lz: Bits
    sites: tuple[int, ...] = ()  # Q_i
    bell_pairs: tuple[tuple[int, int], ...] = ()  # (u in |+⟩, v in |0⟩), then CX u→v
    hooks: tuple[Hook | WideHook, ...] = ()
    opening: tuple[Round, ...] = ()  # the first rounds, where they differ from `schedule`
    clifford: str | None = None  # the C of general-k, as stim text
    rotation: str = "z"  # of the hooks: z on the ancilla, or zz on the ancilla and b
    # The state of each hook, and then of each site. By default they take the states in that order.
    rotated_states: tuple[int, ...] | None = None
    # (control, target): CX gates that spread the sites over other data qubits before round 1.
    encoder: tuple[tuple[int, int], ...] = ()

    @property
    def states(self) -> int:
        return len(self.lx)

    @cached_property
    def rotations(self) -> tuple[Rotation, ...]:
        """One for each hook, and then one for each site."""
        places: list[tuple[tuple[int, ...], int | None]] = [
            ((self.code.n + hook.check, *[hook.b] * (self.rotation == "zz")), hook.moment)
            for hook in self.hooks
        ]
        places += [((site,), None) for site in self.sites]
        states = self.rotated_states or range(len(places))
        return tuple(
            Rotation(state, *place, 1 / states.count(state))
            for state, place in zip(states, places, strict=True)
        )

    @property
    def parts(self) -> list[tuple[int, ...]]:
        """Per rotation: the data qubits whose product of Z's it turns about."""
        return [hook.qubits for hook in self.hooks] + [(site,) for site in self.sites]

    @property
    def data_gates(self) -> tuple[tuple[int, int], ...]:
        """Every CX between two data qubits, in order."""
        return self.bell_pairs + self.encoder

    @cached_property
    def encoded(self) -> NDArray[np.bool_]:
        """The qubits that the encoder touches."""
        return np.isin(np.arange(self.code.n), self.encoder)

    @property
    def multi_rotation(self) -> bool:
        """Whether each state is made by several rotations, whose product is its Z̄."""
        return self.rotations_per_state > 1

    @property
    def rotations_per_state(self) -> int:
        return -(-(len(self.hooks) + len(self.sites)) // max(self.states, 1))

    @property
    def hook_states(self) -> list[int]:
        return [rotation.state for rotation in self.rotations[: len(self.hooks)]]

    @property
    def site_states(self) -> list[int]:
        return [rotation.state for rotation in self.rotations[len(self.hooks) :]]

    def round(self, index: int) -> Round:
        """Round `index`, counting from 0."""
        return self.opening[index] if index < len(self.opening) else self.schedule

    @cached_property
    def basis_change(self) -> tuple[Bits, Bits]:
        """Row i lists the reference operators whose product is state i's X̄, and likewise Z̄."""
        return gf2.overlaps(self.lx, self.code.lz), gf2.overlaps(self.lz, self.code.lx)

    @property
    def code_operators(self) -> tuple[Bits, Bits]:
        """Those products. They differ from `lx` and `lz` by checks, which the frame records."""
        x, z = self.basis_change
        return gf2.overlaps(x, self.code.lx.T), gf2.overlaps(z, self.code.lz.T)

    @property
    def basis_changed(self) -> bool:
        x, z = self.basis_change
        return not (np.array_equal(x, z) and (x.sum(axis=1) == 1).all())

    @property
    def logicals(self) -> tuple[int, ...]:
        """The set I: indices into the reference basis, or into the design's own if it changed."""
        if self.basis_changed:
            return tuple(range(self.states))
        return tuple(self.basis_change[0].argmax(axis=1).tolist())

    @cached_property
    def determined_checks(self) -> NDArray[np.bool_]:
        """For each check, whether the prepared state is its +1 eigenstate.

        One of several rotations is to be seen by the X checks, so its site counts as |+⟩.
        """
        zero = prepared_in(self.bases, "Z")
        plus = ~zero if self.multi_rotation else prepared_in(self.bases, "X")
        return fixable_checks(
            self.code, plus & ~self.encoded, zero & ~self.encoded, self.bell_pairs
        )

    @cached_property
    def determined_products(self) -> list[list[int]]:
        """With several rotations: products of the other X checks that avoid every qubit in |0⟩."""
        if not self.multi_rotation:
            return []
        x_checks = self.determined_checks[: len(self.code.hx)]
        return products_avoiding(self.code.hx, prepared_in(self.bases, "Z"), x_checks)

    @cached_property
    def fixed_stabilizers(self) -> NDArray[np.int64]:
        """The set F: determined checks that round 1 or 2 measures."""
        measured = np.unique(self._early_gates[:, 1])
        return measured[self.determined_checks[measured]]

    @property
    def fixed_supports(self) -> tuple[Bits, Bits]:
        """The fixed X checks and Z checks, cut down to the qubits that exist by round 2."""
        fixed = self.fixed_stabilizers
        rows = self.code.checks[fixed] & np.isin(np.arange(self.code.n), self._early_gates[:, 2])
        return rows[fixed < len(self.code.hx)], rows[fixed >= len(self.code.hx)]

    @property
    def protected_qubits(self) -> int:
        """How many support qubits have their preparation fault caught by a fixed stabilizer."""
        return int((self._protected & (self.lx | self.lz).any(axis=0)).sum())

    @property
    def kinds(self) -> tuple[str, ...]:
        """Per state: hook; site, if all the rest of its support is protected; bare; or multi."""
        if self.multi_rotation:
            return ("multi",) * self.states
        exposed, at_sites = (self.lx | self.lz)[:, self.exposed].sum(axis=1), set(self.site_states)
        return tuple(
            ("bare" if exposed[state] else "site") if state in at_sites else "hook"
            for state in range(self.states)
        )

    @property
    def _early_gates(self) -> NDArray[np.int64]:
        return np.vstack([self.round(0).gates, self.round(1).gates])

    @property
    def exposed(self) -> NDArray[np.bool_]:
        """The support qubits that no fixed stabilizer protects. A site is one only if encoded."""
        plain_sites = prepared_in(self.bases, "Y") & ~self.encoded
        return (self.lx | self.lz).any(axis=0) & ~self._protected & ~plain_sites

    @property
    def _protected(self) -> NDArray[np.bool_]:
        on_x, on_z = self.fixed_supports
        by_x = on_x.any(axis=0) & prepared_in(self.bases, "X")
        return by_x | (on_z.any(axis=0) & prepared_in(self.bases, "Z"))


def check_rotation(rotation: str, option: str = "strategy.rotation") -> None:
    check_word(option, rotation, ROTATIONS)


def prepared_in(bases: str, letter: str) -> NDArray[np.bool_]:
    return np.frombuffer(bases.encode(), np.uint8) == ord(letter)


def spell_bases(plus: NDArray[np.bool_], sites: tuple[int, ...] = ()) -> str:
    """Y at the sites, X where `plus` holds and Z elsewhere."""
    letters = np.where(plus, ord("X"), ord("Z")).astype(np.uint8)
    letters[list(sites)] = ord("Y")
    return letters.tobytes().decode()


def fixable_checks(
    code: CssCode,
    may_be_plus: NDArray[np.bool_],
    may_be_zero: NDArray[np.bool_],
    bell_pairs: tuple[tuple[int, int], ...],
) -> NDArray[np.bool_]:
    """Checks that split no Bell pair, and whose other qubits may be in the check's own basis."""
    u, v = np.array(bell_pairs, np.int64).reshape(-1, 2).T
    unpaired = np.ones(code.n, bool)
    unpaired[u] = unpaired[v] = False
    spoiled = np.concatenate(
        [
            code.hx[:, unpaired & ~may_be_plus].any(axis=1),
            code.hz[:, unpaired & ~may_be_zero].any(axis=1),
        ]
    )
    return ~spoiled & (code.checks[:, u] == code.checks[:, v]).all(axis=1)
