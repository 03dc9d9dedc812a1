"""A code's gates, grouped into orbits under symmetries of its Tanner graph (arXiv:2603.21499).

Giving all gates of an orbit one moment shrinks the search by the order of the group.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse import csgraph

from codes.css import CssCode
from codes.schedules.crossings import by_qubit, crossings
from codes.schedules.round import Round

Ints = NDArray[np.int64]

# In gates. A smaller code is solved whole; a larger one could have too many generators to hold.
_SIZES = (200, 30_000)
_ALIKE, _KEPT = 3, 6  # groups returned: of the largest order, and in all
_GROUPS, _DRAWS = 8, 10  # groups to grow, and symmetries to try adding to each
_POWERS = (1, 1, 2, 3, 4, 5, 6, 7)  # of a drawn symmetry, so that small groups turn up too


@dataclass(frozen=True, eq=False)
class Orbits:
    """No two gates of an orbit share a check or a qubit. With no symmetry, each gate is one."""

    code: CssCode
    gates: Ints  # rows (check, qubit), sorted
    of_gate: Ints  # numbered by their first gates

    @classmethod
    def single(cls, code: CssCode) -> "Orbits":
        gates = np.argwhere(code.checks)
        return cls(code, gates, np.arange(len(gates)))

    def __len__(self) -> int:
        return int(self.of_gate.max()) + 1

    @cached_property
    def check_classes(self) -> Ints:
        """Per check, a number that it shares with the checks that have the same orbits."""
        return self._classes(0, len(self.code.checks))

    @cached_property
    def qubit_classes(self) -> Ints:
        return self._classes(1, self.code.n)

    @cached_property
    def ends(self) -> Ints:
        """Per orbit, its two wires: its class of checks, and its class of qubits after those."""
        check, qubit = self.gates[np.unique(self.of_gate, return_index=True)[1]].T
        ancillas = self.check_classes.max() + 1
        return np.column_stack([self.check_classes[check], ancillas + self.qubit_classes[qubit]])

    @cached_property
    def wires(self) -> list[list[int]]:
        """The orbits on each wire, in ascending order."""
        members: list[list[int]] = [[] for _ in range(self.ends.max() + 1)]
        for orbit, ends in enumerate(self.ends.tolist()):
            for wire in ends:
                members[wire].append(orbit)
        return members

    @cached_property
    def rules(self) -> list[tuple[tuple[int, int], ...]]:
        """The crossings of X and Z checks as pairs of orbits, each rule of its kind once."""
        rows = np.column_stack([self.gates, self.of_gate])
        is_x = rows[:, 0] < len(self.code.hx)
        one_per_class = np.unique(self.check_classes, return_index=True)[1]
        x_rows, z_rows = rows[is_x & np.isin(rows[:, 0], one_per_class)], rows[~is_x]
        crossed = crossings(by_qubit(x_rows.tolist()), by_qubit(z_rows.tolist()))
        return sorted({tuple(sorted(set(pairs))) for pairs in crossed.values()})

    @cached_property
    def bits(self) -> Ints:
        """Per orbit, a bit that tells it from the others of its checks, among their first 62."""
        bits = np.zeros(len(self), np.int64)
        for members in self.wires[: self.check_classes.max() + 1]:
            bits[members[:62]] = 1 << np.arange(len(members[:62]))
        return bits

    def spans(self, period: int) -> Ints:
        """Per wire, the moments that its gates may span: an ancilla needs two to start afresh."""
        return period - 2 * (np.arange(len(self.wires)) <= self.check_classes.max())

    def _classes(self, column: int, size: int) -> Ints:
        lowest = np.full(size, len(self.gates))
        np.minimum.at(lowest, self.gates[:, column], self.of_gate)
        return np.unique(lowest, return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class Draft:
    """A valid round, as a moment for each orbit."""

    orbits: Orbits
    moments: Ints

    @classmethod
    def of(cls, single: Orbits, gates: Ints) -> "Draft":
        """From rows (moment, check, qubit)."""
        moment, check, qubit = gates.T
        return cls(single, moment[np.lexsort((qubit, check))])

    @property
    def layers(self) -> int:
        return int(np.ptp(self.moments)) + 1

    @cached_property
    def round(self) -> Round:
        orbits = self.orbits
        return Round.overlapping(np.column_stack([self.moments[orbits.of_gate], orbits.gates]))


def symmetric_orbits(single: Orbits, rng: np.random.Generator) -> list[Orbits]:
    """The orbits of some random groups of symmetries, those with the fewest orbits first."""
    generators = _symmetries(single) if _SIZES[0] <= len(single) <= _SIZES[1] else []
    found = {}
    for _ in range(_GROUPS if generators else 0):
        of_gate = single.of_gate
        for _ in range(_DRAWS):
            symmetry = image = _draw(generators, rng)
            for _ in range(rng.choice(_POWERS) - 1):
                image = symmetry[image]
            joined = _join(of_gate, image)
            if joined.max() < of_gate.max() and _apart(single.gates, joined):
                found[joined.tobytes()] = of_gate = joined
    groups = sorted((Orbits(single.code, single.gates, of) for of in found.values()), key=len)
    by_size = [list(alike) for _, alike in groupby(groups, key=len)]
    return [group for i, alike in enumerate(by_size) for group in alike[: 1 if i else _ALIKE]][
        :_KEPT
    ]


def _symmetries(single: Orbits) -> list[Ints]:
    """Generators of the Tanner graph's automorphisms, as permutations of the gates."""
    import igraph  # slow to import

    code, count = single.code, len(single.code.checks)
    graph = igraph.Graph(count + code.n, (single.gates + np.array([0, count])).tolist())
    # Twins, such as a repeated check, get colours of their own: swapping them is never of use.
    seen: Counter[tuple[int, ...]] = Counter()
    colors = []
    kinds = np.repeat([0, 1, 2], [len(code.hx), len(code.hz), code.n]).tolist()
    for kind, neighbours in zip(kinds, graph.get_adjlist(), strict=True):
        seen[kind, *neighbours] += 1
        colors.append(3 * seen[kind, *neighbours] + kind)
    key = np.array([count + code.n, 1])
    vertices = single.gates + np.array([0, count])
    return [
        np.searchsorted(vertices @ key, np.array(image)[vertices] @ key)
        for image in graph.automorphism_group(color=colors)
    ]


def _draw(generators: list[Ints], rng: np.random.Generator) -> Ints:
    """A random member of the group, by product replacement, which stirs `generators`."""
    for i, j in rng.integers(len(generators), size=(10, 2)).tolist():
        if i != j:
            generators[i] = generators[i][generators[j]]
    return generators[i]


def _join(of_gate: Ints, image: Ints) -> Ints:
    size = of_gate.max() + 1
    links = scipy.sparse.csr_array((np.ones(len(image)), (of_gate, of_gate[image])), (size, size))
    return csgraph.connected_components(links, directed=False)[1][of_gate].astype(np.int64)


def _apart(gates: Ints, of_gate: Ints) -> bool:
    return all(len(np.unique(wire * len(gates) + of_gate)) == len(gates) for wire in gates.T)
