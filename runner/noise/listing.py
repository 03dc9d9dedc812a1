"""What a calibration table lists, whatever its layout. Qubits have the table's own numbers."""

from collections.abc import Iterable
from typing import NamedTuple

from codes import InputError

DEAD = 1.0  # the error that marks a part that cannot be used
HIGHEST_RATE = 0.5  # of any other


class Entry(NamedTuple):
    """The error rate of one operation on a qubit, or on a pair in rising order."""

    operation: str
    qubits: tuple[int, ...]
    error: float
    line: int


class Listing(NamedTuple):
    entries: list[Entry]
    couplers: frozenset[tuple[int, ...]] = frozenset()  # with or without an entry
    described: frozenset[int] = frozenset()  # the qubits that have a row with all their couplers
    covered: frozenset[str] = frozenset()  # the operations that have a column with some error
    unused: tuple[str, ...] = ()  # a vendor's columns that no entry comes from


def each_once(entries: Iterable[Entry]) -> list[Entry]:
    found: dict[tuple[str, tuple[int, ...]], Entry] = {}
    for entry in entries:
        first = found.setdefault(entry[:2], entry)
        if first.error != entry.error:
            raise InputError(
                f"line {entry.line}: {entry.operation} on {' and '.join(map(str, entry.qubits))} "
                f"has the error {entry.error}, but line {first.line} gave it {first.error}."
            )
    return list(found.values())
