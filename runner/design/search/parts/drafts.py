"""From a code to drafts with several rotations to a state."""

import math
from typing import NamedTuple

import numpy as np

from codes import CssCode, InputError, gf2
from codes.gf2 import Bits
from codes.kernels import Floats
from codes.logicals import light_logicals
from runner.design.model import Design, Hook, WideHook, spell_bases
from runner.design.search.harm import Harm
from runner.design.search.injection_points import EXPOSED_QUBIT_ERROR, InjectionPoints
from runner.design.search.kernel_data import Lists, signed_words
from runner.design.search.parts.annealer import Annealer, Goal, anneal
from runner.design.search.parts.estimate import Model, Scratch
from runner.design.search.parts.layout import NO_CHECK, OUTSIDE, Graph, Layout
from runner.design.search.random_stream import RandomStream
from runner.design.search.selection import TRIALS
from runner.design.task import DesignTask
from runner.noise import REFERENCE_P

_AUTO_STATES = 12  # each state more keeps a tenth fewer of the attempts
_ELIMINATIONS, _PER_ELIMINATION = 400, 12  # for candidate operators, on up to 150 qubits
_SPARE_WEIGHT = 3  # a candidate may be so much heavier than the lightest
_STEPS_PER_STATE, _STAGES = 5_000, 30  # of one restart, on up to 150 qubits
# These are in units of REFERENCE_P, as is a state's least error: about 1.4 with three hooks.
_HOT, _COLD = 0.6, 0.02
# The most that `states=auto` lets one more state add to the error. Under any other value the reward
# rises through the stages: early on it lets poor states go, and in the end it keeps any.
_WORTH_A_STATE, _WORTH_ANY = 5.0, 1e4


class _Found(NamedTuple):
    layout: Layout
    error: float
    logical_pivots: np.ndarray

    @property
    def states(self) -> int:
        return int(self.layout.filled.sum())


