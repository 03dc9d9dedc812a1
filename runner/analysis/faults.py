"""A detector error model as plain tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse
import stim
from numpy.typing import NDArray

from codes import gf2
from codes.bits import random_hashes
from codes.gf2 import Bits, Words
from runner.analysis.error_lines import Syndrome, Syndromes, read_lines

# The sampler, the decoder and the risk model are each handed the same error model in turn.
_latest: list[tuple[stim.DetectorErrorModel, bool, "FaultModel"]] = []


@dataclass(frozen=True, eq=False)
class FaultModel:
    """Independent faults (p_e, D_e, L_e), distinct in their detectors or their observables."""

    probabilities: NDArray[np.float64]
    syndromes: Sequence[Syndrome]
    effects: list[int]  # a bit per observable
    num_detectors: int
    num_observables: int

    @classmethod
    def from_dem(cls, dem: stim.DetectorErrorModel, *, split: bool = False) -> "FaultModel":
        for known, was_split, model in _latest:
            if was_split == split and known == dem:
                return model
        _, _, p, detectors, effects = read_lines(dem, split=split)
        keys: NDArray = syndrome_keys(detectors)
        for word in effects.T:
            keys = np.unique(keys, return_inverse=True)[1] * len(p)
            keys += np.unique(word, return_inverse=True)[1]
        _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
        twins = firsts[labels]
        for later in np.flatnonzero(twins != np.arange(len(p))).tolist():
            p[twins[later]] = _either(p[twins[later]], p[later])
        firsts.sort()
        model = cls(
            p[firsts],
            Syndromes(detectors[firsts]),
            gf2.words_to_integers(effects[firsts]),
            dem.num_detectors,
            dem.num_observables,
        )
        _latest[:] = [(dem.copy(), split, model)]
        return model

    @classmethod
    def of(
        cls, faults: dict[tuple[Syndrome, int], float], detectors: int, observables: int
    ) -> "FaultModel":
        syndromes, effects = [syndrome for syndrome, _ in faults], [effect for _, effect in faults]
        return cls(
            np.array(list(faults.values()), float), syndromes, effects, detectors, observables
        )

    def to_dem(self) -> stim.DetectorErrorModel:
        return self.dem_of(zip(self.probabilities, self.targets(), strict=True))

    def targets(self) -> list[str]:
        """Each fault's detectors and observables, as stim writes them."""
        return [
            " ".join([*(f"D{d}" for d in syndrome), *(f"L{i}" for i in np.flatnonzero(bits))])
            for syndrome, bits in zip(self.syndromes, self.effect_bits(), strict=True)
        ]

    def dem_of(self, errors: Iterator[tuple[float, str]]) -> stim.DetectorErrorModel:
        """Other errors, each a probability and targets, on these detectors and observables."""
        lines = [f"logical_observable L{i}" for i in range(self.num_observables)]
        lines += [f"detector D{d}" for d in range(self.num_detectors)]
        lines += [f"error({float(p)!r}) {targets}" for p, targets in errors]
        return stim.DetectorErrorModel("\n".join(lines))

    def origin(self, fault: int) -> tuple[Syndrome, int]:
        """Its detectors and observables in the error model that it was read from."""
        return self.syndromes[fault], self.effects[fault]

    def by_syndrome(self) -> dict[Syndrome, list[int]]:
        groups = defaultdict(list)
        for fault, syndrome in enumerate(self.syndromes):
            groups[syndrome].append(fault)
        return groups

    def grouped(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The detectable faults by syndrome, likeliest first, and where each syndrome's begin."""
        faults = np.flatnonzero(np.diff(self.incidence().indptr))
        keys = syndrome_keys(self.incidence())[faults]
        _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
        order = np.lexsort((-self.probabilities[faults], firsts[labels]))
        starts = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-2))
        return faults[order], starts

    def likeliest(self) -> "FaultModel":
        """The likeliest fault of each syndrome: the only one that a decoder should ever pick."""
        faults, starts = self.grouped()
        return self.select(faults[starts[:-1]].tolist())

    def select(self, faults: list[int]) -> "FaultModel":
        return FaultModel(
            self.probabilities[faults],
            Syndromes(self.incidence()[np.array(faults, np.int64)]),
            [self.effects[fault] for fault in faults],
            self.num_detectors,
            self.num_observables,
        )

    def incidence(self) -> scipy.sparse.csr_array:
        """A row per fault and a column per detector."""
        return self._incidence

    @cached_property
    def _incidence(self) -> scipy.sparse.csr_array:
        return Syndromes.of(self.syndromes, self.num_detectors).matrix

    def touches(self, detectors: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return self.incidence() @ detectors.astype(np.int32) > 0

    def effect_words(self) -> Words:
        return gf2.integers_to_words(self.effects, self.num_observables)

    def effect_bits(self) -> Bits:
        return gf2.unpack(self.effect_words(), self.num_observables)


def _either(p: float, q: float) -> float:
    """The chance that exactly one of two independent flips happens."""
    return p + q - 2 * p * q


def detector_hashes(count: int) -> Words:
    return random_hashes(count, stream=2)


def syndrome_keys(
    incidence: scipy.sparse.csr_array, among: NDArray[np.bool_] | bool = True
) -> Words:
    """Per row, the XOR of its detectors' hashes. Equal keys are taken for equal syndromes."""
    hashes = detector_hashes(incidence.shape[1]) * among
    running = np.zeros(incidence.nnz + 1, np.uint64)
    np.bitwise_xor.accumulate(hashes[incidence.indices], out=running[1:])
    return running[incidence.indptr[1:]] ^ running[incidence.indptr[:-1]]


def read_errors(
    dem: stim.DetectorErrorModel, *, split: bool = False
) -> Iterator[tuple[str, float, Syndrome, int]]:
    """(tag, p, detectors, observables) of each error, or with `split` of each of its components."""
    _, tags, p, detectors, effects = read_lines(dem, split=split)
    return zip(tags, p.tolist(), Syndromes(detectors), gf2.words_to_integers(effects), strict=True)
