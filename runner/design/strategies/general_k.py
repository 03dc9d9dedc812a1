"""The paper's general k-injection by stabilizer cleaning (arXiv:2604.05126)."""

from dataclasses import dataclass

import numpy as np

from codes import gf2
from codes.gf2 import Bits
from codes.standard_form import StandardForm
from runner.design.model import Design, spell_bases
from runner.design.search.information_set.encoder import find_encoder
from runner.design.search.information_set.reduction import around
from runner.design.search.injection_points import NO_HOOKS, InjectionPoints
from runner.design.task import Candidate, DesignTask, Search
from runner.options.kinds import added_option
from runner.registry import register

_LABEL = "Peeling and scoring"


@register("strategy", "general_k")
@dataclass(frozen=True)
class GeneralK:
    """Peel n − k qubits, in an order that the seed picks, and inject on the k carriers left.

    The Clifford C is free: it is recorded rather than applied, so that state i is the logical
    qubit that carrier i becomes. With `basis=code` it is applied, as noisy CX gates.
    """

    logicals: list[int] | None = added_option(None)  # noqa: RUF009

    def search(self, task: DesignTask) -> Search:
        logicals = task.wanted_logicals(self.logicals)
        task.progress(_LABEL, 0, 2)
        design = _applied(task, logicals) if task.basis == "code" else _recorded(task)
        task.progress(_LABEL, 1, 2)
        score = task.score(design)
        task.progress(_LABEL, 2, 2)
        return Search(design, (Candidate.of(design, score),))


def _applied(task: DesignTask, logicals: tuple[int, ...] | None) -> Design:
    code, rng = task.code, np.random.default_rng(task.seed)
    if logicals is None:
        lightest = np.argsort((code.lx | code.lz).sum(axis=1), kind="stable")
        logicals = tuple(np.sort(lightest[: task.count(code.k, "general_k")]).tolist())
    chosen = np.array(logicals)
    # C is trivial if the peeling leaves the qubits where the code's own X̄ and Z̄ meet.
    own_x, own_z = code.lx[chosen], code.lz[chosen]
    form = StandardForm.of(code.hx, code.hz, around(own_z, own_x, rng), around(own_x, own_z, rng))
    lx, lz = form.logicals()
    classes = np.zeros_like(lx)
    classes[:, form.carriers] = gf2.overlaps(code.lx, lz)
    encoder = find_encoder(
        classes, chosen, len(chosen), [], InjectionPoints(code, task.device, NO_HOOKS), rng
    )
    sites = tuple(encoder.sites[logical] for logical in logicals)
    # The carriers' operators, multiplied into the code's.
    on_x, on_z = gf2.overlaps(own_x, lz), gf2.overlaps(own_z, lx)
    lx, lz = gf2.overlaps(on_x, lx.T), gf2.overlaps(on_z, lz.T)
    bases = spell_bases(form.is_z_pivot | classes.any(axis=0), sites)
    return Design(code, task.schedule, bases, lx, lz, sites, encoder=encoder.gates)


def _recorded(task: DesignTask) -> Design:
    code = task.code
    order = np.random.default_rng(task.seed).permutation(code.n)
    # On a CSS code, peeling is elimination: measuring Z on a pivot of HX replaces that X
    # check and multiplies it into every operator that holds the pivot, and likewise for HZ.
    form = StandardForm.of(code.hx, code.hz, order, order)
    (lx, lz), carriers = form.logicals(), form.carriers

    lightest = np.argsort((lx | lz).sum(axis=1), kind="stable")
    chosen = np.sort(lightest[: task.count(code.k, "general_k")])
    sites = tuple(carriers[chosen].tolist())
    return Design(
        code,
        task.schedule,
        spell_bases(form.is_z_pivot, sites),
        lx[chosen],
        lz[chosen],
        sites,
        clifford=_cnot_circuit(gf2.overlaps(code.lx, lz), carriers.tolist()),
    )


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
