"""Small designs and devices written out in full, which no change to a search can alter."""

import numpy as np

from codes import Round, css_code, gf2
from codes.schedules.coloring import coloring_round
from runner.design.model import Design, Hook


def hook_and_site(rotation):
    """On the [[6,4]] code: a hook on qubits 0 and 1, and a site on qubit 4."""
    ones = np.ones((1, 6), np.uint8)
    code = css_code("iceberg", ones, ones)
    z_order = {"z": [0, 1, None, 2, 3, 4, 5], "zz": [0, None, 2, 1, 3, 4, 5]}[rotation]
    gates = [(t, 1, q) for t, q in enumerate(z_order, start=-2) if q is not None]
    gates += [(2 + q, 0, q) for q in range(6)]
    return Design(
        code,
        coloring_round(code),
        "XXXXYZ",
        gf2.from_supports([[1, 2], [2, 4]], 6),
        gf2.from_supports([[0, 1], [4, 5]], 6),
        sites=(4,),
        hooks=(Hook(0, 1, 1, z_order.index(None) - 2),),
        opening=(Round(np.array(sorted(gates)), 9),),
        rotation=rotation,
    )


def random_calibration(code, rng, most):
    """{(operation, qubits): rate} for about half of the parts, some of them perfect."""
    qubits = range(code.n + len(code.checks))
    parts = [(name, (q,)) for name in ("init", "meas", "idle", "1q") for q in qubits]
    parts += [("2q", (q, code.n + c)) for c, q in np.argwhere(code.checks).tolist()]
    rates = [0.0, *rng.uniform(0, most, 5).round(7).tolist()]
    return {part: rates[rng.integers(len(rates))] for part in parts if rng.random() < 0.5}


def write_calibration(path, table):
    rows = [
        f"{name},{qubits[-1]},{qubits[0] if name == '2q' else ''},{rate!r}"
        for (name, qubits), rate in table.items()
    ]
    path.write_text("\n".join(["operation,qubit,qubit2,error", *rows]))
    return str(path)
