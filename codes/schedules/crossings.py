"""The rule that lets X and Z checks take turns on the same qubits.

An X check and a Z check *cross* on each data qubit that they share, and the one whose gate comes
first *leads* there. Exchanging the two gates of a crossing leaves behind a CX between the two
ancillas. These cancel in pairs, so a circuit measures both checks just if the X check leads at an
even number of their crossings.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

Gate = TypeVar("Gate")  # however the caller names a gate


def by_qubit(gates: Iterable[tuple[int, int, Gate]]) -> dict[int, list[tuple[int, Gate]]]:
    """From (check, qubit, gate): for each qubit in ascending order, its (check, gate) as given."""
    on_qubit = defaultdict(list)
    for check, qubit, gate in gates:
        on_qubit[qubit].append((check, gate))
    return dict(sorted(on_qubit.items()))


def crossings(
    x_gates: Mapping[int, Sequence[tuple[int, Gate]]],
    z_gates: Mapping[int, Sequence[tuple[int, Gate]]],
) -> dict[tuple[int, int], list[tuple[Gate, Gate]]]:
    """For each (X check, Z check) that cross, their (X gate, Z gate) on each qubit that they share.

    The X gate must lead in an even number of each list's pairs. The arguments are as `by_qubit`
    gives them. Results are in order of the qubits of `z_gates`, then of X gates, then of Z gates.
    """
    pairs = defaultdict(list)
    for qubit, z_here in z_gates.items():
        for x_check, x_gate in x_gates.get(qubit, ()):
            for z_check, z_gate in z_here:
                pairs[x_check, z_check].append((x_gate, z_gate))
    return dict(pairs)
