"""The first stage of a run: build the code, then find its design or fetch it from the cache."""

from functools import partial
from typing import Any

from codes import CssCode, InputError, Round
from codes.schedules.coloring import coloring_round
from runner.analysis.score import score_design
from runner.api.console import Console
from runner.api.settings import Settings
from runner.circuit.program import build_program
from runner.circuit.verify import verify
from runner.design import storage
from runner.design.strategies.saved import Saved
from runner.design.task import DesignTask, Search, Strategy
from runner.digest import digest
from runner.installed import VERSION
from runner.results.store import Store


def build_code(settings: Settings) -> tuple[CssCode, Round]:
    if isinstance(strategy := settings.strategy.value, Saved):
        return strategy.stored.design.code, strategy.stored.design.schedule
    code = settings.code.value.build()
    native = code.native_round if settings.schedule == "native" else None
    return code, native or coloring_round(code)


def obtain_design(
    settings: Settings, code: CssCode, schedule: Round, store: Store, console: Console
) -> tuple[Search, str]:
    """The design and its file. Only the noise's proportions count, so a p sweep shares one."""
    if isinstance(settings.states, int) and settings.states > code.k:
        raise InputError(
            f"states={settings.states} is more than {code.name} holds: it has k = {code.k}."
        )
    if isinstance(settings.theta, tuple) and len(settings.theta) > code.k:
        raise InputError(
            f"theta lists {len(settings.theta)} angles, one per state, but {code.name} has "
            f"k = {code.k}."
        )
    strategy: Strategy = settings.strategy.value
    rates = settings.noise.value.reference_rates
    origin: dict[str, Any] = {
        "version": VERSION,
        "strategy": settings.strategy.identity,
        "objective": settings.objective.identity,
        "states": settings.states,
        "rates": rates._asdict(),
        "seed": settings.seed,
    }
    if isinstance(strategy, Saved):
        key = digest(settings.states, storage.describe_design(strategy.stored.design))
    else:
        key = digest(origin, storage.describe_code(code), storage.describe_round(schedule))
    path = f"designs/{key}.json"
    with store.lock(key, lambda: console.note("Waiting for another job's search for this design.")):
        if (store.root / path).exists():
            return storage.read_search(store.root / path), path
        score = partial(score_design, rates=rates)
        task = DesignTask(
            code,
            schedule,
            settings.states,
            settings.objective.value,
            rates,
            settings.seed,
            score,
            settings.workers,
            console.progress,
        )
        search = strategy.search(task)
        # Two of its repeating rounds, to see that one fits after the other.
        verify(build_program(search.design, len(search.design.opening) + 2))
        store.write(path, storage.to_json(search, origin).encode())
    return search, path
