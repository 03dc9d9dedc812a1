"""The first stage of a run: build the code, then find its round and design, or fetch them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain

from codes import CssCode, InputError, Round
from codes.schedules.coloring import coloring_round
from runner.analysis.score import score_design
from runner.api.cache import Unsaved, cached_design, cached_round
from runner.api.console import Console
from runner.api.identity import design_key, design_origin, round_key
from runner.api.memory import check_analysis
from runner.api.stages import build_device, check_rule
from runner.circuit.program import build_program
from runner.circuit.verify import verify, verify_basis
from runner.design.model import Design
from runner.design.strategies.saved import Saved
from runner.design.task import DesignTask, Search, Strategy
from runner.noise import Device, Part
from runner.noise.chip import Use, always_needed, optional
from runner.noise.listing import HIGHEST_RATE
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
    whole = build_device(settings, code)
    find = partial(_design_on, settings, code, schedule, store, console)
    searched_on, (search, path) = _without_unused_links(find, whole, code)
    # The search hears of dead parts only if they are in its way, so that others change nothing.
    if whole.chip.unusable(_optional_uses(search.design)):
        dead = [Part(*use, HIGHEST_RATE) for use in whole.chip.unusable(optional(code))]
        searched_on = replace(whole, parts=tuple(sorted([*whole.parts, *dead])))
        search, path = find(searched_on)
        whole.chip.require(_optional_uses(search.design))
    whole.chip.warn_of_gaps(chain(always_needed(code, whole.gates), _optional_uses(search.design)))
    if searched_on.strength != whole.strength:  # which is what the tables scale candidates by
        share = searched_on.strength / whole.strength
        search = replace(search, candidates=tuple(scaled(c, share) for c in search.candidates))
    return search, path


def _without_unused_links(
    find: Callable[[Device], tuple[Search, str]], whole: Device, code: CssCode
) -> tuple[Device, tuple[Search, str]]:
    """Few designs join two data qubits. Such couplers count only if a design would use one."""
    links = {part for part in whole.parts if len(part.qubits) == 2 and max(part.qubits) < code.n}
    plain = whole.without(links)
    found = find(plain)
    if links and found[0].design.data_gates:
        steered = find(whole)
        used = _optional_uses(found[0].design) + _optional_uses(steered[0].design)
        if not {part[:2] for part in links}.isdisjoint(used):
            return whole, steered
    return plain, found


def _optional_uses(design: Design) -> list[Use]:
    """The parts that this design needs, and another of its code might not."""
    hooks = [design.code.n + hook.check for hook in design.hooks if design.rotation == "z"]
    pairs = sorted({tuple(sorted(pair)) for pair in design.data_gates})
    return [*(("1q", (ancilla,)) for ancilla in hooks), *(("2q", pair) for pair in pairs)]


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
    build_device(settings, code)  # reads the calibration table
    check_analysis(code, settings.rounds)
