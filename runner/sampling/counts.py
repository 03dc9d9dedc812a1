"""Counts that add: all that sampling produces.

They are kept as sinter's custom counts, which are whole numbers under text keys:

    grade 7 wrong 2     attempts of that grade with two wrong states, under a rule for whole blocks
    states 0 3          kept attempts in which exactly those kept states are wrong
    sum kept_states 7   what that column gains when the threshold rises to grade 7
    state kept 3        that column of the table `states`, for state 3

A grade is a bin of the risk. Under a hard rule alone, every kept attempt has grade 0.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from runner.analysis.first_order import Pattern

# Sums of real numbers are counted in this unit, which is far below their rounding error.
_UNIT = 2.0**-100
_REAL = ("infidelity", "block_infidelity", "sine")  # how the names of such sums begin
EXACT_SHOTS = "exact shots"  # those whose infidelities were summed
SHOTS_WITH_SINES = "shots with sines"  # format 2 has none, and so no trace distance

EXACT_SUMS = ("infidelity_sum", "infidelity_sum_squared")
_EXACT_BLOCK_SUMS = ("block_infidelity_sum", "block_infidelity_sum_squared")


class Tally(NamedTuple):
    """The basic counts at one threshold. The names are result columns."""

    shots: int
    kept: int
    errors: int
    errors_correlated: int
    wrong_states: int
    wrong_states_squared: int


# The columns that add across shards. Every sampled rate and interval follows from them.
SUMS = (
    *Tally._fields,
    *("hard_rejected", "kept_states", "kept_states_squared", "wrong_pairs_squared"),
    *EXACT_SUMS,
    *_EXACT_BLOCK_SUMS,
)
STATE_SUMS = ("kept", "errors", "sine_sum", *EXACT_SUMS)


@dataclass(frozen=True)
class Counts:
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
        sums = self._sums_up_to(grade)
        return Tally(self.shots, *(sums[name] for name in Tally._fields[1:]))

    def sums(self, grade: int, states: int) -> dict[str, Any]:
        """The columns `SUMS` at that threshold. Infidelities are null if fates were only drawn."""
        sums = self._sums_up_to(grade)
        sums["shots"] = self.shots
        sums["hard_rejected"] = self.shots - sum(self._gains["kept"].values())
        if "kept_states" not in self._gains:
            sums |= block_sums(sums["kept"], states)
        return {
            name: sums[name] if self._exact or not name.startswith(_REAL) else None for name in SUMS
        }

    def state_sums(self, grade: int, states: int) -> list[dict[str, Any]]:
        """The columns `STATE_SUMS` of each state. They are counted at the run's own `grade`."""
        own: dict[tuple[str, int], Any] = defaultdict(int, self._named("state "))
        errors, kept = Counter[int](), self.tally(grade).kept
        for pattern, count in self.patterns.items():
            errors.update(dict.fromkeys(pattern, count))
        signed = self.custom[SHOTS_WITH_SINES] == self.shots
        return [
            {
                "kept": own["kept", i] if "kept_states" in self._gains else kept,
                "errors": errors[i],
                "sine_sum": float(own["sine_plus", i] - own["sine_minus", i]) if signed else None,
                **{name: own[name, i] if self._exact else None for name in EXACT_SUMS},
            }
            for i in range(states)
        ]

    @property
    def patterns(self) -> dict[Pattern, int]:
        return dict(self._numbered("states"))

    @property
    def _exact(self) -> bool:
        return self.custom[EXACT_SHOTS] > 0

    def _sums_up_to(self, grade: int) -> dict[str, Any]:
        return defaultdict(
            int,
            {
                name: sum(gain for level, gain in gains.items() if level <= grade)
                for name, gains in self._gains.items()
            },
        )

    @cached_property
    def _gains(self) -> dict[str, dict[int, Any]]:
        """Per column, what each grade adds to it."""
        gains: dict[str, dict[int, Any]] = {"kept": defaultdict(int)}
        for (name, level), gain in self._named("sum "):
            gains.setdefault(name, defaultdict(int))[level] += gain
        for (level, wrong), count in self._numbered("grade"):
            for name, each in ({"kept": 1} | wrong_state_sums(wrong)).items():
                gains.setdefault(name, defaultdict(int))[level] += each * count
        return gains

    def _numbered(self, kind: str) -> Iterator[tuple[tuple[int, ...], int]]:
        for key, count in self.custom.items():
            if key.startswith(kind):
                yield tuple(int(word) for word in key.split() if word.isdigit()), count

    def _named(self, kind: str) -> Iterator[tuple[tuple[str, int], Any]]:
        for key, count in self.custom.items():
            if key.startswith(kind):
                _, name, number = key.split()
                yield (name, int(number)), count * _UNIT if name.startswith(_REAL) else count


def block_sums(kept: int, states: int) -> dict[str, int]:
    """A rule for whole blocks keeps all of an attempt's states, or none."""
    return {"kept_states": states * kept, "kept_states_squared": states**2 * kept}


def wrong_state_sums(wrong: Any) -> dict[str, Any]:
    """What a kept attempt with so many wrong states adds to each column. It may be an array."""
    return {
        "errors": 1 * (wrong > 0),
        "errors_correlated": 1 * (wrong > 1),
        "wrong_states": wrong,
        "wrong_states_squared": wrong**2,
        "wrong_pairs_squared": (wrong * (wrong - 1) // 2) ** 2,
    }


def outcome_key(grade: int, wrong: int) -> str:
    return f"grade {grade} wrong {wrong}"


def pattern_key(pattern: Pattern) -> str:
    return " ".join(["states", *map(str, pattern)])


def named_counts(kind: str, name: str, values: Any) -> dict[str, int]:
    """The keys "sum" by grade, or "state" by state, for an array with a value for each."""
    unit = _UNIT if name.startswith(_REAL) else 1
    return {f"{kind} {name} {i}": round(v / unit) for i, v in enumerate(values.tolist()) if v > 0}
