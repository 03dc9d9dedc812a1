"""An error model prepared for decoding: its faults, their components, and how the two relate."""

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from codes import gf2, structs
from codes.gf2 import Words
from codes.kernels import Floats, i64, kernel
from codes.structs import struct
from runner.analysis.faults import FaultModel

from .containers import I32, NONE, U32
from .sectors import split
from .table import ABSENT, NAT, Table, edges_of, first_fired, pair_at, tabulate

_PROBABILITIES = (1e-100, 0.49)  # within these, every weight is finite and positive
NEIGHBOUR_WORDS = 16  # a detector's neighbours are kept modulo 1,024, so memory stays linear


@struct
class Partners:
    """Two components, one in each sector, are *partners* if together they make one fault."""

    starts: U32  # per component, where its partners begin in the next three
    components: U32
    weights: I32  # of the partner, given that the component has happened
    faults: I32  # that the two make
    alone: I32  # per component, the fault that it is by itself


@struct
class FaultIndex:
    weights: Floats  # log((1 − p)/p), per fault of the model
    order: I32  # per fault of the table, that of the model
    faults: Table
    components: Table
    partners: Partners
    in_second: NDArray[np.bool_]  # per detector, its sector
    # Per detector: whether it lies on a logical error of four components or fewer. Elsewhere all
    # small explanations of a syndrome have one effect, and it does not matter which is lightest.
    on_short_logical: NDArray[np.bool_]
    sectors: NDArray[np.uint8]  # per fault of the table, a bit for each sector that it fires
    neighbours: Words  # per detector, as bits, all that share a component with it, and maybe more
    reach: int  # how many detectors lie within two components of a typical one


def index_faults(model: FaultModel, within: FaultIndex | None = None) -> FaultIndex:
    """The faults have distinct, non-empty syndromes.

    If they are those of `within` cut to its first detectors, its sectors and logical errors hold.
    """
    p, incidence = np.clip(model.probabilities, *_PROBABILITIES), model.incidence()
    weights = np.log((1 - p) / p)
    order = np.argsort(incidence.indices[incidence.indptr[:-1]], kind="stable").astype(np.int32)
    rounded, incidence = np.rint(NAT * weights[order]).astype(np.int32), incidence[order]

    known = within.in_second[: model.num_detectors] if within else None
    in_second, by_sector = split(incidence, known)
    in_both = (by_sector >= 0).all(axis=0)
    alone, as_component = np.flatnonzero(~in_both), np.cumsum(~in_both) - 1
    components = tabulate(incidence[alone], rounded[alone])

    # Each fault in both sectors is listed twice: under either component, with the other as partner.
    listing = np.argsort(by_sector[:, in_both].ravel(), kind="stable")
    own, partner = (rows[:, in_both].ravel()[listing] for rows in (by_sector, by_sector[::-1]))
    whole = np.tile(np.flatnonzero(in_both), 2)[listing]
    partners = Partners(
        starts=np.searchsorted(as_component[own], np.arange(len(alone) + 1)).astype(np.uint32),
        components=as_component[partner].astype(np.uint32),
        weights=rounded[whole] - rounded[own],
        faults=whole.astype(np.int32),
        alone=alone.astype(np.int32),
    )

    if within:
        on_short_logical = within.on_short_logical[: model.num_detectors]
    else:
        effects, marks = model.effect_words()[order], np.zeros(len(alone), np.bool_)
        _mark_short_logicals(components, effects[alone], marks)
        # A fault and its own components are a logical error too, if their effects differ.
        differ = (effects[own] ^ effects[partner] != effects[whole]).any(axis=1)
        marks[as_component[own[differ]]] = True
        on_short_logical = marks.astype(np.int32) @ incidence[alone] > 0
    rows = incidence[alone].astype(np.bool_)
    adjacent = (rows.T @ rows).tocsr()
    return FaultIndex(
        weights=weights,
        order=order,
        faults=tabulate(incidence, rounded),
        components=components,
        partners=partners,
        in_second=in_second,
        on_short_logical=on_short_logical,
        sectors=gf2.pack_bytes(by_sector.T >= 0)[:, 0].copy(),
        neighbours=_as_bits(adjacent),
        reach=_reach(adjacent),
    )


def _reach(adjacent: scipy.sparse.csr_array) -> int:
    some = adjacent[:: 1 + adjacent.shape[0] // 32]
    return int((some @ adjacent).nnz // max(some.shape[0], 1))


def _as_bits(adjacent: scipy.sparse.csr_array) -> Words:
    detectors, others = adjacent.nonzero()
    bits = np.zeros((adjacent.shape[0], 64 * NEIGHBOUR_WORDS), np.bool_)
    bits[detectors, others % bits.shape[1]] = True
    return gf2.pack(bits)


@kernel
def _mark_short_logicals(components: Table, effects: Words, marks: NDArray[np.bool_]) -> None:
    """Mark every three or four components that flip an observable and no detector."""
    table = structs.reference(components)
    for a in range(len(marks)):
        # Two of them fire the first detector of them all.
        for b in range(a + 1, table.first_fault[table.detectors[table.starts[a]] + 1]):
            for edge in edges_of(table, first_fired(table, a, b, i64(NONE))):
                c, d = pair_at(table, edge, table.hashes[a] ^ table.hashes[b])
                for w in range(0 if d == ABSENT else effects.shape[1]):
                    last = np.uint64(0) if d == NONE else effects[d, w]
                    if effects[a, w] ^ effects[b, w] ^ effects[c, w] != last:
                        marks[a] = marks[b] = marks[c] = marks[a if d == NONE else d] = True
