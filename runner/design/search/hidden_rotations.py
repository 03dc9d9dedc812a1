"""Fault signatures for states of several rotations, in which a hidden rotation counts as an error.

A rotation that fires is seen by the fixed stabilizers, unless a fault fires just the same ones. So
the detectors' hashes are chosen to cancel on each rotation's syndrome. Such a fault then looks
undetectable, and its word of spoiled states (see harm.py) says which parts it equals.
"""

from typing import NamedTuple

import numpy as np

from codes import gf2
from codes.bits import random_hashes
from codes.kernels import Ints
from runner.design.model import Design
from runner.design.search.harm import Harm


class FirstOutcomes(NamedTuple):
    """What the fixed stabilizers and the logical operators add to a signature."""

    hashes: Ints  # per check: of a flip of its first outcome
    spoiled: Ints  # likewise
    by_z: Ints  # per state: what a Z error that anticommutes with its X̄ spoils
    by_x: Ints  # per state: what an X error that reverses its angle spoils


def first_outcomes(design: Design, hashes: Ints) -> FirstOutcomes:
    """`hashes` has one for each check's first outcome, which counts if that is determined."""
    code, states = design.code, np.arange(design.states)
    hashes, spoiled = hashes * design.determined_checks, np.zeros_like(hashes)
    if not design.multi_rotation:
        return FirstOutcomes(hashes, spoiled, *[1 << states % 64] * 2)

    singles = np.flatnonzero(design.determined_checks[: len(code.hx)])[:, None].tolist()
    detectors = gf2.from_supports(singles + design.determined_products, len(code.hx))
    parts = gf2.from_supports(design.parts, code.n)
    syndromes = gf2.overlaps(parts, gf2.overlaps(detectors, code.hx.T))

    # Sums of detectors that no rotation fires get the hashes.
    reduced, pivots = gf2.row_reduce(syndromes)
    free = np.setdiff1d(np.arange(len(detectors)), pivots)
    blind = gf2.from_supports(free[:, None].tolist(), len(detectors))
    blind[:, pivots] = reduced[: len(pivots), free].T
    own = random_hashes(len(free), stream=3).view(np.int64)
    hashes[: len(code.hx)] = _summed(gf2.overlaps(blind, detectors.T), own)

    # For each rotation, a sum of detectors and X̄'s that it alone flips gets its bit.
    flipped = np.hstack([syndromes, gf2.overlaps(parts, design.lx)])
    duals = gf2.solve(flipped, np.eye(len(parts), dtype=np.uint8))
    assert duals is not None  # or else some rotations could fire unseen
    harm, owners = Harm.of(design.rotations_per_state), [r.state for r in design.rotations]
    places = [owners[:index].count(state) for index, state in enumerate(owners)]
    bits = harm.bit(np.array(owners), np.array(places))
    on_detectors, on_states = np.split(duals, [len(detectors)], axis=1)
    spoiled[: len(code.hx)] = _summed(gf2.overlaps(on_detectors, detectors.T), bits)
    return FirstOutcomes(hashes, spoiled, _summed(on_states, bits), harm.bit(states, harm.parts))


def _summed(rows: gf2.Bits, words: Ints) -> Ints:
    """Per column, the XOR of the words of the rows that hold it."""
    return np.bitwise_xor.reduce(rows * words[:, None], axis=0)
