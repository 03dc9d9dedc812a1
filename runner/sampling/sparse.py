"""Shots drawn fault by fault from the error model, abandoned at the first sure rejection.

A fault of probability p happens exactly when a Poisson count of mean −ln(1 − 2p)/2 is odd. So
all faults together are one Poisson process along a line on which each owns that much length.
Sorted by their first post-selected detector, they settle those detectors one after another.
"""

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.bits import lowest_bit
from codes.gf2 import Bits, Words
from codes.kernels import kernel
from runner.analysis.faults import FaultModel

_F64 = NDArray[np.float64]
_I32 = NDArray[np.int32]


class SparseSampler:
    """Has the distribution of stim's detector sampler, restricted to the accepted shots."""

    def __init__(
        self, model: FaultModel, postselected: NDArray[np.bool_], rng: np.random.Generator
    ) -> None:
        self.rng, self.model = rng, model
        self.mask = gf2.pack(postselected)
        incidence, never = model.incidence(), model.num_detectors
        first = np.full(len(model.effects), never)
        hit = postselected[incidence.indices]
        owners = np.repeat(np.arange(len(first)), np.diff(incidence.indptr))
        np.minimum.at(first, owners[hit], incidence.indices[hit])
        order = np.argsort(first, kind="stable")
        # The floor keeps p = ½ finite, at the price of an error of 1e-16 in p.
        lengths = -np.log1p(np.maximum(-2 * model.probabilities[order], -1 + 2e-16)) / 2
        edges = np.concatenate([[0], np.cumsum(lengths)])
        incidence = incidence[order]
        cells = np.linspace(0, edges[-1], 2 * len(order) + 1)
        self.tables = (
            edges,
            np.maximum(np.searchsorted(edges, cells) - 2, 0).astype(np.int32),
            edges[np.searchsorted(first[order], np.arange(never), side="right")],
            first[order].astype(np.int32),
            incidence.indptr.astype(np.uint32),
            incidence.indices.astype(np.uint32),
            model.effect_words()[order],
        )

    def sample(self, shots: int) -> tuple[Bits, Bits]:
        """Bit-packed detection events and observable flips of the accepted shots."""
        events, flips = _draw(self.rng, shots, self.mask, *self.tables)
        return (
            gf2.words_to_bytes(events, self.model.num_detectors),
            gf2.words_to_bytes(flips, self.model.num_observables),
        )


@kernel(allocates=True)
def _draw(
    rng: np.random.Generator,
    shots: int,
    mask: Words,
    edges: _F64,  # fault f owns the line from edges[f] to edges[f + 1]
    guide: _I32,  # per equal cell of the line, a fault at or before its start
    settled: _F64,  # per detector, the point after which nothing can flip it
    first: _I32,
    starts: NDArray[np.uint32],
    detectors: NDArray[np.uint32],
    effects: Words,
) -> tuple[Words, Words]:
    events = np.empty((shots, len(mask)), np.uint64)
    flips = np.empty((shots, effects.shape[1]), np.uint64)
    kept, end = 0, edges[-1]
    scale = (len(guide) - 1) / end if end else 0.0
    for _ in range(shots):
        at, deadline, blank = rng.standard_exponential(), np.inf, True
        while at < min(end, deadline):
            fault = guide[int(at * scale)]
            while edges[fault + 1] <= at:
                fault += 1
            at += rng.standard_exponential()
            # Most shots end here: their first fault fires a detector that nothing comes to undo.
            if deadline == np.inf and first[fault] < len(settled) and at >= settled[first[fault]]:
                deadline = 0.0
                break
            if blank:
                events[kept], flips[kept], blank = 0, 0, False
            for entry in range(starts[fault], starts[fault + 1]):
                events[kept, detectors[entry] >> 6] ^= np.uint64(1) << np.uint64(
                    detectors[entry] & 63
                )
            for w in range(effects.shape[1]):
                flips[kept, w] ^= effects[fault, w]
            if first[fault] < len(settled):
                deadline = np.inf
                for w in range(len(mask)):
                    if events[kept, w] & mask[w]:
                        deadline = settled[64 * w + lowest_bit(events[kept, w] & mask[w])]
                        break
        if deadline == np.inf:
            if blank:
                events[kept], flips[kept] = 0, 0
            kept += 1
    return events[:kept], flips[:kept]
