"""Where the circuit lies on a chip, and which parts of it cannot be used.

A part is *needed* if the OpenQASM of some readout uses it. Most parts are needed by every design of
a code. The rest are optional, and a search can steer round those that are dead.
"""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from codes import CssCode, InputError

# An operation and its qubits in rising order, by the program's numbers.
Use = tuple[str, tuple[int, ...]]

_WORDS = {
    "init": "qubit {}",
    "idle": "qubit {}",
    "meas": "the measurement of qubit {}",
    "1q": "one-qubit gates on qubit {}",
    "2q": "the coupler between qubits {} and {}",
}


@dataclass(frozen=True, eq=False)
class Chip:
    labels: tuple[int, ...] | None = None  # its number for each qubit, unless that is the program's
    source: str = ""  # the calibration's name
    dead: Mapping[Use, str] = field(default_factory=dict)  # each with where the table says so
    couplers: frozenset[tuple[int, ...]] = frozenset()
    complete: bool = False  # whether it lacks every other coupler
    described: frozenset[int] = frozenset()  # the qubits for which the table lists all couplers
    covered: frozenset[str] = frozenset()  # the operations for which it is meant to list every part
    rated: frozenset[Use] = frozenset()  # the parts for which it gives an error
    unmapped: int = 0  # how many of the table's parts lie outside the qubit map
    unused: tuple[str, ...] = ()  # a vendor's columns

    def unusable(self, uses: Iterable[Use]) -> list[Use]:
        if not (self.dead or self.complete):
            return []
        return [use for use in uses if use in self.dead or (self.complete and self._unlisted(use))]

    def require(self, uses: Iterable[Use]) -> None:
        if unusable := self.unusable(uses):
            first, *others = unusable
            reason = "is marked as dead" if first in self.dead else "the device lacks"
            raise InputError(
                f"{self.dead.get(first, self.source)}: the circuit needs {self._words(first)}, "
                f"which {reason}"
                + f", and {len(others):,} more that it cannot use" * bool(others)
                + ". Put the circuit on other qubits with qubit_map."
            )

    def warn_of_gaps(self, uses: Iterable[Use]) -> None:
        """Of what a vendor's table says in vain, and of what it leaves unsaid."""
        if self.unused:
            warnings.warn(
                f"{self.source}: these are not used: {', '.join(self.unused)}. Rates that it does "
                "not give, such as that of idling, are the noise model's.",
                stacklevel=1,
            )
        gaps = [use for use in uses if use[0] in self.covered and use not in self.rated]
        absent = [u for u in gaps if self._unlisted(u) and not self.described.isdisjoint(u[1])]
        for missing, verb, doubt in (
            (absent, "does not list", ", but the device may have no such coupler"),
            (sorted(set(gaps) - set(absent)), "gives no error for", ""),
        ):
            if missing:
                warnings.warn(
                    f"{self.source} {verb} {self._words(missing[0])}"
                    + f", nor {len(missing) - 1:,} more" * (len(missing) > 1)
                    + f", which the circuit needs. The noise model's rate stands in{doubt}.",
                    stacklevel=1,
                )

    def _unlisted(self, use: Use) -> bool:
        return use[0] == "2q" and use[1] not in self.couplers

    def _words(self, use: Use) -> str:
        operation, qubits = use
        return _WORDS[operation].format(
            *sorted(self.labels[q] if self.labels else q for q in qubits)
        )


def always_needed(code: CssCode, gates: str) -> Iterator[Use]:
    """With CX gates too, OpenQASM has a Hadamard wherever a qubit is reset or measured in X."""
    count = code.n + len(code.checks)
    yield from ((operation, (q,)) for operation in ("init", "meas", "idle") for q in range(count))
    yield from (("1q", (q,)) for q in range(count - len(code.hz) * (gates == "cx")))
    yield from (("2q", (q, code.n + check)) for check, q in np.argwhere(code.checks).tolist())


def optional(code: CssCode) -> Iterator[Use]:
    """The rotation of a Z check's ancilla, for a hook, and gates between two data qubits."""
    yield from (("1q", (code.n + check,)) for check in range(len(code.hx), len(code.checks)))
    yield from (("2q", pair) for pair in combinations(range(code.n), 2))
