"""What a change of logical basis costs: CNOTs between the code's logical qubits."""

import numpy as np

from runner.design.model import Design


def logical_cnots(design: Design) -> list[tuple[int, int]]:
    """Gates (control, target) after which each state is on one of the code's own logical qubits.

    They come from a greedy elimination, so a shorter circuit may exist.
    """
    x, z = (part.copy() for part in design.basis_change)
    gates = []

    def cnot(control: int, target: int) -> None:
        x[:, target] ^= x[:, control]
        z[:, control] ^= z[:, target]
        gates.append((int(control), int(target)))

    while len(x):
        state = int((x.sum(axis=1) + z.sum(axis=1)).argmin())
        # X̄ and Z̄ anticommute, so they meet. Gather both on the qubit that the others use least.
        meeting = np.flatnonzero(x[state] & z[state])
        home = meeting[(x.sum(axis=0) + z.sum(axis=0))[meeting].argmin()]
        for other in np.setdiff1d(np.flatnonzero(x[state]), home):
            cnot(home, other)
        for other in np.setdiff1d(np.flatnonzero(z[state]), home):
            cnot(other, home)
        x, z = np.delete(x, state, axis=0), np.delete(z, state, axis=0)
    return gates
