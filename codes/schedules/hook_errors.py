"""An estimate of the error that a round leads to, quick enough to search by.

A fault on an ancilla spreads to the qubits that its check has yet to touch. Such a hook error
harms in so far as it covers a light logical operator. A decoder fails on an operator with a chance
of about the product of 2√p over the faults that make it up (Bhattacharyya's bound), and that is
summed here over light operators, each made of errors on single qubits and at most one hook error.

A *risk* is a part of that sum, in units of the lightest operator's term, which may underflow.
"""

import math

import numpy as np
import scipy.sparse

from codes.css import CssCode
from codes.gf2 import Bits
from codes.kernels import Floats, Ints
from codes.logicals import light_logicals
from codes.schedules.round import ANCILLA_TURNAROUND, Round, gate_span
from codes.schedules.symmetry import Orbits

_P = 1e-3  # rounds are compared under uniform noise of this strength
# A hook error's factor: 8 of a CX's 15 faults put a given kind of error on a qubit.
_HOOK_FACTOR = 2 * math.sqrt(8 / 15 * _P)
# Of all a round's faults, about this share put it on a data qubit: 8/15 of the gates' and 2/3 of
# the idle moments', but none of the resets' and measurements'.
_DATA_SHARE = 0.45
_MOST_FACTOR = 0.5  # so that a heavier operator counts for less, however dense the checks
_SAMPLED_SHARE = 0.05  # of the bound, the part that sampling finds in three rounds
_OPERATORS, _PER_TRIAL = 4000, 32  # the lightest that are kept of each type, and of each trial
_TRIALS, _TRIAL_WORK = 600, 5e10  # eliminations at most, and their total of n³
_OUTSTANDING = 4  # times the median risk of the hook errors of a check
_TABLE_LIMIT = 1 << 21  # entries; checks too heavy to fit keep the order that they are given
NO_TABLE = -1  # the offset of such checks

HookError = tuple[list[int], list[int]]  # the orbits of a check before a fault, and those after


class HookErrorEstimate:
    """A sample of a code's light logical operators, and what they make of each hook error."""

    def __init__(self, code: CssCode, rng: np.random.Generator) -> None:
        self.code = code
        self._operators = (
            _light_operators(code.hz, code.lz, rng),
            _light_operators(code.hx, code.lx, rng),
        )
        self._distance = min(int(rows.sum(axis=1).min()) for rows in self._operators)
        # The faults of a good round: its gates, two idle moments a qubit, resets and measurements.
        self._faults = int(code.checks.sum()) + 2 * code.n + ANCILLA_TURNAROUND * len(code.checks)
        qubit_error = _DATA_SHARE * _P * self._faults / code.n
        self._qubit_factor = min(_MOST_FACTOR, 2 * math.sqrt(qubit_error))
        self.risk_without_hooks = sum(
            float((self._qubit_factor ** (rows.sum(axis=1) - self._distance)).sum())
            for rows in self._operators
        )
        # What one more fault adds, as the sum grows with the faults to the power d/2.
        self.idle_risk = self.risk_without_hooks * self._distance / 2 / self._faults
        entries = 2.0 ** np.minimum(np.sort(code.checks.sum(axis=1)), _TABLE_LIMIT.bit_length())
        self._widest = np.log2(entries[np.cumsum(entries) <= _TABLE_LIMIT].max(initial=1))

    def tables(self, orbits: Orbits) -> tuple[Ints, Floats]:
        """An offset per class of checks, and the risk of each hook error.

        The risk of a fault stands at its class's offset plus the `bits` of the orbits before it.
        """
        code, classes = self.code, orbits.check_classes
        widths = np.bincount(orbits.ends[:, 0])
        sizes = (widths <= self._widest).astype(np.int64) << widths
        offsets = np.where(sizes > 0, np.cumsum(sizes) - sizes, NO_TABLE)
        bits = np.where(sizes[orbits.ends[:, 0]] > 0, orbits.bits, 0)
        check, qubit = orbits.gates.T
        marks = scipy.sparse.csc_array((bits[orbits.of_gate], (qubit, check)), code.checks.T.shape)
        marks.eliminate_zeros()
        risks = np.zeros(sizes.sum())
        for rows, start, stop in zip(
            self._operators, (0, len(code.hx)), (len(code.hx), None), strict=True
        ):
            shared = (rows @ marks[:, start:stop]).tocoo()
            outside = rows.sum(axis=1)[shared.row] - np.bitwise_count(shared.data)
            places = offsets[classes[start + shared.col]] + shared.data
            factors = self._qubit_factor ** (outside - self._distance)
            np.add.at(risks, places, _HOOK_FACTOR * factors)
        for width in np.unique(widths[sizes > 0]).tolist():
            places = offsets[widths == width, None] + np.arange(1 << width)
            risks[places] = self._by_hook_error(risks[places], width)
        return offsets, risks

    def worst_hooks(self, orbits: Orbits) -> list[HookError]:
        """For each class of checks, its worst hook error, if that stands out."""
        offsets, risks = self.tables(orbits)
        worst = []
        for offset, members in zip(offsets.tolist(), orbits.wires, strict=False):
            table = risks[:0] if offset == NO_TABLE else risks[offset:][: 1 << len(members)]
            if table.any() and table.max() > _OUTSTANDING * np.median(table[table > 0]):
                inside = orbits.bits[members] & table.argmax() > 0
                worst.append(
                    (np.compress(inside, members).tolist(), np.compress(~inside, members).tolist())
                )
        return worst

    def error(self, round_: Round, hook_risk: float) -> float:
        """The wrong states of an injection, each of error about p, and of the rounds after it."""
        code = self.code
        first, last = gate_span(round_.gates, 1, len(code.checks))
        idle = (last - first + 1).sum() - len(round_.gates)
        noise = (code.n * round_.period + ANCILLA_TURNAROUND * len(code.checks)) / self._faults
        lightest = min(1, self._qubit_factor * math.sqrt(noise)) ** self._distance
        injection = code.k * _P * (noise + idle / self._faults)
        return injection + _SAMPLED_SHARE * lightest * (self.risk_without_hooks + hook_risk)

    def _by_hook_error(self, table: Floats, width: int) -> Floats:
        """From operators by their part in a check, to hook errors: each qubit amiss is a fault."""
        masks = np.arange(1 << width)
        for bit in range(width):
            table = table + self._qubit_factor * table[:, masks ^ (1 << bit)]
        # The check itself turns a hook error into its complement. One on one qubit is no hook.
        weights = np.bitwise_count(masks)
        return (table + table[:, ::-1]) * ((weights > 1) & (weights < width - 1))


def _light_operators(
    checks: Bits, partners: Bits, rng: np.random.Generator
) -> scipy.sparse.csr_array:
    """Logical operators that commute with `checks`, from eliminations in random orders."""
    n = checks.shape[1]
    trials = int(min(_TRIALS, n * n / 16, _TRIAL_WORK / n**3))
    # The qubits' own order, which usually keeps the matrix sparse, is all that a huge code gets.
    orders = [None, *(rng.permutation(n) for _ in range(trials))]
    found = light_logicals(checks, partners, orders, _PER_TRIAL)
    kept = np.argsort(found.sum(axis=1), kind="stable")[:_OPERATORS]
    return scipy.sparse.csr_array(found[kept]).astype(np.int64)
