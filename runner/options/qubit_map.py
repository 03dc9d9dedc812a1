"""The option `qubit_map`: the device's number for each qubit of the exported circuit."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from codes import InputError
from codes.io.contents import located, quoted, reading
from codes.io.text import Line, cells, content_lines, decode
from runner.options.values import typed

_QUBIT = re.compile(r"[qQ]?(\d{1,9})([.,]0{1,2})?")  # 1.000 may be a thousand
# A header that has these words only above the first column, or the second, says which is which.
_DEVICE = re.compile("device|physical|hardware|chip|backend", re.IGNORECASE)


def listed_map(given: Any) -> list[int]:
    """From a list, or from a dict or a Series whose keys are the circuit's qubits."""
    if not hasattr(given, "items"):
        return list(typed("qubit_map", given, list[int]))
    pairs = typed("qubit_map", dict(given.items()), dict[int, int])
    with located("qubit_map"):
        return _in_order(pairs)


def read_map(path: str) -> list[int]:
    """A row has the circuit's qubit and then the device's, unless a header says otherwise."""
    with located("qubit_map"), reading(path) as file:
        pairs: dict[int, int] = {}
        backwards = False
        for line in content_lines(decode(file.read_bytes())):
            row = cells(line.text.strip().strip("|"))
            if not pairs and not any(map(_QUBIT.fullmatch, row[:1])):
                names = [bool(_DEVICE.search(cell)) for cell in row]
                backwards = names == [True, False] if len(row) == 2 else backwards
                continue
            ours, theirs = _pair(line, row)[:: -1 if backwards else 1]
            if pairs.setdefault(ours, theirs) != theirs:
                raise line.error(
                    f"the circuit's qubit {ours} already has the number {pairs[ours]}."
                )
        return _in_order(pairs)


def check_map(numbers: Sequence[int]) -> None:
    for number, count in Counter(numbers).items():
        if number < 0:
            raise InputError(f"qubit_map has {number}, which is no qubit's number.")
        if count > 1:
            first, second, *_ = (qubit for qubit, own in enumerate(numbers) if own == number)
            raise InputError(
                f"qubit_map puts both qubits {first} and {second} on the device's qubit {number}."
            )


def _pair(line: Line, row: list[str]) -> list[int]:
    found = [_QUBIT.fullmatch(cell) for cell in row]
    if len(row) != 2 or not all(found):
        raise line.error(
            f"expected two qubits, the circuit's and the device's, but found {quoted(line.text)}."
        )
    return [int(match[1]) for match in found if match]


def _in_order(pairs: Mapping[int, int]) -> list[int]:
    if missing := set(range(max(len(pairs), 1))) - set(pairs):
        raise InputError(
            f"the circuit's qubit {min(missing)} has no number. Its qubits count from 0 as in the "
            "exported stim circuit: the data, the X checks' ancillas, and the Z checks'."
        )
    return [pairs[qubit] for qubit in range(len(pairs))]
