"""The search for settings that read every state's Ȳ: as few as it can find, and then the best.

Each setting starts from the best of a few guesses, and is annealed one letter at a time: first to
read more of the states that are left, and then to lower its error. That is estimated at code
capacity, as the outcomes that one wrong bit spoils, summed over the bits.

The settings follow from the design alone, so bits can be decoded on any machine and for any noise.
"""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from codes import gf2
from codes.kernels import Ints, inlined, kernel
from runner.circuit.setting import Setting
from runner.design.model import Design, prepared_in
from runner.design.search.random_stream import RandomStream, random_below, random_exponential
from runner.noise.channels import X, Y, Z
from runner.readout.tableau import Tableau, count_errors, count_unread, set_letter

_STEPS_PER_QUBIT = 400
_MOST_WORK = 2 * 10**7  # steps times qubits, as a step's time grows with the code
_ATTEMPTS = 6  # to read more states, each from the guess
# These were tuned on bicycle, surface and hypergraph product codes.
_WARM = 0.25  # the temperature while states are sought, in states
_STRAYING = 0.25  # what a letter then costs that differs from the guess, which has few errors
_HOT, _COLD = 1.0, 0.15  # while errors are lowered, in errors per square root of the states


def y_settings(design: Design) -> list[Setting]:
    """Each state is read by exactly one of them."""
    settings, left = [], np.arange(design.states)
    while len(left):
        tableau = Tableau.of(design.code, design.lx[left], design.lz[left])
        best = _best_letters(tableau, _guesses(design, left), len(left))
        _rank(tableau, best)
        unread = gf2.unpack(tableau.unread, len(left)) == 1
        letters = "".join("_XZY"[letter] for letter in best)
        settings.append(Setting(design, letters, "Y", tuple(left[~unread].tolist())))
        left = left[unread]
    return settings


def _best_letters(tableau: Tableau, guesses: Iterable[Ints], states: int) -> Ints:
    rank, stream, qubits = partial(_rank, tableau), RandomStream.new(), len(tableau.letters)
    steps = min(_STEPS_PER_QUBIT * qubits, _MOST_WORK // qubits)
    best = guess = min(guesses, key=rank)
    for _ in range(_ATTEMPTS):
        if rank(best)[0] == 0:
            break
        rank(guess)
        best = min(best, _read_more(tableau, guess, steps, stream), key=rank)
    unread, errors = rank(best)
    # Without errors there is nothing to tell a better setting from one of a lower distance.
    return _lower_errors(tableau, states - unread, steps, stream) if errors else best


def _guesses(design: Design, states: Ints) -> Iterator[Ints]:
    lx, lz = design.lx[states].astype(np.int64), design.lz[states].astype(np.int64)
    shared, prepared = lx & lz, np.where(prepared_in(design.bases, "Z"), Z, X)
    yield np.full(design.code.n, Y)  # a self-dual code keeps its whole distance
    for rest in (prepared, np.full(design.code.n, X)):
        # Each Z̄ as it is. X checks must then move the X̄'s off it, but for the qubits in Y.
        for in_y in (shared.any(axis=0), shared.argmax(axis=1)):
            letters = np.where(lz.any(axis=0), Z, rest)
            letters[in_y] = Y
            yield letters
    own = X * lx[0] + Z * lz[0]
    yield np.where(own, own, prepared)  # this reads one state for sure


def _rank(tableau: Tableau, letters: Ints) -> tuple[int, int]:
    """Give the tableau these letters, and count its unread states and its errors."""
    for qubit, letter in enumerate(letters.tolist()):
        set_letter(tableau, qubit, letter)
    return count_unread(tableau), count_errors(tableau)


@kernel(allocates=True)
def _read_more(tableau: Tableau, guess: Ints, steps: int, stream: RandomStream) -> Ints:
    """From the tableau's letters, which are the guess, to those that leave the fewest unread."""
    best = guess.copy()
    now = least = count_unread(tableau)
    for _ in range(steps):
        qubit, old = _change_a_letter(tableau, stream)
        unread = count_unread(tableau)
        strays = int(old == guess[qubit]) - int(tableau.letters[qubit] == guess[qubit])
        if unread - now + _STRAYING * strays > _WARM * random_exponential(stream):
            set_letter(tableau, qubit, old)
            continue
        now = unread
        if now < least:
            best, least = tableau.letters.copy(), now
        if now == 0:
            break
    return best


@kernel(allocates=True)
def _lower_errors(tableau: Tableau, states: int, steps: int, stream: RandomStream) -> Ints:
    """From the tableau's letters, which read so many `states`, and never by way of fewer."""
    best = tableau.letters.copy()
    now = least = count_unread(tableau), count_errors(tableau)
    for step in range(steps):
        temperature = (_HOT + (_COLD - _HOT) * step / steps) * states**0.5
        qubit, old = _change_a_letter(tableau, stream)
        unread = count_unread(tableau)
        new = unread, count_errors(tableau) if unread <= now[0] else 0
        if new > (now[0], now[1] + int(temperature * random_exponential(stream))):
            set_letter(tableau, qubit, old)
            continue
        now = new
        if now < least:
            best, least = tableau.letters.copy(), now
    return best


@inlined
def _change_a_letter(tableau: Tableau, stream: RandomStream) -> tuple[int, int]:
    """Returns the qubit, and the letter that it had."""
    qubit = random_below(stream, len(tableau.letters))
    old = tableau.letters[qubit]
    set_letter(tableau, qubit, (old + random_below(stream, 2)) % 3 + 1)
    return qubit, old
