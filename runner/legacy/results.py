"""What runner.results offered beside today's names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from runner.analysis.experiment import Experiment
from runner.analysis.volume import Footprint
from runner.design.task import Search
from runner.results import batches
from runner.results.rates import derived_columns
from runner.results.run_rows import RunRows
from runner.results.schemas import ADDED, Row
from runner.results.store import Store
from runner.results.tables import threshold_rows
from runner.sampling.counts import SUMS, Counts, Tally, block_sums
from runner.sampling.sampler import InjectionSampler


class Record:
    def __init__(
        self,
        store: Store,
        keys: Row,
        columns: Row,
        experiment: Experiment,
        sampler: InjectionSampler,
        kept_faults: NDArray[np.bool_],
    ) -> None:
        self.store, self.design = store, experiment.program.design
        self.strength = experiment.device.strength
        self._rows = RunRows(keys, columns, Search(self.design), experiment, sampler, kept_faults)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_rows"), name)

    def describe(self, search: Search) -> None:
        self._rows.search = search
        self._rows.describe(self.store)

    def row(self, counts: Counts) -> Row:
        return self._rows.rows("results", counts)[0]

    def save(self, counts: Counts) -> None:
        self._rows.save(self.store, counts, {})


def total(ledger: batches.Batches) -> Counts:
    return batches.total(ledger)


def sampled_columns(
    tally: Tally, states: int, injection: int, growth: int, expected_acceptance: float | None = None
) -> Row:
    """The columns of format 2 that follow from counts."""
    row: Row = {"shots": 0, "volume_injection": injection, "volume_growth": growth}
    row |= tally._asdict() if tally.shots else {}
    more = {"states": states, "volume_rejected": None, "hard_rejected": 0}
    sums = dict.fromkeys(SUMS) | row | more | block_sums(tally.kept, states)
    derived = derived_columns(sums, expected_acceptance)
    return row | {name: derived[name] for name in derived if name not in ADDED["curves"]}


def curve_rows(states: int, size: Footprint, counts: Counts, grade: int) -> list[Row]:
    volumes = {"volume_injection": size.injection, "volume_growth": size.growth}
    return threshold_rows({"states": states, "volume_rejected": None, **volumes}, counts, grade)
