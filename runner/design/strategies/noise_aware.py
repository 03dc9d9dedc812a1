"""The paper's noise-aware scheme (arXiv:2604.05126)."""

from dataclasses import dataclass
from itertools import chain, islice, product

import numpy as np

from codes import InputError
from runner.design.model import Design, fixable_checks, spell_bases
from runner.design.objectives import BasisProblem
from runner.design.search.injectable import Configuration, Logicals, Supports, maximal_sets
from runner.design.task import Candidate, DesignTask, Score, Search
from runner.registry import register

_AUTO_STATES = 4
_SETS_PER_CONFIGURATION = 100  # testing a set costs far less than scoring a configuration
_HINT_SETS = 5000
_FINALISTS, _RETRIES = 3, 4

_Scored = tuple[Design, Score]


@register("strategy", "noise_aware")
@dataclass(frozen=True)
class NoiseAware:
    """Keep the code's logical operators; choose logicals, sites and the remaining bases."""

    logicals: list[int] | None = None
    sites: list[int] | None = None
    budget: int | None = None  # the most configurations to score

    def __post_init__(self) -> None:
        if self.budget is not None and self.budget < 1:
            raise InputError(f"strategy.budget={self.budget} must be at least 1.")
        if self.sites is not None and (
            self.logicals is None or len(self.sites) != len(self.logicals)
        ):
            raise InputError(f"strategy.sites={self.sites} needs strategy.logicals, one per site.")

    def search(self, task: DesignTask) -> Search:
        supports = Supports(task.code)
        # The MILPs grow with the code, so a larger one can afford fewer.
        budget = self.budget or int(np.clip(400 * (150 / task.code.n) ** 2, 12, 400))
        if self.logicals is None:
            sets, complete = _injectable_sets(task, supports, max(budget, 400))
        else:
            sets, complete = [self._given(task, supports, self.logicals)], True
        if self.sites is None:
            everything = chain.from_iterable(map(supports.configurations, sets))
            configurations = list(islice(everything, budget + 1))
        else:
            configurations = [Configuration(sets[0], tuple(self.sites))]

        def evaluate(job: tuple[int, int]) -> _Scored:
            index, attempt = job
            rng = np.random.default_rng([task.seed, attempt]) if attempt else None
            design = _initialise(task, supports, configurations[index], rng)
            return design, task.score(design)

        indices = range(min(budget, len(configurations)))
        scored = list(task.map("Scoring configurations", evaluate, ((i, 0) for i in indices)))
        # The objective has many optima, and their true errors differ.
        finalists = sorted(indices, key=lambda i: _rank(scored[i]))[:_FINALISTS]
        retries = list(product(finalists, range(1, _RETRIES + 1)))
        for (i, _), again in zip(
            retries, task.map("Breaking ties", evaluate, retries), strict=True
        ):
            scored[i] = min(scored[i], again, key=_rank)
        candidates = tuple(Candidate.of(*pair) for pair in scored)
        return Search(
            min(scored, key=_rank)[0], candidates, complete and len(configurations) <= budget
        )

    def _given(self, task: DesignTask, supports: Supports, logicals: list[int]) -> Logicals:
        task.check_logicals(logicals)
        option, k = f"strategy.logicals={logicals}", task.code.k
        options = supports.site_options(logicals)
        if not supports.injectable(logicals):
            reason = "their overlaps have no compatible pairing"
            if not all(options):
                blocked = logicals[options.index(0)]
                reason = f"every possible site of logical {blocked} lies on another one's support"
            sets = maximal_sets(supports.enumerate_sets(k, _HINT_SETS) or [])
            largest = [str(list(s)) for s in sorted(sets, key=len, reverse=True)[:3]]
            hint = f" Maximal sets that can be include {', '.join(largest)}." if largest else ""
            raise InputError(f"{option} cannot be injected together: {reason}.{hint}")
        for logical, site, allowed in zip(logicals, self.sites or [], options, strict=False):
            choices = [q for q in range(task.code.n) if allowed >> q & 1]
            if site not in choices:
                raise InputError(
                    f"strategy.sites: qubit {site} cannot be the site of logical {logical}; "
                    f"choose from {choices}. Data qubits count from 0 here."
                )
        return tuple(logicals)


def _rank(scored: _Scored) -> tuple[float, float]:
    """First-order totals that differ only by rounding are a tie, for the fuller cost to settle."""
    return round(scored[1].total, 6), scored[1].cost


def _injectable_sets(
    task: DesignTask, supports: Supports, tries: int
) -> tuple[list[Logicals], bool]:
    """The injectable sets of the size asked for, lightest first, and whether that is all."""
    largest = {"auto": _AUTO_STATES, "max": task.code.k}.get(str(task.states)) or int(task.states)
    found = supports.enumerate_sets(largest, _SETS_PER_CONFIGURATION * tries)
    complete = found is not None
    if found is None:
        found = supports.sample_sets(largest, tries, np.random.default_rng(task.seed))
    size = task.count(max(map(len, found)), "noise_aware")
    return sorted((s for s in found if len(s) == size), key=supports.burden), complete


def _initialise(
    task: DesignTask,
    supports: Supports,
    configuration: Configuration,
    rng: np.random.Generator | None,
) -> Design:
    """Prepare the supports as Theorem 1 says, and let the objective choose the other bases."""
    code, (logicals, sites) = task.code, configuration
    lx, lz = code.lx[list(logicals)], code.lz[list(logicals)]
    pairs = supports.bell_pairs(configuration)
    on_x, on_z = lx.sum(axis=0) > 0, lz.sum(axis=0) > 0
    free, plus, zero = ~on_x & ~on_z, on_x & ~on_z, on_z & ~on_x
    for u, v in pairs:
        plus[u] = zero[v] = True

    rows = np.flatnonzero(fixable_checks(code, plus | free, zero | free, pairs))
    if rng is not None:
        rng.shuffle(rows)
    checks, is_x = code.checks[rows], rows < len(code.hx)
    protects = checks & np.where(is_x[:, None], plus, zero)
    chosen = task.objective.choose(BasisProblem(is_x, checks[:, free], protects[:, plus | zero]))
    plus |= free & checks[chosen & is_x].any(axis=0)
    return Design(code, task.schedule, spell_bases(plus, sites), lx, lz, sites, pairs)
