"""CX gates that give a site to each state that has no injection point (arXiv:2604.05126).

Seen from before a gate u→c, qubit c has the sum of the two qubits' classes. So the gates are found
from the last to the first: take a few qubits whose classes add to that of a state, and add the
others into one of them, which becomes its site. The classes keep their span, so this never fails.
"""

from typing import NamedTuple

import numpy as np

from codes import gf2
from codes.gf2 import Bits
from codes.kernels import Ints
from runner.circuit import operations as op
from runner.design.search.injection_points import InjectionPoints

_FIRST_TRIES, _LATER_TRIES = 12, 2  # random eliminations, in search of shorter sums


class Encoder(NamedTuple):
    sites: dict[int, int]  # by logical qubit
    gates: tuple[tuple[int, int], ...]  # (control, target), in order of time

    def spread(self, z_operators: Bits) -> Bits:
        """What the gates turn these into."""
        spread = z_operators.copy()
        for control, target in self.gates:
            spread[:, control] ^= spread[:, target]
        return spread


NO_ENCODER = Encoder({}, ())


def find_encoder(
    classes: Bits,
    missing: Ints,
    count: int,
    sites: list[int],
    points: InjectionPoints,
    rng: np.random.Generator,
) -> Encoder:
    """Sites for the `count` cheapest of the `missing` rows of `classes`, beside these `sites`.

    `classes` has a column per qubit, which is zero for one that must not be used.
    """
    classes, found, gates = classes.copy(), dict[int, int](), []
    taken = np.isin(np.arange(classes.shape[1]), sites)
    sums = np.ones((len(missing), classes.shape[1]), np.uint8)
    for tries in [_FIRST_TRIES, *[_LATER_TRIES] * (count - 1)]:
        for attempt in range(tries):
            others = _short_sums(classes, missing, rng)
            shorter = (others.sum(axis=1) < sums.sum(axis=1)) | (not found and not attempt)
            sums[shorter] = others[shorter]
        index = int(sums.sum(axis=1).argmin())
        own, logical = sums[index], int(missing[index])
        sums, missing = np.delete(sums, index, axis=0), np.delete(missing, index)

        # The other sums that hold the site must undo its gates, which may make them shorter.
        qubits = np.flatnonzero(own)
        choices = qubits[~taken[qubits]]
        growth = len(qubits) + 1 - 2 * sums[:, qubits].sum(axis=1, dtype=int)
        site = int(
            choices[np.lexsort((_errors(points, qubits, choices), growth @ sums[:, choices]))[0]]
        )
        controls = qubits[qubits != site]
        sums[np.ix_(sums[:, site] == 1, controls)] ^= 1
        classes[:, site] = np.arange(len(classes)) == logical
        found[logical], taken[site] = site, True
        gates += [(control, site) for control in rng.permutation(controls).tolist()]
    return Encoder(found, tuple(gates[::-1]))


def _errors(points: InjectionPoints, qubits: Ints, sites: Ints) -> np.ndarray:
    """Per choice of site: its own error, and that of its couplers to the other qubits."""
    site, control = np.repeat(sites, len(qubits)), np.tile(qubits, len(sites))
    gates = points.device.intensities(op.CX, control, site).sum(axis=1) * (site != control)
    return points.site_errors[sites] + gates.reshape(len(sites), -1).sum(axis=1)


def _short_sums(classes: Bits, rows: Ints, rng: np.random.Generator) -> Bits:
    """Per row, qubits whose classes add to its unit vector: random pivots, and at most one more."""
    n, units = classes.shape[1], np.eye(len(classes), dtype=np.uint8)[:, rows]
    usable = rng.permutation(np.flatnonzero(classes.any(axis=0)))
    reduced, pivots = gf2.row_reduce(np.hstack([classes, units]), usable)
    columns, targets = (part.T for part in np.split(reduced[: len(pivots)], [n], axis=1))
    # A pivot as the one more qubit takes itself out again, and so stands for none.
    apart = np.bitwise_count(gf2.pack(targets)[:, None] ^ gf2.pack(columns[usable])).sum(axis=2)
    extra = usable[apart.argmin(axis=1)]
    sums = np.zeros((len(rows), n), np.uint8)
    sums[:, pivots] = targets ^ columns[extra]
    sums[np.arange(len(rows)), extra] ^= 1
    return sums
