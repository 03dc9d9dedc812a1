"""The first stage of a run: build the code, then find its round and design, or fetch them."""

from dataclasses import replace
from functools import partial

from codes import CssCode, InputError, Round
from codes.schedules.coloring import coloring_round
from runner.analysis.score import score_design
from runner.api.cache import Unsaved, cached_design, cached_round
from runner.api.console import Console
from runner.api.identity import design_key, design_origin, round_key
from runner.api.memory import check_analysis
from runner.api.stages import check_rule
from runner.circuit.program import build_program
from runner.circuit.verify import verify, verify_basis
from runner.design.strategies.saved import Saved
from runner.design.task import DesignTask, Search, Strategy
from runner.noise import Device
from runner.options.settings import Settings
from runner.results.store import Store
from runner.results.tables import scaled


def build_code(
    settings: Settings, store: Store | None = None, console: Console | None = None
) -> tuple[CssCode, Round]:
    """The code and its round. What the code alone rules out is refused before any search."""
    strategy = settings.strategy.value
    saved = strategy.stored.design if isinstance(strategy, Saved) else None
    code = saved.code if saved else settings.code.value.build()
    _check(settings, code)
    if saved:
        return code, saved.schedule
    if settings.schedule == "coloring":
        return code, coloring_round(code)
    if settings.schedule == "native" and code.native_round:
        return code, code.native_round
    return code, _optimized(code, settings.seed, store or Unsaved(), console or Console(True))


def obtain_design(
    settings: Settings, code: CssCode, schedule: Round, store: Store, console: Console
) -> tuple[Search, str]:
    """The design and its file. Only the noise's proportions count, so a p sweep shares one."""
    whole: Device = settings.noise.value.device(code, settings.gates)
    find = partial(_design_on, settings, code, schedule, store, console)
    # Few designs join two data qubits. Such couplers count only if a design would use one.
    links = {part for part in whole.parts if len(part.qubits) == 2 and max(part.qubits) < code.n}
    plain = whole.without(links)
    search, path = find(plain)
    if links and search.design.data_gates:
        steered, steered_path = find(whole)
        pairs = {tuple(sorted(p)) for p in search.design.data_gates + steered.design.data_gates}
        if any(part.qubits in pairs for part in links):
            return steered, steered_path
    if plain.strength != whole.strength:  # which is what the tables scale candidates by
        share = plain.strength / whole.strength
        search = replace(search, candidates=tuple(scaled(c, share) for c in search.candidates))
    return search, path


def _design_on(
    settings: Settings, code: CssCode, schedule: Round, store: Store, console: Console, real: Device
) -> tuple[Search, str]:
    strategy: Strategy = settings.strategy.value
    device = settings.noise.value.scaled(real)
    origin = design_origin(settings, device)

    def search() -> Search:
        task = DesignTask(
            code,
            schedule,
            settings.states,
            settings.objective.value,
            device.rates,
            settings.seed,
            partial(score_design, rates=device),
            settings.workers,
            console.progress,
            device,
            settings.basis,
        )
        found = strategy.search(task)
        if settings.basis == "code":
            verify_basis(found.design, getattr(strategy, "logicals", None))
        with console.steps("Verifying the design", 1):
            # Two of its repeating rounds, to see that one fits after the other.
            verify(build_program(found.design, len(found.design.opening) + 2, settings.gates))
        return found

    return cached_design(
        store, design_key(settings, origin, code, schedule), origin, search, console
    )


def _optimized(code: CssCode, seed: int, store: Store, console: Console) -> Round:
    def search() -> Round:
        from codes.schedules.optimized import optimized_round  # its solver is slow to import

        with console.steps("Searching for a round", 1):
            return optimized_round(code, seed=seed)

    return cached_round(store, round_key(code, seed), search, console)


def _check(settings: Settings, code: CssCode) -> None:
    decoder = settings.decoder.value
    check_rule(settings, getattr(settings.strategy.value, "multi_rotation", False))
    if hasattr(decoder, "check_code"):
        decoder.check_code(code)
    if isinstance(settings.states, int) and settings.states > code.k:
        raise InputError(
            f"states={settings.states} is more than {code.name} holds: it has k = {code.k}."
        )
    if isinstance(settings.theta, tuple) and len(settings.theta) > code.k:
        raise InputError(
            f"theta lists {len(settings.theta)} angles, one per state, but {code.name} has "
            f"k = {code.k}."
        )
    settings.noise.value.device(code, settings.gates)  # reads the calibration table
    check_analysis(code, settings.rounds)
