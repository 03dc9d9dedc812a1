"""A code's gates, grouped into orbits under symmetries of its Tanner graph (arXiv:2603.21499).

Giving all gates of an orbit one moment shrinks the search by the order of the group. Checks with
the same orbits form a *class*, and so do qubits. A *wire* is a class of either kind: it can hold
one orbit in each moment.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import scipy.sparse
from scipy.sparse import csgraph

from codes.css import CssCode
from codes.kernels import Ints
from codes.schedules.crossings import by_qubit, crossings
from codes.schedules.round import ANCILLA_TURNAROUND, Round

# A smaller code is solved whole; a larger one could have too many generators to hold.
_FEWEST_GATES, _MOST_GATES = 200, 30_000
_GROUPS, _DRAWS = 8, 10  # groups to grow, and symmetries to try adding to each
_POWERS = (1, 1, 2, 3, 4, 5, 6, 7)  # of a drawn symmetry, so that small groups turn up too
_REPLACEMENTS = 10  # products of generators between two draws
_KEPT_LARGEST, _KEPT = 3, 6  # groups returned: of the largest order, and in all
_MOST_BITS = 62  # their sum must fit a signed word


@dataclass(frozen=True, eq=False)
class Orbits:
    """No two gates of an orbit share a check or a qubit."""

    code: CssCode
    gates: Ints  # rows (check, qubit), sorted
    of_gate: Ints  # each gate's orbit; they are numbered by their first gates

    @classmethod
    def single(cls, code: CssCode) -> "Orbits":
        """Each gate as an orbit of its own."""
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
    def crossings(self) -> list[tuple[tuple[int, int], ...]]:
        """Pairs (X orbit, Z orbit) for each two checks that cross. Equal lists appear once."""
        rows = np.column_stack([self.gates, self.of_gate])
        is_x = rows[:, 0] < len(self.code.hx)
        one_per_class = np.unique(self.check_classes, return_index=True)[1]
        x_rows, z_rows = rows[is_x & np.isin(rows[:, 0], one_per_class)], rows[~is_x]
        crossed = crossings(by_qubit(x_rows.tolist()), by_qubit(z_rows.tolist()))
        return sorted({tuple(sorted(set(pairs))) for pairs in crossed.values()})

    @cached_property
    def bits(self) -> Ints:
        """Per orbit, a bit that tells it from the others of its checks, if bits are left."""
        bits = np.zeros(len(self), np.int64)
        for members in self.wires[: self.check_classes.max() + 1]:
            bits[members[:_MOST_BITS]] = 1 << np.arange(min(len(members), _MOST_BITS))
        return bits

    def spans(self, period: int) -> Ints:
        """Per wire, the moments that its gates may span."""
        is_ancilla = np.arange(len(self.wires)) <= self.check_classes.max()
        return period - ANCILLA_TURNAROUND * is_ancilla

    def _classes(self, column: int, size: int) -> Ints:
        lowest = np.full(size, len(self.gates))
        np.minimum.at(lowest, self.gates[:, column], self.of_gate)
        return np.unique(lowest, return_inverse=True)[1]


@dataclass(frozen=True, eq=False)
class OrbitRound:
    """A valid round, as a moment for each orbit."""

    orbits: Orbits
    moments: Ints

    @classmethod
    def of(cls, single: Orbits, gates: Ints) -> "OrbitRound":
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
    generators = _symmetries(single) if _FEWEST_GATES <= len(single) <= _MOST_GATES else []
    found = {}
    for _ in range(_GROUPS if generators else 0):
        of_gate = single.of_gate
        for _ in range(_DRAWS):
            symmetry = image = _draw(generators, rng)
            for _ in range(rng.choice(_POWERS) - 1):
                image = symmetry[image]
            joined = _join(of_gate, image)
            if joined.max() < of_gate.max() and _can_share_moments(single.gates, joined):
                found[joined.tobytes()] = of_gate = joined
    groups = sorted((Orbits(single.code, single.gates, of) for of in found.values()), key=len)
    by_size = [list(alike) for _, alike in groupby(groups, key=len)]
    largest, *smaller = by_size or [[]]
    return [*largest[:_KEPT_LARGEST], *(alike[0] for alike in smaller)][:_KEPT]


def _symmetries(single: Orbits) -> list[Ints]:
    """Generators of the Tanner graph's automorphisms, as permutations of the gates."""
    import igraph  # slow to import

    code, count = single.code, len(single.code.checks)
    vertices = single.gates + np.array([0, count])
    graph = igraph.Graph(count + code.n, vertices.tolist())
    # Vertices with the same neighbours get different colours: swapping them is never of use.
    seen: Counter[tuple[int, ...]] = Counter()
    colors = []
    kinds = np.repeat([0, 1, 2], [len(code.hx), len(code.hz), code.n]).tolist()
    for kind, neighbours in zip(kinds, graph.get_adjlist(), strict=True):
        seen[kind, *neighbours] += 1
        colors.append(3 * seen[kind, *neighbours] + kind)
    key = np.array([count + code.n, 1])
    return [
        np.searchsorted(vertices @ key, np.array(image)[vertices] @ key)
        for image in graph.automorphism_group(color=colors)
    ]


def _draw(generators: list[Ints], rng: np.random.Generator) -> Ints:
    """A random member of the group, by product replacement, which changes `generators`."""
    for i, j in rng.integers(len(generators), size=(_REPLACEMENTS, 2)).tolist():
        if i != j:
            generators[i] = generators[i][generators[j]]
    return generators[i]


def _join(of_gate: Ints, image: Ints) -> Ints:
    """The orbits once the symmetry that takes each gate to its `image` is added."""
    size = of_gate.max() + 1
    links = scipy.sparse.csr_array((np.ones(len(image)), (of_gate, of_gate[image])), (size, size))
    return csgraph.connected_components(links, directed=False)[1][of_gate].astype(np.int64)


def _can_share_moments(gates: Ints, of_gate: Ints) -> bool:
    return all(len(np.unique(wire * len(gates) + of_gate)) == len(gates) for wire in gates.T)
