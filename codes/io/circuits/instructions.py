"""A circuit's text as a flat list of stim's instructions, with long REPEAT blocks cut short."""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import stim

from codes.errors import InputError

# A gate that stim lacks is passed through it as an identity, with this tag and its own name.
STAND_IN = "not in stim:"
# Those of stim's extensions to other rotations, by their number of qubits. 0 is any number.
NON_CLIFFORD = {
    name: qubits
    for qubits, names in enumerate(
        [
            "R_PAULI TPP TPP_DAG",
            "T T_DAG SQRT_T SQRT_T_DAG R_X R_Y R_Z U U3",
            "CH CS CS_DAG R_XX R_YY R_ZZ",
            "CCX CCZ",
        ]
    )
    for name in names.split()
}
_LINE = re.compile(
    r"(?m)(^|[{}])[ \t]*(?P<name>[A-Za-z]\w*)(?:\[[^\]\n]*\])?(?P<angles>\([^)\]\\#\n]*\))?"
    r"(?P<targets>(?:[ \t*]+!?[XYZxyz]?\d+)+)[ \t]*(?=#|$)"
)
_ITERATIONS = 4  # enough to show a round repeat between a first and a last one
_NESTING_LIMIT = 50
OPERATION_LIMIT = 5_000_000
TOO_LONG = "the circuit is too long; a few rounds of it are enough."


class Iteration(NamedTuple):
    """One pass through the innermost REPEAT block around an instruction."""

    number: int  # 0 outside any block
    weight: int  # how many passes it stands for


def read_stim(text: str) -> stim.Circuit:
    try:
        return stim.Circuit(text + "\n")
    except (ValueError, IndexError) as error:
        raise InputError(f"stim cannot read the circuit: {' '.join(str(error).split())}") from None


def with_stand_ins(text: str) -> str:
    known = {alias for gate in stim.gate_data().values() for alias in gate.aliases}

    def rewritten(line: re.Match[str]) -> str:
        if (name := line["name"].upper()) in known:
            return line[0]
        qubits = " ".join(re.findall(r"\d+", line["targets"]))
        return f"{line[1]}I[{STAND_IN}{name}{line['angles'] or ''}] {qubits}"

    return _LINE.sub(rewritten, text)


def unrolled(circuit: stim.Circuit) -> Iterator[tuple[stim.CircuitInstruction, Iteration]]:
    numbers = count(1)

    def unroll(block: stim.Circuit, outer: Iteration, depth: int) -> Iterator:
        if depth > _NESTING_LIMIT:
            raise InputError(
                f"the circuit nests its REPEAT blocks more than {_NESTING_LIMIT} deep."
            )
        if outer.number > OPERATION_LIMIT:
            raise InputError(TOO_LONG)
        for item in block:
            if not isinstance(item, stim.CircuitRepeatBlock):
                yield item, outer
                continue
            # The parity stays, as a block may leave a qubit behind a Hadamard.
            body, repeats = item.body_copy(), item.repeat_count
            kept = min(repeats, _ITERATIONS + repeats % 2)
            for weight in [1] * (kept - 1) + [repeats - kept + 1]:
                inner = Iteration(next(numbers), outer.weight * weight) if repeats > 1 else outer
                yield from unroll(body, inner, depth + 1)

    return unroll(circuit, Iteration(0, 1), 0)
