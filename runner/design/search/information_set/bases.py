"""The bases of the qubits that no operator needs: protect the others, and then fix most checks.

It is the problem of runner/design/objectives.py, annealed because there are many drafts to solve.
"""

import numpy as np
from numpy.typing import NDArray

from codes import CssCode, structs
from codes.kernels import Floats, Ints, i64, kernel, subroutine
from codes.structs import struct
from runner.design.model import fixable_checks
from runner.design.search.kernel_data import Lists
from runner.design.search.random_stream import RandomStream, random_below, random_exponential

_FIXED_CHECK = 0.3  # the reward for one, where an exposed qubit costs 1
_HOT, _COLD, _STEPS_PER_CHECK = 0.7, 0.05, 150

_Mask = NDArray[np.bool_]


@struct
class _Bases:
    """Only the checks that could be fixed are listed."""

    in_x: Ints  # per check: 0 or 1
    qubits: Lists  # per check
    checks: Lists  # per qubit
    prices: Floats  # per qubit: of leaving it exposed
    plus: Ints  # per qubit: 0 or 1
    wrong: Ints  # per check: how many of its qubits are in the other basis
    cover: Ints  # per qubit: how many fixed checks hold it
    flipped: Ints  # the qubits that the present step changed
    random: RandomStream


def choose_bases(
    code: CssCode, plus: _Mask, zero: _Mask, barred: _Mask, prices: Floats, rng: np.random.Generator
) -> _Mask:
    """Which qubits start in |+⟩. `plus` must and `zero` must not. No fixed check holds `barred`."""
    rows = np.flatnonzero(fixable_checks(code, ~zero & ~barred, ~plus & ~barred, ()))
    check, qubit = np.nonzero(code.checks[rows])
    in_x = rows < len(code.hx)
    wrong = np.bincount(check[in_x[check] != plus[qubit]], minlength=len(rows))
    bases = _Bases(
        in_x=in_x.astype(np.int64),
        qubits=Lists.by_key(check, qubit, len(rows)),
        checks=Lists.by_key(qubit, check, code.n),
        prices=prices,
        plus=plus.astype(np.int64),
        wrong=wrong,
        cover=np.bincount(qubit[wrong[check] == 0], minlength=code.n),
        flipped=np.zeros(code.n, np.int64),
        random=RandomStream.seeded_by(rng),
    )
    _anneal(bases, _STEPS_PER_CHECK * len(rows))
    return bases.plus == 1


@kernel
def _anneal(given: _Bases, steps: int) -> None:
    """A step fixes one check, by putting all of its qubits in its basis."""
    bases = structs.reference(given)
    for step in range(steps):
        check, change, count = random_below(bases.random, len(bases.in_x)), 0.0, 0
        for index in range(bases.qubits.starts[check], bases.qubits.starts[check + 1]):
            qubit = bases.qubits.items[index]
            if bases.plus[qubit] != bases.in_x[check]:
                change += _flip(bases, qubit)
                bases.flipped[count] = qubit
                count += 1
        temperature = _HOT + (_COLD - _HOT) * step / steps
        if change > temperature * random_exponential(bases.random):
            for index in range(count):
                _flip(bases, bases.flipped[index])


@subroutine
def _flip(bases: _Bases, qubit: int) -> float:
    """Put a qubit in the other basis, and return the change in cost."""
    bases.plus[qubit] ^= 1
    change = 0.0
    for index in range(bases.checks.starts[qubit], bases.checks.starts[qubit + 1]):
        check = bases.checks.items[index]
        was_fixed = bases.wrong[check] == 0
        bases.wrong[check] += 1 if bases.plus[qubit] != bases.in_x[check] else -1
        gained = i64(bases.wrong[check] == 0) - i64(was_fixed)
        if gained:
            change -= _FIXED_CHECK * gained
            for place in range(bases.qubits.starts[check], bases.qubits.starts[check + 1]):
                other = bases.qubits.items[place]
                was_exposed = bases.cover[other] == 0
                bases.cover[other] += gained
                change += bases.prices[other] * (i64(bases.cover[other] == 0) - i64(was_exposed))
    return change
