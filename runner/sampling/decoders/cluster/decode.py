"""One shot after another, through all the stages.

The sectors take turns, each reweighted by the other's answer, until neither changes. Their
components are then merged into faults, and a lighter set of few faults is searched for.
"""

import numpy as np
from numpy.typing import NDArray

from codes import gf2, structs
from codes.bits import has_bit, next_bit
from codes.gf2 import Words
from codes.kernels import i64, inlined, kernel, part_of_caller
from codes.structs import struct

from .containers import I32, NONE, IntList, append, listed, new_list
from .correlations import Pairing, merge, new_pairing, reweight
from .exchange import exchange
from .exhaustive import Exhaustive, find_lighter, new_exhaustive
from .index import FaultIndex
from .predecoder import Predecoder, Sector, new_predecoder, predecode
from .regions import Search, new_search, search_regions
from .table import ends, entries_of

ITERATIONS = 10  # of BP, by default
_MOST_TURNS = 5  # more hardly ever change an answer
_MANY = 12  # in a shot of more components, it pays to accept first those that are beyond doubt


@struct
class _Decoder:
    index: FaultIndex
    first: Sector
    second: Sector
    predecoder: Predecoder
    search: Search
    exhaustive: Exhaustive
    merged: IntList  # both sectors' answers, as faults
    unpaired: Pairing  # for whole faults, which have no partners
    on_short_logical: Words  # the index's, as bits
    doubtful: Words  # those detectors, and the residuals
    lightest: int  # the least weight of a component
    rough: bool


@struct
class _Answers:
    faults: IntList  # of all the shots, one after another
    starts: I32
    explained: NDArray[np.bool_]


def explain(
    index: FaultIndex,
    syndromes: Words,
    budget: int,
    iterations: int = ITERATIONS,
    *,
    rough: bool = False,
) -> tuple[I32, I32, NDArray[np.bool_]]:
    """For each shot, `faults[starts[shot] : starts[shot + 1]]`, and whether they explain it.

    A `rough` answer is as valid, but rare lighter ones are not looked for.
    """
    shots, detectors, done = len(syndromes), len(index.in_second), 0
    if syndromes.shape[1] != gf2.word_count(detectors):
        raise ValueError(f"The shots are not those of a model with {detectors} detectors.")
    starts, explained = np.zeros(shots + 1, np.int32), np.empty(shots, np.bool_)
    faults, fired = np.empty(0, np.int64), int(np.bitwise_count(syndromes).sum())
    while done < shots:  # there is seldom more than a fault per fired detector, or a second pass
        decoder = _new_decoder(index, budget, iterations, rough)
        faults = np.append(faults, np.empty(fired + 4 * len(decoder.merged.items), np.int64))
        answers = _Answers(IntList(faults, int(starts[done])), starts, explained)
        done = _decode_shots(decoder, syndromes, done, answers)
    return starts, index.order[faults[: starts[-1]]], explained


def add_effects(effects: Words, starts: I32, faults: I32) -> Words:
    """The observables that each shot's answer flips."""
    running = np.zeros((len(faults) + 1, effects.shape[1]), np.uint64)
    np.bitwise_xor.accumulate(effects[faults], out=running[1:])
    return running[starts[1:]] ^ running[starts[:-1]]


def _new_decoder(index: FaultIndex, budget: int, iterations: int, rough: bool) -> _Decoder:
    # A lightest answer has at most one component per detector, so this leaves ample room.
    components, capacity = index.components, 2 * len(index.in_second) + 8
    first, second = (
        Sector(mask, np.zeros_like(mask), new_list(capacity), new_list(2 * capacity))
        for mask in (gf2.pack(~index.in_second), gf2.pack(index.in_second))
    )
    return _Decoder(
        index=index,
        first=first,
        second=second,
        predecoder=new_predecoder(components, capacity),
        search=new_search(index, capacity, budget, iterations),
        exhaustive=new_exhaustive(index),
        merged=new_list(2 * capacity),
        unpaired=new_pairing(index.faults, 2 * capacity),
        on_short_logical=gf2.pack(index.on_short_logical),
        doubtful=np.zeros_like(first.residual),
        lightest=int(components.weights.min()) if len(components.weights) else 0,
        rough=rough,
    )


