"""runner.results.record: a run's rows, bound to one store."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from runner.analysis.experiment import Experiment
from runner.design.task import Search
from runner.results import batches
from runner.results.run_rows import RunRows
from runner.results.schemas import Row
from runner.results.store import Store
from runner.sampling.counts import Counts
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
