"""The tightest timing of gates whose order on every wire is given.

Each order is a difference constraint between two moments. At a given period, the earliest timing
is therefore a longest path, and the shortest period is found by bisection.
"""

from bisect import bisect_left

import numpy as np

from codes.kernels import Ints
from codes.schedules.round import ANCILLA_TURNAROUND, COUNTED_ROUNDS, Round

_PERIODS = 4  # tried from the shortest up: a longer one may need fewer layers


def compact_round(gates: Ints) -> Round:
    """The shallowest round in which the rows (check, qubit) keep their order on each wire."""
    on_ancillas, ancilla_ends = _neighbours(gates[:, 0])
    on_qubits, qubit_ends = _neighbours(gates[:, 1])
    pairs = np.vstack([on_ancillas, on_qubits, ancilla_ends, qubit_ends])
    counts = [len(on_ancillas) + len(on_qubits), len(ancilla_ends), len(qubit_ends)]

    def gaps(period: int) -> Ints:
        # Each wire's last gate precedes its first of the next round.
        return np.repeat([1, 1 + ANCILLA_TURNAROUND - period, 1 - period], counts)

    def timing(period: int, limit: int) -> Ints | None:
        return _earliest(np.zeros(len(gates), np.int64), pairs, gaps(period), limit)

    loosest = timing(len(gates) + ANCILLA_TURNAROUND, len(gates))
    assert loosest is not None
    layers = int(loosest.max()) + 1
    enough, limit = layers + ANCILLA_TURNAROUND, 2 * layers
    shortest = bisect_left(range(enough), True, key=lambda p: timing(p, limit) is not None)
    rounds = []
    for period in sorted({*range(shortest, shortest + _PERIODS), enough}):
        moments = timing(period, limit)
        assert moments is not None
        # Backwards from each check's last gate, so that no ancilla starts early only to wait.
        latest, last = np.full(len(gates), moments.max()), ancilla_ends[:, 0]
        latest[last] = moments[last]
        backwards = _earliest(-latest, pairs[:, ::-1], gaps(period), 0)
        assert backwards is not None
        rounds.append(Round.overlapping(np.column_stack([-backwards, gates])))
    return min(rounds, key=lambda round_: (round_.depth_of(COUNTED_ROUNDS), round_.period))


def _neighbours(wires: Ints) -> tuple[Ints, Ints]:
    """Rows (gate, next gate on its wire), and a row (last gate, first gate) per wire."""
    order = np.argsort(wires, kind="stable")
    same = np.diff(wires[order]) == 0
    firsts, lasts = order[np.append(True, ~same)], order[np.append(~same, True)]
    return np.column_stack([order[:-1], order[1:]])[same], np.column_stack([lasts, firsts])


def _earliest(moments: Ints, pairs: Ints, gaps: Ints, limit: int) -> Ints | None:
    """Delay gates until each pair is its gap apart (Bellman–Ford). None if that passes `limit`."""
    before, after = pairs.T
    for _ in range(len(moments) + 1):
        due = moments[before] + gaps
        late = due > moments[after]
        if not late.any():
            return moments
        np.maximum.at(moments, after[late], due[late])
        if moments.max() > limit:
            break
    return None
