"""Shots drawn fault by fault from the error model, abandoned at the first sure rejection.

A fault of probability p ≤ ½ happens exactly when a Poisson count of mean −ln(1 − 2p)/2 is odd. So
all faults together are one Poisson process along a line on which each owns that much length.
They are sorted by their first post-selected detector, so each such detector has a *deadline*: a
point on the line after which nothing can flip it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from codes import gf2
from codes.bits import copy_words, flip_bit, lowest_bit
from codes.gf2 import Bits, Words
from codes.kernels import Floats, inlined, kernel
from runner.analysis.faults import FaultModel
from runner.sampling.likely import split_likely


class _Line(NamedTuple):
    edges: Floats  # fault f owns the line from edges[f] to edges[f + 1]
    guide: NDArray[np.int32]  # per equal cell of the line, a fault at or before its start
    postselected: Words
    deadlines: Floats  # per detector
    first_deadlines: Floats  # per fault, that of its first post-selected detector, or infinity
    starts: NDArray[np.uint32]  # per fault, where its detectors begin
    detectors: NDArray[np.uint32]
    effects: Words
    certain_events: Words  # what the faults that are likelier than not give every shot
    certain_flips: Words


class SparseSampler:
    """Has the distribution of stim's detector sampler, restricted to the accepted shots."""

    def __init__(
        self, model: FaultModel, postselected: NDArray[np.bool_], rng: np.random.Generator
    ) -> None:
        self.rng, self.model = rng, model
        model, certain = split_likely(model)
        incidence, never = model.incidence(), model.num_detectors
        first = np.full(len(model.effects), never)
        hit = postselected[incidence.indices]
        owners = np.repeat(np.arange(len(first)), np.diff(incidence.indptr))
        np.minimum.at(first, owners[hit], incidence.indices[hit])
        order = np.argsort(first, kind="stable")
        # The floor keeps p = ½ finite, at the price of an error of 1e-16 in p.
        lengths = -np.log1p(np.maximum(-2 * model.probabilities[order], -1 + 2e-16)) / 2
        edges, incidence = np.concatenate([[0], np.cumsum(lengths)]), incidence[order]
        cells = np.linspace(0, edges[-1], 2 * len(order) + 1)
        deadlines = edges[np.searchsorted(first[order], np.arange(never), side="right")]
        self.line = _Line(
            edges=edges,
            guide=np.maximum(np.searchsorted(edges, cells) - 2, 0).astype(np.int32),
            postselected=gf2.pack(postselected),
            deadlines=deadlines,
            first_deadlines=np.append(deadlines, np.inf)[first[order]],
            starts=incidence.indptr.astype(np.uint32),
            detectors=incidence.indices.astype(np.uint32),
            effects=model.effect_words()[order],
            certain_events=gf2.bytes_to_words(certain.events),
            certain_flips=gf2.bytes_to_words(certain.flips),
        )

    def sample(self, shots: int) -> tuple[Bits, Bits]:
        """Bit-packed detection events and observable flips of the accepted shots."""
        events = np.empty((shots, len(self.line.postselected)), np.uint64)
        flips = np.empty((shots, self.line.effects.shape[1]), np.uint64)
        kept = _draw(self.line, self.rng, events, flips)
        return (
            gf2.words_to_bytes(events[:kept], self.model.num_detectors),
            gf2.words_to_bytes(flips[:kept], self.model.num_observables),
        )


@kernel
def _draw(line: _Line, rng: np.random.Generator, events: Words, flips: Words) -> int:
    """Attempt a shot per row, and fill the first rows with those kept. Returns how many."""
    kept, end, blank = 0, line.edges[-1], False
    scale = (len(line.guide) - 1) / end if end else 0.0
    first_deadline = _next_deadline(line, line.certain_events)
    for _ in range(len(events)):
        if not blank:
            copy_words(line.certain_events, events[kept])
            copy_words(line.certain_flips, flips[kept])
        at, deadline, blank = rng.standard_exponential(), first_deadline, True
        while at < min(end, deadline):
            fault = line.guide[int(at * scale)]
            while line.edges[fault + 1] <= at:
                fault += 1
            at += rng.standard_exponential()
            # Most shots end here: their first fault fires a detector that nothing comes to undo.
            if deadline == np.inf and at >= line.first_deadlines[fault]:
                deadline = 0.0
                break
            blank = False
            for entry in range(line.starts[fault], line.starts[fault + 1]):
                flip_bit(events[kept], line.detectors[entry])
            for w in range(flips.shape[1]):
                flips[kept, w] ^= line.effects[fault, w]
            if line.first_deadlines[fault] < np.inf:
                deadline = _next_deadline(line, events[kept])
        if deadline == np.inf:
            kept, blank = kept + 1, False
    return kept


@inlined
def _next_deadline(line: _Line, events: Words) -> float:
    """That of the first post-selected detector that has fired."""
    for w in range(len(events)):
        if events[w] & line.postselected[w]:
            return line.deadlines[64 * w + lowest_bit(events[w] & line.postselected[w])]
    return np.inf