@kernel
def _decode_shots(state: _Decoder, syndromes: Words, done: int, output: _Answers) -> int:
    """Go on from shot `done` while the output has room, and return the next shot."""
    decoder, answers = structs.reference(state), structs.reference(output)
    first, second, faults = decoder.first, decoder.second, answers.faults
    for shot in range(done, len(syndromes)):
        if faults.size + 2 * len(decoder.merged.items) > len(faults.items):
            return shot
        first_load = _start(decoder, first, syndromes[shot])
        second_load = _start(decoder, second, syndromes[shot])
        if first.answer.size + second.answer.size > _MANY:
            _accept_beyond_doubt(decoder, faults)
        # The easier sector goes first, as the other will be reweighted by it.
        easier, harder = (second, first) if second_load < first_load else (first, second)
        if first_load or second_load:
            _take_turns(decoder, easier, harder)
            _accept_merged(decoder, faults)
        answers.explained[shot] = _is_explained(first) and _is_explained(second)
        start = i64(answers.starts[shot])
        if faults.size > start and answers.explained[shot] and not decoder.rough:
            _search_exhaustively(decoder, syndromes[shot], faults, start)
        answers.starts[shot + 1] = faults.size
    return len(syndromes)


@inlined
def _is_explained(sector: Sector) -> bool:
    return next_bit(sector.residual, i64(0)) == NONE


@part_of_caller
def _start(decoder: _Decoder, sector: Sector, syndrome: Words) -> int:
    """Predecode. Returns the sizes of the answer and the residual together."""
    sector.answer.size = sector.windows.size = 0
    for w in range(len(syndrome)):
        sector.residual[w] = syndrome[w] & sector.detectors[w]
    if _is_explained(sector):
        return 0
    return predecode(decoder.index.components, decoder.predecoder, sector) + sector.answer.size


@part_of_caller
def _accept_beyond_doubt(decoder: _Decoder, faults: IntList) -> None:
    """Output, as they are, the components far from any residual and any short logical error."""
    table, doubtful = decoder.index.components, decoder.doubtful
    for w in range(len(doubtful)):
        residuals = decoder.first.residual[w] | decoder.second.residual[w]
        doubtful[w] = decoder.on_short_logical[w] | residuals
    for answer in (decoder.first.answer, decoder.second.answer):
        components, answer.size = listed(answer), 0
        for component in components:
            first, last = ends(table, component)
            if 0 <= next_bit(doubtful, first - table.span) <= last + table.span:
                append(answer, component)
            else:
                append(faults, i64(decoder.index.partners.alone[component]))


@part_of_caller
def _take_turns(decoder: _Decoder, sector: Sector, other: Sector) -> None:
    """Solve each sector in turn, and leave the outcome in `merged`."""
    index, search, pairing = decoder.index, decoder.search, decoder.search.pairing
    thorough, pairing.ambiguous, decoder.merged.size = not decoder.rough, False, 0
    for turn in range(_MOST_TURNS):
        if turn:
            reweight(index, pairing, search.tree, other.answer, np.bool_(False))
        changed = False
        if (thorough and sector.windows.size) or not _is_explained(sector):
            changed = search_regions(index.components, search, sector)
        if turn or (thorough and changed):
            # Two components weigh at least twice the lightest, unless one has a partner.
            paired = turn and thorough and other.answer.size
            light = decoder.lightest if paired else 2 * decoder.lightest
            exchange(index.components, pairing, sector.answer, light)
        if turn:
            last = not (other.answer.size and _is_explained(sector) and _is_explained(other))
            last |= (turn > 1 and not changed) or turn == _MOST_TURNS - 1
            if last:
                merge(index.partners, pairing, (sector.answer, other.answer), decoder.merged)
            reweight(index, pairing, search.tree, other.answer, np.bool_(True))
            if last:
                break
        sector, other = other, sector


@part_of_caller
def _accept_merged(decoder: _Decoder, faults: IntList) -> None:
    """Both sectors may have to change at once, which only the table of whole faults can show."""
    table, merged = decoder.index.faults, decoder.merged
    if decoder.search.pairing.ambiguous and not decoder.rough:
        candidates, merged.size = listed(merged), 0
        for fault in candidates:
            matters = False
            for entry in entries_of(table, fault):
                matters |= has_bit(decoder.on_short_logical, table.detectors[entry])
            append(merged if matters else faults, fault)
        exchange(table, decoder.unpaired, merged, 2 * decoder.lightest)
    for fault in listed(merged):
        append(faults, fault)


@part_of_caller
def _search_exhaustively(decoder: _Decoder, syndrome: Words, faults: IntList, start: int) -> None:
    """The shot's answer is the end of `faults`, from `start` on."""
    work = decoder.exhaustive
    if find_lighter(decoder.index, work, syndrome, faults.items[start : faults.size]):
        faults.size = start
        for place in range(work.answer.size):
            append(faults, work.answer.items[place])
