"""Hook injection into the surface code (arXiv:2302.12292): the baseline to beat."""

from dataclasses import dataclass

import numpy as np

from codes import InputError, Round
from codes.families import surface
from runner.design.model import Design, Hook, check_rotation, spell_bases
from runner.design.task import Candidate, DesignTask, Search
from runner.registry import register


@register("strategy", "surface_hook")
@dataclass(frozen=True)
class SurfaceHook:
    """Inject into the upper-left patch for two rounds, then grow to the whole code."""

    inject_distance: int | None = None  # by default 5, or the whole code if it is smaller
    rotation: str = "z"

    def __post_init__(self) -> None:
        check_rotation(self.rotation)

    def search(self, task: DesignTask) -> Search:
        code, d = task.code, task.code.surface_distance
        if d is None or task.schedule is not code.native_round:
            raise InputError(
                f"strategy=surface_hook needs code=surface with schedule=native, not {code.name} "
                "as given; strategy=hook works on other codes and schedules."
            )
        patch = min(5, d) if self.inject_distance is None else self.inject_distance
        if not 2 <= patch <= d:
            raise InputError(
                f"strategy.inject_distance={patch} must be from 2 to code.distance={d}."
            )
        y, x = np.divmod(np.arange(code.n), d)
        plus = (x <= y) | ((x == 1) & (y == 0))
        corner = surface.plaquettes(d).index((0, 0))
        if self.rotation == "z":
            hook, order = Hook(1, 0, corner, 3), _first_order
        else:
            # Qubits 0 and 1 lie in no other Z check, so an X on either between the rotation and
            # its CX would go unseen. The ancilla takes both first, with qubit d + 1 between them,
            # and rotating it together with that qubit cancels it again.
            hook, order = Hook(1, d + 1, corner, 4), surface.ordinary_order
        first = [
            (moment + (moment >= hook.moment), check, qubit)
            for moment, check, qubit in surface.patch_gates(d, patch, order)
            # A first-layer gate does nothing to a qubit prepared in its check's own basis.
            if moment > 1 or plus[qubit] != (check < len(code.hx))
        ]
        opening = [Round.repeating(first, lockstep=True)]
        if patch < d:
            opening.append(Round.repeating(surface.patch_gates(d, patch), lockstep=True))
        design = Design(
            code,
            task.schedule,
            spell_bases(plus),
            code.lx,
            code.lz,
            hooks=(hook,),
            opening=tuple(opening),
            rotation=self.rotation,
        )
        return Search(design, (Candidate.of(design, task.score(design)),))


def _first_order(plaquette: surface.Point) -> surface.Order:
    on_diagonal = plaquette[0] == plaquette[1]
    return surface.X_ORDER if on_diagonal else surface.ordinary_order(plaquette)
