"""Which checks are X and which are Z.

Two checks are of one type if they have the same axis on a qubit that they share. That splits each
connected *block* of checks in two, and the way that the gates are written says which half is X.
"""

from collections import Counter

from codes.io.circuits.wires import GateEnd, Segment, Wires, X, Y, Z, refusal
from codes.schedules.crossings import by_qubit


def typed_blocks(
    wires: Wires, checks: dict[int, Segment], prepared: dict[int, int]
) -> list[dict[int, int]]:
    """For each block, X or Z by ancilla. `checks` has one measurement by each ancilla."""
    gates = sorted((gate, ancilla) for ancilla, check in checks.items() for gate in check.gates)
    on_qubit = by_qubit((ancilla, gate.partner, gate) for gate, ancilla in gates)
    types: dict[int, int] = {}
    blocks = []
    for root in checks:
        if root in types:
            continue
        types[root], block = X, [root]
        for ancilla in block:
            for gate in checks[ancilla].gates:
                for neighbour, other in on_qubit[gate.partner]:
                    wanted = types[ancilla] ^ (gate.partner_axis != other.partner_axis)
                    if neighbour not in types:
                        types[neighbour] = wanted
                        block.append(neighbour)
                    elif types[neighbour] != wanted:
                        raise refusal(
                            _odd_one_out(checks, other).text,
                            "is part of a check that mixes X and Z, whichever data qubits are "
                            "taken to be behind Hadamards",
                        )
        typed = [(checks[ancilla], types[ancilla]) for ancilla in block]
        names = (Z, X) if _is_exchanged(wires, typed, prepared) else (X, Z)
        blocks.append({ancilla: names[types[ancilla]] for ancilla in block})
    return blocks


def _odd_one_out(checks: dict[int, Segment], otherwise: GateEnd) -> GateEnd:
    """The first gate whose axis is not that of most of its check."""
    for check in checks.values():
        usual = Counter(gate.partner_axis for gate in check.gates).most_common(1)[0][0]
        for gate in check.gates:
            if gate.partner_axis != usual:
                return gate
    return otherwise


def _is_exchanged(wires: Wires, typed: list[tuple[Segment, int]], prepared: dict[int, int]) -> bool:
    """Whether the circuit's author would call these X checks Z checks, and the reverse.

    CX gates say so. CZ gates do not: then the data's frame between rounds decides, if it is the
    same for all, and otherwise their frame at the start.
    """
    written: list[bool] = []
    between: list[bool] = []
    initial: list[bool] = []
    for check, kind in typed:
        for gate in check.gates:
            if gate.time in wires.written:
                written.append(wires.written[gate.time][gate.partner] != kind)
            times = (check.end or gate).time, prepared.get(gate.partner, 0)
            for votes, time in zip((between, initial), times, strict=True):
                if (axis := wires.frame(gate.partner, time).index(gate.partner_axis)) != Y:
                    votes.append(axis != kind)
    votes = written or (between if len(set(between)) == 1 else initial)
    return 2 * sum(votes) > len(votes)
