"""Every option of a run, declared once. Nothing here or beneath knows of Hydra.

To add an option, give `Settings` a field and conf/config.yaml a line. The keywords of `inject`, the
column `config` and the hashes of designs and tasks all follow from the field.
"""

from dataclasses import dataclass, field, fields
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

from codes import InputError
from runner.options.kinds import Angles, Choice, Folder, Group, Kind, OneOf, QubitMap, Whole

SCHEDULES = ("native", "coloring", "optimized")
GATE_SETS = ("cx", "cz")
_MOST_ROUNDS = 10_000  # the circuit is unrolled in memory


class Enters(Enum):
    """The hash that an option is part of. A design's hash is itself part of its task's."""

    DESIGN = "it can change what the search finds"
    TASK = "it changes what is sampled, so counts under two of its values do not add"
    NEITHER = "it says only how much is sampled, and where"


class Option(NamedTuple):
    default: Any  # as a user would type it
    kind: Kind
    enters: Enters

    @property
    def text(self) -> bool:
        """Whether a value is kept as typed, even if it looks like a number or a list."""
        return isinstance(self.kind, Folder)


def _option(default: Any, kind: Kind, enters: Enters) -> Any:
    metadata = {"option": Option(default, kind, enters)}
    if isinstance(kind, Group):
        return field(metadata=metadata)
    return field(default=kind.read("", default), metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Settings:
    code: Choice = _option("bb144", Group("build"), Enters.DESIGN)
    noise: Choice = _option("uniform", Group("rates"), Enters.DESIGN)
    strategy: Choice = _option("noise_aware", Group("search"), Enters.DESIGN)
    objective: Choice = _option("protection", Group("choose"), Enters.DESIGN)
    decoder: Choice = _option("cluster", Group("compile_decoder_for_dem"), Enters.TASK)
    postselect: Choice = _option("full", Group("detectors"), Enters.TASK)
    schedule: str = _option("native", OneOf(SCHEDULES), Enters.DESIGN)
    gates: str = _option("cx", OneOf(GATE_SETS), Enters.DESIGN)
    basis: str = _option("free", OneOf(("free", "code")), Enters.DESIGN)
    states: int | str = _option(
        "auto", Whole(1, words={"auto": "auto", "max": "max"}), Enters.DESIGN
    )
    theta: float | tuple[float, ...] = _option("pi/2", Angles(), Enters.TASK)
    rounds: int = _option(3, Whole(2, _MOST_ROUNDS), Enters.TASK)
    qubit_map: tuple[int, ...] | None = _option(None, QubitMap(), Enters.TASK)
    seed: int = _option(0, Whole(0), Enters.DESIGN)
    shots: int | None = _option("auto", Whole(0, words={"auto": None}), Enters.NEITHER)
    max_errors: int | None = _option(None, Whole(1, words={None: None}), Enters.NEITHER)
    # `make_settings` knows how many cores "auto" stands for.
    workers: int = _option("auto", Whole(1, 1024, {"auto": 1}), Enters.NEITHER)
    shard: int = _option(0, Whole(0), Enters.NEITHER)
    out: Path = _option("outputs", Folder(), Enters.NEITHER)
    config: str  # no option: all the others, as YAML

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            option.kind.check(name, getattr(self, name))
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

    def departures(self, enters: Enters) -> dict[str, Any]:
        """The single options that enter this hash, and are not at their defaults."""
        return {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if each.name in OPTIONS and OPTIONS[each.name].enters is enters
            if not isinstance(OPTIONS[each.name].kind, Group)
            if getattr(self, each.name) != each.default
        }


OPTIONS: dict[str, Option] = {f.name: f.metadata["option"] for f in fields(Settings) if f.metadata}
DEFAULTS = {name: option.default for name, option in OPTIONS.items()}
INCIDENTAL = tuple(name for name, option in OPTIONS.items() if option.enters is Enters.NEITHER)
