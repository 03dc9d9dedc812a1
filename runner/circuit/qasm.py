"""OpenQASM 3, for running a design on a device.

The order of the gates decides how faults spread, and a compiler may reorder any that commute. So a
barrier stands between each moment and the next.
"""

from collections.abc import Sequence
from itertools import count

from runner.circuit import operations as op
from runner.circuit.moments import noiseless_moments
from runner.circuit.program import Program

_STATEMENTS = {
    op.RESET_Z: "reset {0};",
    op.RESET_X: "reset {0};\nh {0};",
    op.SITE: "reset {0};\nh {0};\nrz({angle!r}) {0};",
    op.HADAMARD: "h {0};",
    # Each comes only before a measurement, which cannot tell it from these gates.
    op.SQRT_X: "sdg {0};\nh {0};",
    op.SQRT_X_DAG: "s {0};\nh {0};",
    op.CX: "cx {0}, {1};",
    op.CZ: "cz {0}, {1};",
    op.ROTATE: "rz({angle!r}) {0};",
    op.ROTATE_ZZ: "rzz({angle!r}) {0}, {1};",
    op.MEASURE_Z: "m[{record}] = measure {0};",
    op.MEASURE_X: "h {0};\nm[{record}] = measure {0};",
    op.MEASURE_Y: "sdg {0};\nh {0};\nm[{record}] = measure {0};",
}
# The standard library has no rzz.
_RZZ = {
    "cx": "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
    "cz": "gate rzz(theta) a, b { h b; cz a, b; h b; rz(theta) b; h b; cz a, b; h b; }",
}
KEEP_RZZ_NATIVE = (
    "the design needs rzz as one native gate. OpenQASM has to define it by two two-qubit gates, "
    "and a compiler that expands it makes the state's error many times the predicted one."
)


def qasm_text(program: Program, theta: Sequence[float], labels: Sequence[int] | None = None) -> str:
    """The noiseless circuit, with an angle per state. Bit i of `m` is measurement i.

    `labels` numbers the qubits, in place of the code's own numbers.
    """
    if program.readout == "ideal":
        raise ValueError("No device has the ideal readout: build the program with readout='x'.")
    code = program.design.code
    labels = labels or code.qubit_labels or range(code.n + len(code.checks))
    angles = {r.qubits[0]: r.angle(float(theta[r.state])) for r in program.design.rotations}
    size = max(labels) + 1
    used = "q" if size == len(labels) else ", ".join(f"q[{label}]" for label in sorted(labels))
    body, records = [], count()
    for number, moment in enumerate(noiseless_moments(program)):
        body += [*[f"barrier {used};"] * (number > 0), f"// moment {number}"]
        for step in moment:
            for qubits in step.groups:
                statement = _STATEMENTS[step.kind].format(
                    *(f"q[{labels[qubit]}]" for qubit in qubits),
                    angle=angles.get(qubits[0]),
                    record=next(records) if step.kind in op.MEASUREMENTS else None,
                )
                body.append(statement)
    head = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    if op.ROTATE_ZZ in program.ops[:, 1]:
        head += [f"// Warning: {KEEP_RZZ_NATIVE}", _RZZ[program.gates]]
    head += [f"qubit[{size}] q;", f"bit[{next(records)}] m;"]
    return "\n".join([*head, *body, ""])
