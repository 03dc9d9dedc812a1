"""Which logical qubits can be injected together, and where (arXiv:2604.05126).

In its terms, I is the set of injected logicals, O_i the overlap of the supports of X̄_i and Z̄_i, and
Q_i the site in O_i.

The paper pairs qubits by their membership of the sets C_ij, which misses qubits of O_i that lie
on another logical's support. Here two qubits pair only if they lie on the same injected supports.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from codes import CssCode, gf2

Logicals = tuple[int, ...]


class Configuration(NamedTuple):
    logicals: Logicals  # I
    sites: tuple[int, ...]  # Q_i


class Supports:
    """A code's logical supports, as integers with a bit per qubit."""

    def __init__(self, code: CssCode) -> None:
        self.code = code
        self.x, self.z = (gf2.words_to_integers(gf2.pack(rows)) for rows in (code.lx, code.lz))

    def site_options(self, logicals: Sequence[int]) -> list[int]:
        """For each logical, the qubits of O_i on no other support: site independence."""
        seen = shared = 0
        for i in logicals:
            shared |= seen & (self.x[i] | self.z[i])
            seen |= self.x[i] | self.z[i]
        return [self.x[i] & self.z[i] & ~shared for i in logicals]

    def overlap_classes(self, logicals: Sequence[int], sites: Sequence[int]) -> list[list[int]]:
        """The qubits, sites aside, on both an X and a Z support, grouped by their supports."""
        on_x, on_z = self._unions(logicals)
        classes = defaultdict(list)
        for qubit in _members(on_x & on_z):
            if qubit not in sites:
                membership = [(self.x[i] >> qubit & 1, self.z[i] >> qubit & 1) for i in logicals]
                classes[tuple(membership)].append(qubit)
        return list(classes.values())

    def injectable(self, logicals: Sequence[int]) -> bool:
        """A logical's possible sites lie on the same supports, so any one stands for all."""
        options = self.site_options(logicals)
        if not all(options):
            return False
        sites = [option.bit_length() - 1 for option in options]
        return all(len(group) % 2 == 0 for group in self.overlap_classes(logicals, sites))

    def configurations(self, logicals: Logicals) -> Iterator[Configuration]:
        for sites in product(*map(_members, self.site_options(logicals))):
            yield Configuration(logicals, sites)

    def burden(self, logicals: Sequence[int]) -> int:
        """A cheap stand-in for the error: support qubits, those of Bell pairs counting fourfold."""
        on_x, on_z = self._unions(logicals)
        return (on_x | on_z).bit_count() + 3 * (on_x & on_z).bit_count()

    def bell_pairs(self, configuration: Configuration) -> tuple[tuple[int, int], ...]:
        """A compatible pairing. Prefer pairs inside a check: no other check can guard them."""
        pairs = []
        for group in self.overlap_classes(*configuration):
            x, z = (
                h[:, group].T.astype(int) @ h[:, group] > 0 for h in (self.code.hx, self.code.hz)
            )
            import networkx  # slow to import, and most runs do without

            graph = networkx.from_numpy_array(np.triu(1 + x + z.astype(int), 1))
            pairs += [
                (group[min(e)], group[max(e)]) for e in networkx.max_weight_matching(graph, True)
            ]
        return tuple(sorted(pairs))

    def enumerate_sets(self, largest: int, limit: int) -> list[Logicals] | None:
        """Every injectable set of up to `largest` logicals; None after trying `limit` sets."""
        found: list[Logicals] = []
        stack: list[Logicals] = [(i,) for i in range(self.code.k)]
        for _ in range(limit):
            if not stack:
                return sorted(found)
            logicals = stack.pop()
            # Site independence passes to subsets, so it prunes; compatible pairing does not.
            if all(self.site_options(logicals)):
                if self.injectable(logicals):
                    found.append(logicals)
                if len(logicals) < largest:
                    stack += [(*logicals, i) for i in range(logicals[-1] + 1, self.code.k)]
        return None

    def sample_sets(self, largest: int, tries: int, rng: np.random.Generator) -> list[Logicals]:
        """Injectable sets grown at random, light logicals first, until maximal or `largest`."""
        weights = np.array([self.burden([i]) for i in range(self.code.k)])
        found = set()
        for _ in range(tries):
            chosen: list[int] = []
            for i in np.argsort(
                weights * rng.lognormal(0, rng.uniform(0.05, 1), len(weights))
            ).tolist():
                if self.injectable([*chosen, i]):
                    chosen.append(i)
                    found.add(tuple(sorted(chosen)))
                    if len(chosen) == largest:
                        break
        return sorted(found)

    def _unions(self, logicals: Sequence[int]) -> tuple[int, int]:
        on_x = on_z = 0
        for i in logicals:
            on_x, on_z = on_x | self.x[i], on_z | self.z[i]
        return on_x, on_z


def maximal_sets(injectable: Sequence[Logicals]) -> list[Logicals]:
    """The sets that lie inside no other."""
    maximal: list[Logicals] = []
    for logicals in sorted(injectable, key=len, reverse=True):
        if not any(set(logicals).issubset(larger) for larger in maximal):
            maximal.append(logicals)
    return sorted(maximal)


def _members(mask: int) -> list[int]:
    members = []
    while mask:
        members.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return members
