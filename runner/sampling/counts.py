"""Counts that add: all that sampling produces."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from runner.analysis.first_order import Pattern


class Tally(NamedTuple):
    """Enough to compute every sampled rate and its interval. The names are result columns."""

    shots: int
    kept: int
    errors: int
    errors_correlated: int
    wrong_states: int
    wrong_states_squared: int


@dataclass(frozen=True)
class Counts:
    """`custom` is in the form of sinter's custom counts.

    "grade 7 wrong 2" counts the shots of that grade with two wrong states. Without soft
    post-selection every kept shot has grade 0. "states 0 3" counts kept shots with those wrong.
    """

    shots: int = 0
    seconds: float = 0.0
    custom: Counter[str] = field(default_factory=Counter)

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.shots + other.shots, self.seconds + other.seconds, self.custom + other.custom
        )

    def __sub__(self, earlier: "Counts") -> "Counts":
        return Counts(
            self.shots - earlier.shots, self.seconds - earlier.seconds, self.custom - earlier.custom
        )

    def tally(self, grade: int) -> Tally:
        """The outcome of accepting every grade up to `grade`."""
        kept = [(wrong, count) for (level, wrong), count in self._outcomes if level <= grade]
        return Tally(
            self.shots,
            sum(count for _, count in kept),
            sum(count for wrong, count in kept if wrong > 0),
            sum(count for wrong, count in kept if wrong > 1),
            sum(count * wrong for wrong, count in kept),
            sum(count * wrong**2 for wrong, count in kept),
        )

    @property
    def patterns(self) -> dict[Pattern, int]:
        return dict(self._entries("states"))

    @cached_property
    def _outcomes(self) -> list[tuple[tuple[int, ...], int]]:
        return list(self._entries("grade"))

    def _entries(self, kind: str) -> Iterator[tuple[tuple[int, ...], int]]:
        for key, count in self.custom.items():
            if key.startswith(kind):
                yield tuple(int(word) for word in key.split() if word.isdigit()), count


def outcome_key(grade: int, wrong: int) -> str:
    return f"grade {grade} wrong {wrong}"


def pattern_key(pattern: Pattern) -> str:
    return " ".join(["states", *map(str, pattern)])
