"""The search behind `multi_rotation`: split light Z̄ operators into parts (arXiv:2408.14848).

A state's Z̄ is written as m *parts* times some qubits that start in |0⟩. Every other qubit starts
in |+⟩. A part of one qubit is rotated in place. A larger one lies within a Z check, and is rotated
by a hook on that check.

The X checks that avoid the qubits in |0⟩, and products that do, are the fixed stabilizers. Two
things are asked of them. They must see every set of parts but a state's whole Z̄, or the branches
would interfere: the *rank condition*. And few faults should equal a part, or complete several parts
to a Z̄. Each qubit in |0⟩ costs one fixed stabilizer, so states share those qubits where they can.

    layout.py     the parts and qubits in |0⟩ of all states, and the move that draws one anew
    estimate.py   the rank condition and the error of a layout, from one elimination
    annealer.py   the Metropolis steps
    drafts.py     the candidate operators, the restarts, and a layout turned into a draft
"""
