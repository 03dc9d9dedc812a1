"""The timing of one round of syndrome extraction."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

COUNTED_ROUNDS = 3  # rounds are compared by the depth of so many, as an injection has
ANCILLA_TURNAROUND = 2  # moments between an ancilla's rounds: its measurement, and its reset


@dataclass(frozen=True, eq=False)
class Round:
    """One CX per row (moment, check, data qubit) of `gates`.

    Checks are numbered X first, then Z. An X ancilla is the control and a Z ancilla the target.
    Moment 0 of the next round is moment `period` of this one. Each qubit is reset in the moment
    before its first gate and each ancilla is measured in the moment after its last, unless the
    round is in `lockstep`: then all resets are at moment 0 and all measurements at `period - 1`.
    Gates may run past `period`, but on each qubit a round ends before the next one begins.
    """

    gates: NDArray[np.int64]
    period: int
    lockstep: bool = False

    @classmethod
    def repeating(cls, gates: Iterable[tuple[int, int, int]], *, lockstep: bool = False) -> "Round":
        """The round with the shortest period at which these gates, from moment 1, can repeat.

        Args:
            gates: A triple (moment, check, data qubit) for each CX.
            lockstep: Whether all resets share a moment, and all measurements another.

        Returns:
            A round whose last gate comes before the next round's first.

        >>> from codes import Round
        >>> gates = [(1, 0, 0), (2, 0, 1), (3, 1, 0), (4, 1, 1)]
        >>> Round.repeating(gates).period, Round.repeating(gates, lockstep=True).period
        (4, 6)
        """
        table = np.array(sorted(gates), np.int64).reshape(-1, 3)
        depth = int(table[:, 0].max(initial=0))
        if lockstep:
            return cls(table, depth + ANCILLA_TURNAROUND, lockstep)
        first, last = gate_span(table, 1, int(table[:, 1].max(initial=0)) + 1)
        used = last >= first
        longest = int((last[used] - first[used]).max(initial=0)) + 1
        return cls(table, max(depth, longest + ANCILLA_TURNAROUND))

    @classmethod
    def overlapping(cls, gates: NDArray[np.int64]) -> "Round":
        """These gates from moment 1, repeated as soon as each qubit is free again.

        Args:
            gates: A row (moment, check, data qubit) for each CX.

        Returns:
            A round that may still have gates to run when the next one begins.

        >>> import numpy as np
        >>> from codes import Round
        >>> schedule = Round.overlapping(np.array([(1, 0, 0), (2, 1, 0), (3, 1, 1), (5, 2, 1)]))
        >>> schedule.period, int(schedule.gates[-1, 0])
        (4, 5)
        """
        table = gates[np.lexsort(gates.T[::-1])]
        table[:, 0] += 1 - table[:1, 0]
        period = 1 + ANCILLA_TURNAROUND
        for column, pause in ((1, ANCILLA_TURNAROUND), (2, 0)):
            first, last = gate_span(table, column, int(table[:, column].max(initial=0)) + 1)
            period = max(period, int((last - first).max()) + 1 + pause)
        return cls(table, period)

    @property
    def depth(self) -> int:
        """The number of moments that hold a gate.

        >>> from codes import Round
        >>> Round.repeating([(1, 0, 0), (2, 0, 1)]).depth
        2
        """
        return self.depth_of(1)

    def depth_of(self, rounds: int) -> int:
        """The number of moments that hold a gate when the round runs `rounds` times.

        Args:
            rounds: How many times it runs.

        Returns:
            The depth, in which a moment that two rounds share counts once.

        >>> from codes import Round
        >>> Round.repeating([(1, 0, 0), (2, 0, 1)]).depth_of(3)
        6
        """
        starts = self.period * np.arange(rounds)
        return len(np.unique(np.add.outer(starts, np.unique(self.gates[:, 0]))))


def gate_span(gates: NDArray, column: int, size: int) -> tuple[NDArray, NDArray]:
    """First and last moment of each check (column 1) or qubit (2); first > last if it has none."""
    never = 1 << 40
    first, last = np.full(size, never), np.full(size, -never)
    np.minimum.at(first, gates[:, column], gates[:, 0])
    np.maximum.at(last, gates[:, column], gates[:, 0])
    return first, last
