"""One run, for `inject` and the command line alike: code → design → analysis → samples → files."""

import time
import warnings
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property

import sinter

from codes import InputError
from runner.analysis.first_order import BREAKDOWN
from runner.api.cautions import HOPELESS, breakdown, warn_of_unused
from runner.api.console import Console
from runner.api.designing import build_code, obtain_design
from runner.api.identity import task_id
from runner.api.memory import check_workers
from runner.api.stages import build_experiment, build_sampler, circuit_files, input_columns
from runner.api.stale_runs import warn_of_stale_run
from runner.errors import RunError
from runner.options.settings import Settings
from runner.results import batches
from runner.results.batches import Batches
from runner.results.run_rows import RunRows
from runner.results.schemas import Row
from runner.results.store import Store
from runner.results.tables import grade_of
from runner.sampling.collect import sinter_task
from runner.sampling.counts import Counts
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.precompile import compiling_decoder
from runner.sampling.quota import Quota, fill
from runner.sampling.sampler import InjectionSampler


def execute(settings: Settings, console: Console) -> Row:
    """Bring the run in `settings.out` up to its quota."""
    warn_of_unused(settings)
    store, decoder = Store(settings.out), settings.decoder.value
    early = settings.workers > 1 and settings.shots != 0 and isinstance(decoder, Cluster)
    try:
        with compiling_decoder(early, console.note) as wait_for_decoder:
            run = Run(settings, console, store)
            with run.lock(store):
                run.resume(store)
                run.save(store)
                wait_for_decoder()
                run.sample(Quota(settings.shots, settings.max_errors), run.counts, store)
    except MemoryError as error:  # the estimate is rough, and other jobs take memory too
        raise RunError(
            f"The run is out of memory, of which it needs more with each round: lower "
            f"rounds={settings.rounds}. What was already stored is intact."
        ) from error
    return run.rows("results")[0]


class Run:
    """The design is found at once, through `cache`. The rest is computed when it is needed."""

    def __init__(self, settings: Settings, console: Console, cache: Store) -> None:
        self.settings, self.console = settings, console
        started = time.perf_counter()
        code, schedule = build_code(settings, cache, console)
        self.search, design_path = obtain_design(settings, code, schedule, cache, console)
        if code.round_source and schedule is code.native_round:  # which no design file holds
            self.search = replace(self.search, design=replace(self.search.design, code=code))
        seconds = time.perf_counter() - started
        with console.steps("Building the circuit", 2) as step:
            self.experiment = build_experiment(settings, self.search)
            step()
            self.task_id = task_id(settings, self.experiment, design_path)
        self.run_id = f"{self.task_id}-{settings.shard}"
        self.columns = input_columns(settings, self.experiment) | {
            "code": code.name,
            "design_path": design_path,
            "circuit_path": f"circuits/{self.task_id}.stim",
            "seconds_design": seconds,
        }
        self.batches: Batches = {}
        self.threshold: float | None = None  # of soft post-selection, if it is not to be calibrated

    @property
    def counts(self) -> Counts:
        return batches.total(self.batches)

    @property
    def sampler(self) -> InjectionSampler:
        return self._analysis[1]

    @property
    def record(self) -> RunRows:
        return self._analysis[2]

    def rows(self, table: str) -> list[Row]:
        return self.record.rows(table, self.counts)

    def sample(self, quota: Quota, start: Counts, store: Store | None = None) -> None:
        """Add a batch that brings `start` up to the quota. With a `store`, save as it goes."""
        task, sampler, _ = self._analysis
        if quota.met(start, sampler.grade):
            return self._warn_if_far()
        check_workers(self.search.design.code, self.settings.rounds, self.settings.workers)
        self._warn_if_hopeless(quota)
        name = batches.new_id()

        def keep(counts: Counts) -> None:
            self.batches[name] = counts - start
            if store:
                self.record.save(store, self.batches, {})

        fill(quota, start, sampler, task, self.settings.workers, keep, self.console.progress)
        return self._warn_if_far()

    def lock(self, store: Store) -> AbstractContextManager[None]:
        store.upgrade(lambda: self.console.note("Waiting for another job to upgrade the folder."))
        message = "Waiting for another job on this same run."
        return store.lock(self.run_id, lambda: self.console.note(message))

    def resume(self, store: Store) -> None:
        """Take up this run's stored counts. Call it under the lock, and before any analysis."""
        if stored := store.read_batches(self.run_id):
            row, self.batches = stored
            self.threshold = row["risk_threshold"]
            self.columns["seconds_design"] = row["seconds_design"]
        if not self.batches:
            warn_of_stale_run(store, self.task_id, self.columns)

    def save(self, store: Store, **columns: object) -> None:
        """Write every file, under the lock. Counts that are there already stay, and count once."""
        record, (row, stored) = self.record, store.read_batches(self.run_id) or ({}, {})
        if stored and grade_of(row["risk_threshold"]) != record.grade:
            raise InputError(
                f"Run {self.run_id} in {store.root} was sampled at another risk threshold, so its "
                "counts do not add to these. Save to another folder."
            )
        store.tidy()
        for ending, text in circuit_files(self.experiment):
            store.write(f"circuits/{self.task_id}.{ending}", text.encode())
        record.describe(store)
        first = {"seconds_design": row["seconds_design"]} if row else {}
        record.save(store, batches.union(stored, self.batches), first | columns)

    @cached_property
    def _analysis(self) -> tuple[sinter.Task, InjectionSampler, RunRows]:
        experiment, seed = self.experiment, int(self.task_id, 16)
        with self.console.steps("Analysing", 4) as step:
            task = sinter_task(experiment, self.settings.decoder.value)
            step()
            sampler, kept = build_sampler(
                self.settings, experiment, seed, self.console, self.threshold
            )
            step()
            keys = {"run_id": self.run_id, "task_id": self.task_id}
            record = RunRows(keys, self.columns, self.search, experiment, sampler, kept, step)
        if record.errors.total > BREAKDOWN:
            warnings.warn(
                f"the first-order approximation has broken down: its total, "
                f"{record.errors.total:.3g}, is a sum of fault rates and no longer a probability. "
                f"Go by the sampled rates, or lower noise.p (now {self.columns['p']:g}).",
                stacklevel=1,
            )
        return task, sampler, record

    def _warn_if_far(self) -> None:
        (row,) = self.rows("results")
        if row["first_order_total"] <= BREAKDOWN and (fault := breakdown(row)):
            warnings.warn(
                f"the first-order approximation has broken down: it is {fault}. It counts single "
                "faults only, each decoded in the best way. Go by the sampled rates.",
                stacklevel=2,
            )

    def _warn_if_hopeless(self, quota: Quota) -> None:
        if (acceptance := self.record.acceptance) is not None and acceptance < HOPELESS:
            warnings.warn(
                f"almost no shot will be kept: the discard proxy accepts {acceptance:.1e} of them, "
                f"about {acceptance * quota.target:,.0f} in {quota.target:,}. Lower noise.p (now "
                f"{self.columns['p']:g}), raise shots, or use postselect=each, soft or fixed.",
                stacklevel=2,
            )
