"""How the strategies search for a design.

A state enters the code at an *injection point*. That is a *site*, a data qubit prepared in the
state; or a *hook*, a rotation of a Z check's ancilla while it holds the parity Z_a·Z_b of two data
qubits (arXiv:2302.12292). Every other data qubit starts in |+⟩ or |0⟩. A check whose qubits all
start in its own basis is *fixed*: its first outcome is known, so it catches preparation faults.
The *regions* S_X and S_Z are the qubits in |+⟩ and in |0⟩ that the logical operators may use.
A qubit of a logical operator that is under no fixed check is *exposed*.

A *draft* is a design with its bases, injection points and operators, but with round 1 not yet
timed. `annealed`, `hook` and `mixed` make drafts, and then select from them. Selection asks
nothing about where its drafts came from.

    injection_points.py  the possible hooks, and an estimate of each hook's and site's error
    regions/             the region search, which makes drafts
    information_set/     the search that makes them in the code's own basis
    operators.py         a draft's logical operators, from its regions and injection points
    selection.py         drafts in, the best retimed design out
    retiming/            the search for the order of round 1's gates
    propagation.py       what each fault of a circuit flips
    injectable.py        the paper's conditions on the code's own operators, for `noise_aware`
    kernel_data.py       records and lists for the compiled kernels
    random_stream.py     their random numbers

The cost of a hook is computed three times, each more exactly and for fewer designs:

1. `InjectionPoints.hook_errors` adds up the faults that no timing can avoid. It steers the region
   search and ranks the drafts.
2. retiming/fault_costs.py weighs the faults of round 1 as it is timed, a hook's among them.
3. runner/analysis/score.py weighs every fault of the whole circuit, and picks among the finalists.

Searches count *work*, a tally of their inner loops, and never seconds. So a seed gives the same
design on any machine. A change to a tally or to the order of random draws changes the designs.
"""
