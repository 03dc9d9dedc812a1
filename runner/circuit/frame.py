"""The Pauli frame: which measured bits say where each state is on the code's own operators.

A design's X̄ is the code's X̄ times some X checks, and likewise its Z̄. The first outcome of such a
check is random. Where those outcomes multiply to −1, the code's X̄ has the other sign than the
design's, which is to say that the state carries a Z̄.
"""

import json
from typing import NamedTuple

import numpy as np

from codes import gf2
from codes.gf2 import Bits
from runner.circuit.program import Program


class Frame(NamedTuple):
    """Given the measurements m of the rounds, state i carries X̄^(x[i]·m) Z̄^(z[i]·m)."""

    x: Bits
    z: Bits


def pauli_frame(program: Program) -> Frame:
    """It reads each check's first outcome, which post-selection has compared with the second."""
    design, code = program.design, program.design.code
    x_checks, z_checks = np.split(np.arange(len(code.checks)), [len(code.hx)])
    (on_x, on_z), first = design.code_operators, program.check_records[0]

    def outcomes(difference: Bits, checks: np.ndarray) -> Bits:
        bits = np.zeros((design.states, program.noisy_records), np.uint8)
        if difference.any():
            # A check that the preparation fixes is +1, so it serves without any bit being read.
            checks = checks[np.argsort(~design.determined_checks[checks], kind="stable")]
            factors = gf2.solve(code.checks[checks].T, difference)
            assert factors is not None  # two logical operators of one class differ by checks
            random = ~design.determined_checks[checks]
            bits[:, first[checks[random]]] = factors[:, random]
        return bits

    return Frame(outcomes(design.lz ^ on_z, z_checks), outcomes(design.lx ^ on_x, x_checks))


def frame_json(program: Program) -> str:
    """The frame, with all else that it takes to go on from the rounds. A row is a line."""
    frame, (lx, lz) = pauli_frame(program), program.design.code_operators
    matrices = {"x": frame.x.tolist(), "z": frame.z.tolist()}
    matrices |= {"lx": gf2.supports(lx), "lz": gf2.supports(lz)}
    entries = [
        f' "{key}": [\n' + ",\n".join(f"  {_compact(row)}" for row in rows) + "\n ]"
        for key, rows in matrices.items()
    ]
    entries.append(f' "last_outcomes": {_compact(program.check_records[1].tolist())}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def _compact(row: list[int]) -> str:
    return json.dumps(row, separators=(",", ":"))
