"""Choose where the states enter a pair of regions, and complete the regions to all k states."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, Round, gf2
from runner.circuit import operations as op
from runner.design.model import Design
from runner.design.search.compiled import Floats, Ints
from runner.design.search.operators import Region, by_level, region_design
from runner.design.search.regions import Find
from runner.noise import REFERENCE_P, Device
from runner.noise.channels import Z

_FIXED, _ADDED = 2, 1  # a region's levels: under a fixed check, or added to complete it
# Guesses at what these add to a state's error once round 1 is retimed; they only rank choices.
_EXPOSED = 0.03 * REFERENCE_P  # per support qubit under no fixed check
_FULL_CHECK = 0.01 * REFERENCE_P  # a hook's check with no trivial gate to give way to its rotation
_WORTH_RANGE = 0.3


@dataclass(frozen=True, eq=False)
class Entries:
    """`hooks` has a row (a, b, Z check) for each hook that may be used."""

    code: CssCode
    schedule: Round
    device: Device
    hooks: Ints
    rotation: str = "z"

    @cached_property
    def hook_errors(self) -> Floats:
        """What each hook cannot avoid: a Z on its ancilla while that holds Z_a·Z_b."""
        code, (a, b, check) = self.code, self.hooks.T
        ancilla = code.n + len(code.hx) + check
        better = np.minimum(self._coupler(a, ancilla), self._coupler(b, ancilla))
        if self.rotation == "zz":
            return better
        row, qubit = np.nonzero(code.hz)
        least = np.full(len(code.hz), np.inf)
        np.minimum.at(least, row, self._coupler(qubit, code.n + len(code.hx) + row))
        return better + least[check] + self._turns(ancilla, 3 if self.device.gates == "cz" else 1)

    @cached_property
    def site_errors(self) -> Floats:
        """Likewise a site's preparation, and some faults of its first gates."""
        code, qubits = self.code, np.arange(self.code.n)
        check, qubit = np.nonzero(code.checks)
        couplers = np.bincount(qubit, self._coupler(qubit, code.n + check), code.n)
        mean = couplers / np.maximum(np.bincount(qubit, minlength=code.n), 1)
        turns = self._turns(qubits, 4 if self.device.gates == "cz" else 0)
        return self.device.intensities(op.SITE, qubits)[:, Z] + 5 * mean + turns

    def protected(self, find: Find, states: int, rng: np.random.Generator) -> Design:
        """The best `states` of the hooks, or else of the sites, that lie under fixed checks."""
        if not len(self.hooks):
            sites = rng.permutation(find.entries)
            sites = sites[np.argsort(self.site_errors[sites], kind="stable")[:states]]
            return self._design(find.plus, find.zero, self.hooks, np.sort(sites))
        plus, zero = _FIXED * find.plus, _FIXED * find.zero
        chosen = self._independent_hooks(plus, zero, _logicals_within(self.code, plus)[0], rng)[0]
        if len(chosen) < states:  # one check holds one hook, which can defeat a greedy choice
            chosen = find.entries
        return self._design(plus, zero, self.hooks[np.sort(chosen[:states])], chosen[:0])

    def completed(self, find: Find, states: int, daring: bool, rng: np.random.Generator) -> Design:
        """The best `states` of all k. The regions hold no logical operator but their hooks' X̄.

        A `daring` design also takes hooks whose operators leave the fixed checks.
        """
        code, plus, zero = self.code, _FIXED * find.plus, _FIXED * find.zero
        # The free qubits carry a smaller code: its standard form has a carrier per logical qubit.
        free = rng.permutation(np.flatnonzero(plus + zero == 0))
        for region, checks in ((zero, code.hx), (plus, code.hz)):
            pivots = gf2.row_reduce(checks, np.concatenate([by_level(region), free]))[1]
            region[pivots] = np.maximum(region[pivots], _ADDED)
            free = free[region[free] == 0]
        # A carrier whose logical qubit finds a hook joins S_X. The others are the sites.
        carriers = free[np.argsort(-self.site_errors[free], kind="stable")]
        duals, owners = _logicals_within(code, plus, carriers)
        chosen, hooked = self._independent_hooks(plus, zero, duals, rng)
        if len(self.hooks) and (not daring or plus[np.delete(owners, hooked)].any()):
            chosen, hooked = find.entries, np.flatnonzero(plus[owners])
        hooks, sites = self.hooks[np.sort(chosen)], np.sort(np.delete(owners, hooked))
        plus[np.setdiff1d(carriers, sites)] = _ADDED
        design = self._design(plus, zero, hooks, sites)
        if states == code.k:
            return design
        best = np.argsort(self.state_errors(design), kind="stable")[:states]
        kept = np.isin(np.arange(code.k), best)
        plus[sites[~kept[len(hooks) :]]] = _ADDED
        return self._design(plus, zero, hooks[kept[: len(hooks)]], sites[kept[len(hooks) :]])

    def state_errors(self, design: Design) -> Floats:
        """A guess at each state's error."""
        hooks = [self._rows[min(h.qubits), max(h.qubits), h.check] for h in design.hooks]
        plus = np.array(list(design.bases)) != "Z"
        own = np.concatenate([self._hook_costs(plus)[hooks], self.site_errors[list(design.sites)]])
        return own + _EXPOSED * (design.lx | design.lz)[:, design.exposed].sum(axis=1)

    def _independent_hooks(
        self, plus: Region, zero: Region, duals: gf2.Bits, rng: np.random.Generator
    ) -> tuple[Ints, Ints]:
        """Greedily, best first and on distinct checks; and the row of `duals` that each takes."""
        reduced, pivots = gf2.row_reduce(self.code.hx, by_level(zero))
        rows = rng.permutation(np.flatnonzero(plus[self.hooks[:, :2]].all(axis=1)))
        a, b, checks = self.hooks[rows].T
        rest = reduced[:, a] ^ reduced[:, b]  # the part of S_Z in Z̄, and then what it cannot mend
        exposed = rest[: len(pivots)][zero[pivots] == _ADDED].sum(axis=0)
        exposed = exposed + 3.0 * (plus[a] == _ADDED) + 3.0 * (plus[b] == _ADDED)
        costs = self._hook_costs(plus > 0)[rows] + _EXPOSED * exposed
        costs[rest[len(pivots) :].any(axis=0)] = np.inf
        pairings, chosen, taken = (duals[:, a] ^ duals[:, b]).T.copy(), [], []
        while np.isfinite(costs := np.where(pairings.any(axis=1), costs, np.inf)).any():
            best = costs.argmin()
            chosen.append(rows[best])
            taken.append(pairings[best].argmax())
            costs[checks == checks[best]] = np.inf
            pairings[pairings[:, taken[-1]] == 1] ^= pairings[best].copy()
        return np.array(chosen, np.int64), np.array(taken, np.int64)

    def _hook_costs(self, plus: NDArray[np.bool_]) -> Floats:
        full = self.code.hz[:, ~plus].sum(axis=1) == 0
        return self.hook_errors + _FULL_CHECK * full[self.hooks[:, 2]]

    def _design(self, plus: Region, zero: Region, hooks: Ints, sites: Ints) -> Design:
        if self.rotation == "zz":  # the rotation takes the better coupler
            ancilla = self.code.n + len(self.code.hx) + hooks[:, 2]
            turn = self._coupler(hooks[:, 0], ancilla) < self._coupler(hooks[:, 1], ancilla)
            hooks = np.where(turn[:, None], hooks[:, [1, 0, 2]], hooks)
        return region_design(self.code, self.schedule, plus, zero, hooks, sites, self.rotation)

    @cached_property
    def _rows(self) -> dict[tuple[int, int, int], int]:
        first = len(self.code.hx)
        return {(a, b, first + c): row for row, (a, b, c) in enumerate(self.hooks.tolist())}

    def _coupler(self, qubits: Ints, ancillas: Ints) -> Floats:
        return self.device.intensities(op.CX, qubits, ancillas)[:, 4 * Z]

    def _turns(self, qubits: Ints, count: int) -> Floats:
        return count * self.device.intensities(op.ROTATE, qubits)[:, Z]


def worth(errors: Floats) -> Floats:
    """1 for the cleanest entries, and never so little that the annealer would rather have none."""
    floor = 1e-3 * REFERENCE_P
    ratios = (errors.min(initial=np.inf) + floor) / (errors + floor)
    return np.round(1 - _WORTH_RANGE * (1 - ratios), 2)


def _logicals_within(
    code: CssCode, plus: Region, carriers: Ints | None = None
) -> tuple[gf2.Bits, Ints]:
    """Independent X̄ on S_X and the carriers, and for each a qubit that it alone holds."""
    qubits = by_level(plus) if carriers is None else np.concatenate([by_level(plus), carriers])
    reduced, pivots = gf2.row_reduce(code.hz, qubits)
    owners = qubits[~np.isin(qubits, pivots)]
    operators = gf2.from_supports(owners[:, None].tolist(), code.n)
    operators[:, pivots] = reduced[: len(pivots), owners].T
    independent = gf2.row_reduce(gf2.overlaps(code.lz, operators))[1]
    return operators[independent], owners[independent]
