"""One run's options as typed, checked values. Nothing here or beneath knows of Hydra."""

from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

from codes import InputError
from runner.api.values import plain
from runner.circuit.operations import check_gate_set

SCHEDULES = ("native", "coloring", "optimized")

_INT64 = (1 << 63) - 1
_RANGES = {
    "states": (1, _INT64),
    "rounds": (2, 10_000),  # the circuit is unrolled in memory
    "seed": (0, _INT64),
    "shots": (0, _INT64),
    "max_errors": (1, _INT64),
    "workers": (1, 1024),
    "shard": (0, _INT64),
}


class Choice(NamedTuple):
    """A registered class, built with its options."""

    name: str
    value: Any

    @property
    def options(self) -> dict[str, Any]:
        return plain(self.value if is_dataclass(self.value) else vars(self.value))

    @property
    def identity(self) -> dict[str, Any]:
        """Paths are left out: what a file holds enters through the code or the design."""
        files = getattr(self.value, "file_options", ())
        options = {key: value for key, value in self.options.items() if key not in files}
        return {"type": self.name, **options}


@dataclass(frozen=True, kw_only=True)
class Settings:
    code: Choice
    noise: Choice
    strategy: Choice
    objective: Choice
    decoder: Choice
    postselect: Choice
    schedule: str
    gates: str = "cx"
    states: int | str
    theta: float | tuple[float, ...]
    rounds: int
    seed: int
    shots: int | None  # None: what takes seconds
    max_errors: int | None
    workers: int
    shard: int
    out: Path
    config: str  # the resolved YAML

    def __post_init__(self) -> None:
        if self.schedule not in SCHEDULES:
            raise InputError(
                f"schedule={self.schedule} is unknown; choose from {', '.join(SCHEDULES)}."
            )
        check_gate_set(self.gates)
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if isinstance(value, int) and value < least:
                raise InputError(f"{name}={value} must be at least {least}.")
            if isinstance(value, int) and value > most:
                raise InputError(f"{name}={value} must be at most {most:,}.")
        if self.theta == ():
            raise InputError("theta=[] lists no angle; give one angle, or one per state.")
        if isinstance(self.states, int):
            self.angles(self.states)

    def angles(self, states: int) -> tuple[float, ...]:
        if not isinstance(self.theta, tuple):
            return (self.theta,) * states
        if len(self.theta) != states:
            raise InputError(
                f"theta lists {len(self.theta)} angles for {states} states; "
                f"give one angle, one per state, or states={len(self.theta)}."
            )
        return self.theta
