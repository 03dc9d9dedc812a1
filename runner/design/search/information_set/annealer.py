"""Metropolis steps over information sets, and over the injection point of each state.

An exchange of pivots changes the class of just those points that meet the leaving pivot's row an
odd number of times. Their states lose them, and are offered the points that gain the right class.
A step is priced before the matrix is touched, so a rejected one has nothing to undo.
"""

import numpy as np

from codes import structs
from codes.bits import copy_words, count_bits, has_bit, lowest_bit
from codes.gf2 import Words
from codes.kernels import Floats, Ints, i64, inlined, kernel, subroutine
from codes.structs import struct
from runner.design.search.information_set.cost import (
    NO_CHECK,
    NO_POINT,
    Choice,
    Cost,
    base_cost,
    exposure_cost,
)
from runner.design.search.information_set.reduction import (
    NO_STATE,
    Reduction,
    add,
    exchange,
    list_bits,
    state_of,
    weight,
)
from runner.design.search.random_stream import RandomStream, random_below, random_exponential

_SWITCHING = 8  # one step in so many gives a state another point, and exchanges nothing
_MOST_LOST = 4  # an exchange that takes the points of more states is not worth pricing
_EXPOSURE_SLACK = 1.2  # a step is not expected to lower the cost of exposed qubits by more
_STEP_WORK, _PARTNER_WORK = 30, 2


@struct
class Annealer:
    reduction: Reduction
    cost: Cost
    starts: Ints  # per qubit: where its rows of `partners` begin
    partners: Ints  # rows (point, its other qubit)
    choice: Choice
    trial: Choice  # the choice that the present step proposes
    offers: Floats  # per state: the price of its point in the trial
    z_bar: Words  # scratch
    taken: Words  # a bit per Z check that has a hook in `choice`
    rotated: Words  # a bit per qubit of its points
    random: RandomStream
    temperature: float = 0.0
    base: float = 0.0
    exposure: float = 0.0
    work: int = 0


@kernel
def anneal_at(given: Annealer, temperature: float, work: int) -> float:
    """Take steps until `work` is done, and return the cost. Empty states first take any point."""
    annealer = structs.reference(given)
    reduction, random = annealer.reduction, annealer.random
    states, listed = len(annealer.offers), reduction.listed
    annealer.temperature, annealer.base = temperature, np.inf
    _copy(annealer.choice, annealer.trial)
    _try(annealer)
    for state in range(states):
        if annealer.choice.points[state] == NO_POINT:
            for index in range(list_bits(reduction.x_bars[state], listed)):
                if _filled(annealer.choice) < annealer.cost.goal:
                    _switch(annealer, state, listed[index])
    while annealer.work < work:
        annealer.work += _STEP_WORK + states
        if random_below(random, _SWITCHING) == 0:
            state = random_below(random, states)
            _switch(annealer, state, _random_bit(reduction.x_bars[state], random))
        else:
            entering = random_below(random, annealer.cost.n)
            leaving = _random_bit(reduction.columns[entering], random)
            if leaving >= 0 and leaving != entering:
                _exchange(annealer, entering, leaving)
    return annealer.base + annealer.exposure


@subroutine
def _exchange(annealer: Annealer, entering: int, leaving: int) -> None:
    reduction, choice, trial = annealer.reduction, annealer.choice, annealer.trial
    row, column = reduction.rows[leaving], reduction.columns[entering]
    change, states, holders = reduction.classes[entering], len(choice.points), 0
    for state in range(states):
        holders += has_bit(choice.z_bars[state], leaving)
    if change and holders > _MOST_LOST:
        return
    if change or holders:
        _copy(choice, trial)
        for state in range(states):
            point = choice.points[state]
            annealer.offers[state] = np.inf
            if has_bit(trial.x_bars[state], entering):
                add(trial.x_bars[state], row)
            if has_bit(trial.z_bars[state], leaving) and not has_bit(annealer.rotated, leaving):
                if change:
                    _empty(trial, state)
                    continue
                add(trial.z_bars[state], column)
            if point != NO_POINT:
                annealer.offers[state] = _price(annealer, point, trial.z_bars[state], state)
        annealer.work += states * len(row)
        if change:
            _offer_changed_points(annealer, entering, leaving)
        if not _try(annealer):
            return
    annealer.work += exchange(reduction, entering, leaving)


@subroutine
def _offer_changed_points(annealer: Annealer, entering: int, leaving: int) -> None:
    reduction, partners, trial = annealer.reduction, annealer.partners, annealer.trial
    classes, row, n = reduction.classes, reduction.rows[leaving], annealer.cost.n
    vacancies = annealer.cost.goal - _filled(trial)
    for index in range(list_bits(row, reduction.listed)):
        qubit = reduction.listed[index]
        own = classes[qubit] ^ classes[entering]
        first, end = np.uint64(annealer.starts[qubit]), np.uint64(annealer.starts[qubit + 1])
        annealer.work += _PARTNER_WORK * i64(end - first)
        for place in range(first, end):
            other = np.uint64(partners[place, 1])
            state = state_of(reduction, own ^ classes[other])
            if state == NO_STATE or (other < n and has_bit(row, other)):
                continue
            is_new = trial.points[state] == NO_POINT
            if vacancies or not is_new:
                _z_bar(annealer, partners[place, 0])
                add(annealer.z_bar, reduction.columns[entering])
                price = _price(annealer, partners[place, 0], annealer.z_bar, state)
                if price < annealer.offers[state]:
                    annealer.offers[state], vacancies = price, vacancies - is_new
                    _give(annealer, state, partners[place, 0])


