"""The paper's general k-injection by stabilizer cleaning (arXiv:2604.05126)."""

from dataclasses import dataclass

import numpy as np

from codes import gf2
from codes.gf2 import Bits
from codes.standard_form import StandardForm
from runner.design.model import Design, spell_bases
from runner.design.task import Candidate, DesignTask, Search
from runner.registry import register

_LABEL = "Peeling and scoring"


@register("strategy", "general_k")
@dataclass(frozen=True)
class GeneralK:
    """Peel n − k qubits, in an order that the seed picks, and inject on the k carriers left.

    The Clifford C is free: it is recorded rather than applied, so that state i is the logical
    qubit that carrier i becomes.
    """

    def search(self, task: DesignTask) -> Search:
        code = task.code
        task.progress(_LABEL, 0, 3)
        order = np.random.default_rng(task.seed).permutation(code.n)
        # On a CSS code, peeling is elimination: measuring Z on a pivot of HX replaces that X
        # check and multiplies it into every operator that holds the pivot, and likewise for HZ.
        form = StandardForm.of(code.hx, code.hz, order, order)
        (lx, lz), carriers = form.logicals(), form.carriers
        task.progress(_LABEL, 1, 3)

        lightest = np.argsort((lx | lz).sum(axis=1), kind="stable")
        chosen = np.sort(lightest[: task.count(code.k, "general_k")])
        sites = tuple(carriers[chosen].tolist())
        design = Design(
            code,
            task.schedule,
            spell_bases(form.is_z_pivot, sites),
            lx[chosen],
            lz[chosen],
            sites,
            clifford=_cnot_circuit(gf2.overlaps(code.lx, lz), carriers.tolist()),
        )
        task.progress(_LABEL, 2, 3)
        score = task.score(design)
        task.progress(_LABEL, 3, 3)
        return Search(design, (Candidate.of(design, score),))


def _cnot_circuit(images: Bits, qubits: list[int]) -> str:
    """CX gates that take X on qubit i to X on the qubits in row i of `images`."""
    columns, gates = images.T.copy(), []
    for i in range(len(qubits)):
        if not columns[i, i]:
            source = i + int(columns[i:, i].argmax())
            columns[i] ^= columns[source]
            gates.append((source, i))
        for target in np.flatnonzero(columns[:, i]):
            if target != i:
                columns[target] ^= columns[i]
                gates.append((i, int(target)))
    # Those gates undo the map, and each is its own inverse.
    return "\n".join(f"CX {qubits[control]} {qubits[target]}" for control, target in gates[::-1])
