"""The rows of every table for one run, at any counts."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from runner.analysis.discard import acceptance_proxy
from runner.analysis.experiment import Experiment
from runner.analysis.first_order import first_order
from runner.analysis.volume import footprint, rejected_volume
from runner.circuit.program import Role
from runner.design.basis_change import logical_cnots
from runner.design.task import Search
from runner.results import tables
from runner.results.batches import Batches, total
from runner.results.rates import mean_trace_distance
from runner.results.schemas import Row
from runner.results.store import Store
from runner.sampling.counts import Counts
from runner.sampling.sampler import InjectionSampler
from runner.sampling.soft import THRESHOLDS


class RunRows:
    def __init__(
        self,
        keys: Row,
        columns: Row,
        search: Search,
        experiment: Experiment,
        sampler: InjectionSampler,
        kept_faults: NDArray[np.bool_],
        halfway: Callable[[], None] = lambda: None,
    ) -> None:
        self.keys, self.search, self.experiment = keys, search, experiment
        self.soft, self.grade = sampler.visible is not None, sampler.grade
        roles, postselected = experiment.program.roles, experiment.postselected
        early = not self.soft and not postselected[roles > Role.PARITY].any()
        size = footprint(experiment.program, decided_by_round_two=early)
        self.errors = first_order(experiment.leading_faults, kept_faults, experiment.infidelity)
        halfway()
        self.budget = self.errors.budget(experiment.tagged_dem())
        self.columns = tables.design_columns(search) | columns
        self.columns |= tables.device_columns(experiment.program, experiment.device)
        self.columns |= {
            "basis_cnots": len(logical_cnots(search.design)),
            "encoder_gates": len(search.design.encoder),
            "first_order_total": self.errors.total,
            "first_order_correlated": self.errors.correlated,
            "first_order_marginal": self.errors.marginal,
            "qubits": size.qubits,
            "depth": size.depth,
            "volume_injection": size.injection,
            "volume_growth": size.growth,
            "volume_rejected": rejected_volume(experiment.program, postselected),
        }
        self.acceptance: float | None = None  # the proxy knows only hard post-selection
        if self.soft:
            self.columns["risk_threshold"] = float(THRESHOLDS[self.grade])
        else:
            proxy = acceptance_proxy(experiment.faults, roles, postselected)
            self.acceptance = proxy.total
            self.columns |= {
                "discard_proxy": 1 - proxy.total,
                "accept_fixed": proxy.fixed,
                "accept_parity": proxy.parity,
            }

    def rows(self, table: str, counts: Counts) -> list[Row]:
        design, device = self.search.design, self.experiment.device
        makers: dict[str, Callable[[], list[Row]]] = {
            "results": lambda: [self._result(counts)],
            "layouts": lambda: tables.layout_rows(design),
            "devices": lambda: tables.device_rows(self.experiment.program, device),
            "candidates": lambda: tables.candidate_rows(self.search, device.strength),
            "budgets": lambda: tables.budget_rows(design, self.budget),
            "patterns": lambda: self._patterns(counts),
            "states": lambda: self._states(counts),
            "curves": lambda: tables.threshold_rows(self.columns, counts, self.grade),
        }
        return [self.keys | row for row in makers[table]()] if self._has(table) else []

    def describe(self, store: Store) -> None:
        """Write the tables that sampling does not change."""
        for table in ("layouts", "devices", "candidates", "budgets"):
            store.write_table(table, self.keys["run_id"], self.rows(table, Counts()))

    def save(self, store: Store, batches: Batches | Counts, columns: Row) -> None:
        """The results file goes first: it holds the counts, and the others follow from them."""
        run_id = self.keys["run_id"]
        counts = batches if isinstance(batches, Counts) else total(batches)
        store.write_table("results", run_id, [self.rows("results", counts)[0] | columns], batches)
        for table in filter(self._has, ("patterns", "states", "curves")):
            store.write_table(table, run_id, self.rows(table, counts))

    def _has(self, table: str) -> bool:
        return self.soft or table != "curves"

    def _result(self, counts: Counts) -> Row:
        return self.columns | {
            **tables.counted_columns(self.columns, counts, self.grade, self.acceptance),
            "trace_distance": mean_trace_distance(self._states(counts)),
            "seconds_sampling": counts.seconds if counts.shots else None,
        }

    def _patterns(self, counts: Counts) -> list[Row]:
        return tables.pattern_rows(self.search.design, self.budget, counts)

    def _states(self, counts: Counts) -> list[Row]:
        design = self.search.design
        sums = counts.state_sums(self.grade, design.states) if counts.shots else None
        y_states = self.experiment.infidelity.y_states
        return tables.state_rows(
            design.logicals, design.kinds, self.errors.per_state, sums, y_states
        )
