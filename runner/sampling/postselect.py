"""Rules for which attempts to discard."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from codes import InputError
from runner.circuit.program import Role
from runner.options.kinds import added_option, check_word
from runner.registry import register


@dataclass(frozen=True)
class Rule:
    """Discard an attempt when any detector whose role is in `roles` fires."""

    roles: ClassVar[tuple[Role, ...]] = ()

    def detectors(self, roles: NDArray[np.int64]) -> NDArray[np.bool_]:
        return np.isin(roles, self.roles)


@register("postselect", "full")
@dataclass(frozen=True)
class Full(Rule):
    roles = (Role.FIXED, Role.PARITY)


@register("postselect", "fixed")
@dataclass(frozen=True)
class Fixed(Rule):
    roles = (Role.FIXED,)


@register("postselect", "all")
@dataclass(frozen=True)
class Every(Rule):
    roles = tuple(Role)


@register("postselect", "none")
@dataclass(frozen=True)
class Never(Rule):
    pass


_HARD = {"none": Never, "fixed": Fixed, "full": Full}


@register("postselect", "soft")
@dataclass(frozen=True)
class Soft(Rule):
    """Discard the attempts that the decoder doubts most, up to a share of `max_discard`."""

    needs: ClassVar[str] = "compile_risk_for_dem"  # of the decoder

    max_discard: float = 0.55
    calibration_shots: int = 50_000
    hard: str = added_option("none")  # the hard rule that goes first

    def detectors(self, roles: NDArray[np.int64]) -> NDArray[np.bool_]:
        return super().detectors(roles) | _HARD[self.hard]().detectors(roles)

    def __post_init__(self) -> None:
        check_word("postselect.hard", self.hard, tuple(_HARD))
        if not 0 <= self.max_discard < 1:
            raise InputError(
                f"postselect.max_discard={self.max_discard:g} must be from 0 to below 1."
            )
        if self.calibration_shots < 100:
            raise InputError(
                f"postselect.calibration_shots={self.calibration_shots} must be at least 100."
            )


@register("postselect", "each")
@dataclass(frozen=True)
class Each(Soft):
    """The same for each state by itself: `max_discard` is the share of states to discard."""

    needs = "compile_observable_risks_for_dem"

    max_discard: float = 0.5
    calibration_shots: int = 10_000
