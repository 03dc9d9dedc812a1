"""Faults that are likelier than not.

A fault of probability p > ½ is the same as one that always happens, and one of probability 1 − p
that undoes it. So samplers and decoders work with probabilities up to ½, and add what the certain
faults do to every shot.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sinter

from codes import gf2
from codes.gf2 import Bits
from runner.analysis.faults import FaultModel


class Certain(NamedTuple):
    """The detection events and observable flips of all the likely faults together, bit-packed."""

    events: Bits
    flips: Bits

    def remove_from(self, events: Bits) -> Bits:
        if not self.events.any():
            return events
        if events.shape[1] != len(self.events):
            raise ValueError(f"A shot must have {len(self.events)} bytes, not {events.shape[1]}.")
        return events ^ self.events


def split_likely(model: FaultModel) -> tuple[FaultModel, Certain]:
    """A model of probabilities above 0 and up to ½, and what to add to its shots."""
    p = model.probabilities
    likely = model.select(np.flatnonzero(p > 0.5).tolist())
    sums = likely.incidence().sum(axis=0), likely.effect_bits().sum(axis=0)
    certain = Certain(*(gf2.pack_bytes(each % 2 == 1) for each in sums))
    if ((p > 0) & (p <= 0.5)).all():
        return model, certain
    unlikely = model.select(np.flatnonzero((p > 0) & (p < 1)).tolist())
    p = unlikely.probabilities
    return replace(unlikely, probabilities=np.minimum(p, 1 - p)), certain


def compile_unlikely(
    model: FaultModel, build: Callable[[FaultModel], sinter.CompiledDecoder]
) -> sinter.CompiledDecoder:
    """A decoder for any model, from one that `build` makes for probabilities up to ½."""
    unlikely, certain = split_likely(model)
    decoder = build(unlikely)
    return _Shifted(decoder, certain) if certain.events.any() or certain.flips.any() else decoder


class _Shifted(sinter.CompiledDecoder):
    def __init__(self, decoder: sinter.CompiledDecoder, certain: Certain) -> None:
        self.decoder, self.certain = decoder, certain

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        events = self.certain.remove_from(bit_packed_detection_event_data)
        flips = self.decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        return flips ^ self.certain.flips
