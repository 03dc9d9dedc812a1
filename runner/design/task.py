"""What a strategy is given and what it returns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol, TypeVar

from codes import CssCode, InputError, Round
from runner.design.model import Design
from runner.design.objectives import Objective
from runner.noise import Device, Rates

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
_ALIKE = Device(Rates(0, 0, 0, 0, 0))

# A correlated error counts this much extra: distillation assumes independent inputs.
CORRELATION_PENALTY = 3.0


class Score(NamedTuple):
    """The error of Y states under full post-selection on the task's device."""

    total: float  # first order
    correlated: float  # first order
    second_order: float  # expected wrong states from pairs of faults that hide each other

    @property
    def cost(self) -> float:
        return self.total + CORRELATION_PENALTY * self.correlated + self.second_order


class Candidate(NamedTuple):
    """A configuration that a search scored."""

    logicals: Sequence[int]
    sites: Sequence[int]
    bell_pairs: int
    fixed_stabilizers: int
    protected_qubits: int
    first_order_total: float
    first_order_correlated: float

    @classmethod
    def of(cls, design: Design, score: Score) -> "Candidate":
        return cls(
            design.logicals,
            design.sites,
            len(design.bell_pairs),
            len(design.fixed_stabilizers),
            design.protected_qubits,
            score.total,
            score.correlated,
        )


@dataclass(frozen=True)
class Search:
    design: Design
    candidates: tuple[Candidate, ...] = ()
    exhaustive: bool | None = None  # None where a strategy has nothing to enumerate


@dataclass(frozen=True)
class DesignTask:
    code: CssCode
    schedule: Round
    states: int | str  # a number, "auto" or "max"
    objective: Objective
    rates: Rates
    seed: int
    score: Callable[[Design], Score]
    workers: int = 1
    progress: Callable[[str, int, int], None] = lambda label, done, total: None
    device: Device = _ALIKE  # it has the task's `rates`
    basis: str = "free"  # or "code": then each state must be on the code's own X̄ and Z̄

    def __post_init__(self) -> None:
        object.__setattr__(self, "device", replace(self.device, rates=self.rates))

    def count(self, most: int, finder: str) -> int:
        """How many states to inject, when `finder` has found room for `most`."""
        if isinstance(self.states, str):
            return most
        if self.states > most:
            raise InputError(
                f"states={self.states} is more than {finder} found room for in {self.code.name}: "
                f"the most found is {most}. strategy=mixed fills any block."
            )
        return self.states

    def check_logicals(self, logicals: Sequence[int]) -> None:
        """Raise unless `strategy.logicals` suits the code and `states`."""
        option, k = f"strategy.logicals={list(logicals)}", self.code.k
        if not logicals or len(set(logicals)) < len(logicals) or not set(logicals) <= set(range(k)):
            raise InputError(f"{option} must list distinct logical qubits from 0 to {k - 1}.")
        if self.states not in ("auto", "max", len(logicals)):
            raise InputError(f"states={self.states} contradicts {option}.")

    def wanted_logicals(self, logicals: Sequence[int] | None) -> tuple[int, ...] | None:
        """`strategy.logicals`, checked, for a strategy that may also choose a basis of its own."""
        if logicals is None:
            return None
        if self.basis != "code":
            raise InputError(
                "strategy.logicals names the code's own logical qubits, so it needs basis=code."
            )
        self.check_logicals(logicals)
        return tuple(logicals)

    def map(
        self, label: str, work: Callable[[_Job], _Result], jobs: Iterable[_Job]
    ) -> Iterator[_Result]:
        """Results in order, so that a design never depends on the number of workers."""
        jobs = list(jobs)
        self.progress(label, 0, len(jobs))
        pool = ThreadPoolExecutor(self.workers)
        try:
            for done, result in enumerate(pool.map(work, jobs), start=1):
                self.progress(label, done, len(jobs))
                yield result
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def map_batch(
        self, label: str, work: Callable[[int], _Result], batch: int, size: int, total: int
    ) -> Iterator[_Result]:
        """As `map`, over one batch of `total` numbered jobs, with progress counted over all."""
        first = batch * size
        task = replace(self, progress=lambda _, done, __: self.progress(label, first + done, total))
        return task.map(label, work, range(first, first + size))


class Strategy(Protocol):
    """A frozen dataclass of options that searches for a design."""

    def search(self, task: DesignTask) -> Search: ...
