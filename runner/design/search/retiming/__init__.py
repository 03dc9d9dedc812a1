"""Retiming: schedule round 1 of a draft anew. It decides nearly all of the error.

Round 1 is a set of *events*: its CX gates, and its hooks' rotations. A *timing* gives each event a
*slot*, which is a moment counted from the earliest that the search may use. An event takes two
*wires*, its ancilla and its data qubit, and no two events may share a wire and a slot.

A gate is *trivial* while its data qubit is still in the state of its check's own basis, and may
then be *dropped*. That removes its noise. It also lets round 2 catch the qubit's preparation fault,
which the gate would have copied into round 1's outcome.

A timing is *valid* if it meets every hard constraint: it then measures the same checks, and makes
the same states. The search packs a valid timing into as few moments as it can, and then anneals it
to lower the cost of its faults. The *plain* round 1, where it starts, is the code's own round with
each hook's check moved ahead of the X checks.

    events.py       the events, the plain round, and a timing turned into a design
    rules.py        the physics: which orders of events are valid, and which hide a fault
    constraints.py  those rules as arrays, and the test of whether one holds
    timing.py       a timing with its broken constraints, and the best move to repair one
    packing.py      the local search for the fewest moments
    signatures.py   what each fault flips and how likely it is, as far as no timing changes that
    fault_costs.py  the faults of a timing, kept up to date as its events move
    fault_table.py  those faults by syndrome, and what they cost
    annealer.py     the Metropolis steps, and the price of each cost
    round_one.py    all of that in order, from a draft to a retimed design
"""

from runner.design.search.retiming.round_one import Retimed, plain_round_one, retime_round_one

__all__ = ["Retimed", "plain_round_one", "retime_round_one"]