@subroutine
def _switch(annealer: Annealer, state: int, qubit: int) -> None:
    """Offer a state one of its points on a qubit. If the goal is met, another state makes way."""
    classes, partners, choice = annealer.reduction.classes, annealer.partners, annealer.choice
    point, found = NO_POINT, 0
    for place in range(annealer.starts[qubit], annealer.starts[qubit + 1]):
        hashed = classes[qubit] ^ classes[partners[place, 1]]
        if hashed == annealer.reduction.wanted[state]:
            found += 1
            if random_below(annealer.random, found) == 0:
                point = partners[place, 0]
    annealer.work += _PARTNER_WORK * (annealer.starts[qubit + 1] - annealer.starts[qubit])
    if point == NO_POINT or point == choice.points[state]:
        return
    _copy(choice, annealer.trial)
    _z_bar(annealer, point)
    _give(annealer, state, point)
    while _filled(annealer.trial) > annealer.cost.goal:
        other = random_below(annealer.random, len(choice.points))
        if other != state:
            _empty(annealer.trial, other)
    _try(annealer)


@subroutine
def _try(annealer: Annealer) -> bool:
    """Make the trial the choice, if Metropolis accepts it."""
    cost, trial = annealer.cost, annealer.trial
    allowed = annealer.base + annealer.exposure
    allowed += annealer.temperature * random_exponential(annealer.random)
    base = base_cost(cost, trial)
    annealer.work += _STEP_WORK + len(trial.points) * (10 + 3 * len(annealer.z_bar))
    if not base + max(annealer.exposure - _EXPOSURE_SLACK, 0) < allowed:
        return False
    exposure = exposure_cost(cost, trial)
    annealer.work += cost.n * (2 + len(annealer.z_bar) // 2)
    if base + exposure >= allowed:
        return False
    annealer.base, annealer.exposure = base, exposure
    _copy(trial, annealer.choice)
    copy_words(cost.hooked, annealer.taken)
    copy_words(cost.rotated, annealer.rotated)
    return True


@subroutine
def _price(annealer: Annealer, point: int, z_bar: Words, state: int) -> float:
    """What a point would add to the cost, if the other states kept theirs. Exposure aside."""
    points, prices, own = annealer.cost.points, annealer.cost.prices, annealer.choice.points[state]
    price = points.prices[point] + prices.z_qubit * weight(z_bar)
    if point == own:
        return price
    check = points.checks[point]
    is_own_check = own != NO_POINT and points.checks[own] == check
    if check != NO_CHECK and has_bit(annealer.taken, check) and not is_own_check:
        return np.inf
    for place in range(2):
        qubit = points.qubits[point, place]
        if qubit < annealer.cost.n:
            if not has_bit(z_bar, qubit):
                return np.inf
            if has_bit(annealer.rotated, qubit):
                price += prices.shared * (not has_bit(annealer.choice.z_bars[state], qubit))
    return price


@inlined
def _z_bar(annealer: Annealer, point: int) -> None:
    qubits, columns = annealer.cost.points.qubits, annealer.reduction.columns
    a, b = qubits[point, 0], qubits[point, 1]
    for word in range(len(annealer.z_bar)):
        annealer.z_bar[word] = columns[a, word] ^ columns[b, word]


@inlined
def _give(annealer: Annealer, state: int, point: int) -> None:
    annealer.trial.points[state] = point
    copy_words(annealer.z_bar, annealer.trial.z_bars[state])


@inlined
def _empty(choice: Choice, state: int) -> None:
    choice.points[state] = NO_POINT
    choice.z_bars[state] = 0


@inlined
def _filled(choice: Choice) -> int:
    count = 0
    for state in range(len(choice.points)):
        count += choice.points[state] != NO_POINT
    return count


@subroutine
def _copy(source: Choice, target: Choice) -> None:
    copy_words(source.points, target.points)
    for state in range(len(source.points)):
        for word in range(source.z_bars.shape[1]):
            target.z_bars[state, word] = source.z_bars[state, word]
            target.x_bars[state, word] = source.x_bars[state, word]


@inlined
def _random_bit(words: Words, random: RandomStream) -> int:
    """The place of one of the 1s, or −1 if there is none."""
    skip = random_below(random, weight(words))
    for word in range(len(words)):
        bits = words[word]
        if skip < count_bits(bits):
            for _ in range(skip):
                bits &= bits - np.uint64(1)
            return 64 * word + lowest_bit(bits)
        skip -= count_bits(bits)
    return i64(-1)
