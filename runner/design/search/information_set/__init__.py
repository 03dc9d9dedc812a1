"""The search in the code's own basis: choose S_Z first, and see which injection points it gives.

S_Z is an *information set* of HX: rank(HX) qubits, the *pivots*, whose columns are independent.
Any other qubit q then makes a Z operator with some pivots that commutes with every X check. Its
*class* says which of the code's Z̄ that operator is the product of. Logical qubit i can take

- a site on a qubit whose class is i alone;
- a hook on two qubits whose classes add to i alone.

Its X̄ is the one that holds no pivot. Simulated annealing exchanges one pivot at a time, until each
state has a good injection point and few qubits are exposed. An *encoder*, a few CX gates between
data qubits, gives a site to any state that is left without a point.

    points.py     the hooks and sites on offer, and their prices
    reduction.py  HX and the X̄ reduced on the pivots, and the exchange of a pivot
    cost.py       what the annealer minimises
    annealer.py   the Metropolis steps
    restarts.py   temperatures, starting points, and how long to go on
    encoder.py    the CX gates for the states without a point
    bases.py      the bases of the qubits that no operator holds
    drafts.py     from the information sets found to drafts
"""

from runner.design.search.information_set.drafts import code_basis_drafts

__all__ = ["code_basis_drafts"]
