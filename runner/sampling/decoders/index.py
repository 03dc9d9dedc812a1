"""A fault model prepared for the cluster decoder: its faults, their parts, and how parts join."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.gf2 import Words
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.compiled import F64, I32, U32, entry_point, i64
from runner.sampling.decoders.halves import split
from runner.sampling.decoders.table import NAT, Table, find, odd_detector, tabulate


class Joins(NamedTuple):
    """The faults that each part makes with one of the other half, its mate."""

    starts: U32
    mates: U32
    weights: I32  # of the mate, given this part
    faults: I32
    alone: I32  # per part, the fault that it is by itself
    sides: Words  # each half's detectors, as bits
    exposed: Words  # likewise the exposed detectors


class FaultIndex(NamedTuple):
    weights: F64  # log((1 − p)/p), per fault of the model
    order: I32  # per fault of the table, that of the model
    faults: Table
    parts: Table
    joins: Joins
    sides: NDArray[np.bool_]  # per detector
    # Per detector: whether it lies on a logical error of four parts or fewer. Elsewhere all small
    # explanations of a syndrome have one effect, and it does not matter which is the lightest.
    exposed: NDArray[np.bool_]


def index_faults(model: FaultModel, within: FaultIndex | None = None) -> FaultIndex:
    """The faults have distinct, non-empty syndromes.

    If they are those of `within` cut to its first detectors, its halves and exposure hold.
    """
    p, incidence = np.clip(model.probabilities, 1e-100, 0.49), model.incidence()
    weights = np.log((1 - p) / p)
    order = np.argsort(incidence.indices[incidence.indptr[:-1]], kind="stable").astype(np.int32)
    steps, incidence = np.rint(NAT * weights[order]).astype(np.int32), incidence[order]

    sides, pieces = split(incidence, within.sides[: model.num_detectors] if within else None)
    joint = (pieces >= 0).all(axis=0)
    alone, part_of = np.flatnonzero(~joint), np.cumsum(~joint) - 1
    parts = tabulate(incidence[alone], steps[alone])
    by_part = np.argsort(pieces[:, joint].ravel(), kind="stable")
    given, mates = (side[:, joint].ravel()[by_part] for side in (pieces, pieces[::-1]))
    faults = np.tile(np.flatnonzero(joint), 2)[by_part]

    if within:
        exposed = within.exposed[: model.num_detectors]
    else:
        effects, marks = model.effect_words()[order], np.zeros(len(alone), np.bool_)
        _mark_logicals(parts, effects[alone], marks)
        twisted = (effects[given] ^ effects[mates] != effects[faults]).any(axis=1)
        marks[part_of[given[twisted]]] = True
        exposed = np.zeros(model.num_detectors, np.bool_)
        exposed[parts.detectors[np.repeat(marks, np.diff(parts.starts))]] = True
    masks = gf2.bytes_to_words(np.packbits([~sides, sides, exposed], axis=1, bitorder="little"))
    joins = Joins(
        np.searchsorted(part_of[given], np.arange(len(alone) + 1)).astype(np.uint32),
        part_of[mates].astype(np.uint32),
        steps[faults] - steps[given],
        faults.astype(np.int32),
        alone.astype(np.int32),
        masks[:2],
        masks[2],
    )
    return FaultIndex(weights, order, tabulate(incidence, steps), parts, joins, sides, exposed)


@entry_point
def _mark_logicals(parts: Table, effects: Words, marks: NDArray[np.bool_]) -> None:
    """Mark every three or four parts that flip an observable and no detector."""
    for a in range(len(marks)):
        # Two of them fire the first detector of them all.
        for b in range(a + 1, parts.leading[parts.detectors[parts.starts[a]] + 1]):
            key, detector = (
                parts.hashes[a] ^ parts.hashes[b],
                odd_detector(parts, a, b, i64(-1)),
            )
            for entry in range(parts.entries[detector], parts.entries[detector + 1]):
                rest = key ^ parts.member_hashes[entry]
                c, d = parts.members[entry], find(parts, rest)
                for w in range(effects.shape[1] if d >= 0 or not rest else 0):
                    last = effects[d, w] if rest else np.uint64(0)
                    if effects[a, w] ^ effects[b, w] ^ effects[c, w] != last:
                        marks[a] = marks[b] = marks[c] = marks[d if rest else a] = True