def multi_rotation_drafts(
    task: DesignTask, parts: int, rotation: str, logicals: tuple[int, ...] | None, effort: float
) -> list[Design]:
    """`logicals` are those that must be filled, in the code's own basis."""
    code, open_ended = task.code, logicals is None and task.states == "auto"
    if (rank := gf2.rank(code.hx)) < parts - 1:
        raise InputError(
            f"strategy.parts={parts} needs {parts - 1} independent X checks to see which rotations "
            f"fired, and {code.name} has {rank}. Use strategy=mixed."
        )
    limits = {"auto": min(code.k, _AUTO_STATES), "max": code.k}
    most = len(logicals) if logicals else limits.get(str(task.states)) or int(task.states)
    own = logicals or (tuple(range(code.k)) if task.basis == "code" else ())
    points = _edges(task, rotation)
    model, graph = _model(points, parts, own, len(own) or most), _graph(code)
    operators, choices = _candidates(task, own, most, effort)
    size = max(1, code.n / 150)
    steps = math.ceil(effort * _STEPS_PER_STATE * min(most, _AUTO_STATES) / size**2 / _STAGES)

    def restart(number: int) -> _Found:
        layout = Layout.empty(len(choices), parts, code.n, len(code.hz))
        kept, scratch = Layout.empty(2, parts, code.n, 0), Scratch.of(model, layout)
        random = RandomStream.seeded_by(np.random.default_rng([task.seed, number]))
        left = np.zeros(code.n + 1, np.int64)
        annealer = Annealer(model, graph, operators, choices, layout, scratch, kept, left, random)
        last = _WORTH_A_STATE if open_ended else _WORTH_ANY
        rewards = _WORTH_A_STATE + (last - _WORTH_A_STATE) * np.linspace(0, 1, _STAGES) ** 8
        for temperature, reward in zip(np.geomspace(_HOT, _COLD, _STAGES), rewards, strict=True):
            scaled = {"reward": REFERENCE_P * reward, "temperature": REFERENCE_P * temperature}
            first = 1 / model.harm.unit
            goal = Goal.new(most=most, first_reward=first, steps=max(steps, most), **scaled)
            error = anneal(annealer, goal)
        return _Found(layout, error, scratch.logical_pivots)

    restarts = range(max(2, TRIALS.of(task, effort) // 2))
    found = list(task.map("Choosing the parts", restart, restarts))
    reward = REFERENCE_P * (_WORTH_A_STATE if open_ended else _WORTH_ANY)
    found.sort(key=lambda each: (not each.states, each.error - reward * each.states))
    states = found[0].states if open_ended else max(each.states for each in found)
    if not states or (states < most and (logicals or isinstance(task.states, int))):
        raise InputError(_too_few(task, parts, states, most))
    return [_draft(task, points, each) for each in found if each.states == states]


def _too_few(task: DesignTask, parts: int, states: int, wanted: int) -> str:
    return (
        f"strategy=multi_rotation found room for {states} of {wanted} states in {task.code.name}"
        f"{' with basis=code' * (task.basis == 'code')}. Each needs a Z̄ that splits into {parts} "
        "parts, each within a Z check, which the X checks can tell from all the others. Ask for "
        "fewer states or parts, raise strategy.effort, or use strategy=mixed."
    )


def _edges(task: DesignTask, rotation: str) -> InjectionPoints:
    """A hook's own error rests on its best coupler, so it is found for each coupler by itself."""
    check, qubit = np.nonzero(task.code.hz)
    return InjectionPoints(task.code, task.device, np.column_stack([qubit, qubit, check]), rotation)


def _hook_faults(points: InjectionPoints) -> Floats:
    faults = np.zeros((len(points.code.hz) + 1, points.code.n))  # the last row is NO_CHECK's
    faults[points.hooks[:, 2], points.hooks[:, 0]] = points.hook_errors
    return faults


def _model(points: InjectionPoints, parts: int, own: tuple[int, ...], slots: int) -> Model:
    code, harm = points.code, Harm.of(parts)
    wanted = np.isin(np.arange(code.k), own) | (not own)
    checks, logicals = signed_words(code.hx.T).T, signed_words(code.lx.T * wanted).T
    fields = np.zeros((math.ceil(slots / harm.fields), code.n), np.int64)
    return Model(
        columns=np.ascontiguousarray(np.vstack([checks, logicals, fields])),
        logical_word=len(checks),
        part_word=len(checks) + len(logicals),
        logicals=np.array(own, np.int64),
        qubit_faults=points.site_errors,
        hook_faults=_hook_faults(points),
        zero_price=EXPOSED_QUBIT_ERROR,
        harm=harm,
    )


def _graph(code: CssCode) -> Graph:
    check, qubit = np.nonzero(code.hz)
    return Graph(Lists.by_key(check, qubit, len(code.hz)), Lists.by_key(qubit, check, code.n))


def _candidates(
    task: DesignTask, own: tuple[int, ...], slots: int, effort: float
) -> tuple[Lists, np.ndarray]:
    """Light Z̄ operators, and the range of them that each slot may take."""
    code, rng = task.code, np.random.default_rng([task.seed, 0, 3])
    count = _ELIMINATIONS * effort**0.5 / max(1, code.n / 150) ** 2

    def light(checks: Bits, partners: Bits, known: Bits, eliminations: float) -> Bits:
        orders = [rng.permutation(code.n) for _ in range(math.ceil(eliminations))]
        found = np.vstack([known, light_logicals(checks, partners, orders, _PER_ELIMINATION)])
        return found[found.sum(axis=1) <= found.sum(axis=1).min() + _SPARE_WEIGHT]

    if not own:
        # The code's own operators are among them, so that a heavy logical qubit can be filled too.
        groups = [np.vstack([light(code.hx, code.lx, code.lz[:0], count), code.lz])]
    else:
        others = [np.vstack([code.hx, np.delete(code.lx, i, axis=0)]) for i in own]
        groups = [
            light(checks, code.lx[[i]], code.lz[[i]], 4 * count / len(own))
            for i, checks in zip(own, others, strict=True)
        ]
    ends = np.cumsum([len(group) for group in groups])
    choices = np.column_stack([np.append(0, ends[:-1]), ends]).repeat(1 if own else slots, axis=0)
    row, qubit = np.nonzero(np.vstack(groups))
    return Lists.by_key(row, qubit, int(ends[-1])), choices


def _draft(task: DesignTask, points: InjectionPoints, found: _Found) -> Design:
    code, layout, faults = task.code, found.layout, _hook_faults(points)
    slots, zero = np.flatnonzero(layout.filled), layout.zero_for > 0
    hooks: list[tuple[Hook | WideHook, int]] = []
    sites: list[tuple[int, int]] = []
    for state, slot in enumerate(slots):
        for part, check in enumerate(layout.checks[slot].tolist(), start=1):
            qubits = np.flatnonzero(layout.roles[slot] == part)
            if check == NO_CHECK:
                sites.append((int(qubits[0]), state))
                continue
            # The best coupler comes last, as a zz rotation acts on b.
            *more, a, b = qubits[np.argsort(-faults[check, qubits], kind="stable")].tolist()
            place = (a, b, len(code.hx) + check, 0)
            hooks.append((WideHook(*place, tuple(more)) if more else Hook(*place), state))

    lz = (layout.roles[slots] != OUTSIDE).astype(np.uint8)
    # Each X̄ avoids the qubits in |0⟩, and is made of the same X̄'s as the estimate took.
    rows = np.vstack([code.hx, code.lx[gf2.unpack(found.logical_pivots, code.k) == 1]])
    conditions = np.vstack([gf2.overlaps(lz, rows), rows.T[zero]])
    factors = gf2.solve(conditions, np.eye(len(lz), len(conditions), dtype=np.uint8))
    assert factors is not None  # the estimate has found a pivot for each state
    qubits_in_place = tuple(site for site, _ in sites)
    return Design(
        code,
        task.schedule,
        spell_bases(~zero, qubits_in_place),
        gf2.overlaps(factors, rows.T),
        lz,
        qubits_in_place,
        hooks=tuple(hook for hook, _ in hooks),
        rotation=points.rotation,
        rotated_states=tuple(state for _, state in hooks + sites),
    )
