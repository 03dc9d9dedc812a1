"""Two results of the cluster decoder's set-up, with the field names that they had in 0.2.0."""

from operator import attrgetter
from typing import Any, NamedTuple

from runner.sampling.decoders.cluster import index, sectors


class Halves(NamedTuple):
    sides: Any
    pieces: Any


class _Index(index.FaultIndex):
    sides = property(attrgetter("in_second"))
    exposed = property(attrgetter("on_short_logical"))


def split(incidence: Any, known: Any = None) -> Halves:
    return Halves(*sectors.split(incidence, known))


def index_faults(model: Any, within: Any = None) -> index.FaultIndex:
    made: Any = index.index_faults(model, within)
    return _Index(*made)
