"""A plain memory experiment for any code and round, written without the product's circuits."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import stim

SHARED = Path(__file__).parents[3] / "shared"


def memory_circuit(code, round_, basis="Z", rounds=3, p=0.0, labels=None):
    """With detectors in `basis` alone, and noise `p` after each CX. `labels` renumbers qubits."""
    labels = list(range(code.n + len(code.checks)) if labels is None else labels)
    events = defaultdict(list)
    for check in range(len(code.checks)):
        kind, ancilla = "X" if check < len(code.hx) else "Z", labels[code.n + check]
        gates = round_.gates[round_.gates[:, 1] == check]
        for start in range(0, rounds * round_.period, round_.period):
            events[start + gates[:, 0].min() - 1].append((f"R{kind} {ancilla}", None))
            events[start + gates[:, 0].max() + 1].append((f"M{kind} {ancilla}", check))
            for moment, _, qubit in gates.tolist():
                pair = f"{ancilla} {labels[qubit]}" if kind == "X" else f"{labels[qubit]} {ancilla}"
                noise = f"\nDEPOLARIZE2({p}) {pair}" if p else ""
                events[start + moment].append((f"CX {pair}{noise}", None))
    data = " ".join(map(str, labels[: code.n]))
    lines, latest, records = [f"R{basis} {data}"], {}, 0
    for moment in sorted(events):
        for line, check in events[moment]:
            lines.append(line)
            records += check is not None
            if check is not None and (check < len(code.hx)) == (basis == "X"):
                earlier = f"rec[{latest[check] - records - 1}]" if check in latest else ""
                lines.append(f"DETECTOR rec[-1] {earlier}")
                latest[check] = records
        lines.append("TICK")
    lines.append(f"M{basis} {data}")

    def outcomes(row):
        return " ".join(f"rec[{qubit - code.n}]" for qubit in np.flatnonzero(row))

    for check, record in latest.items():
        lines.append(
            f"DETECTOR {outcomes(code.checks[check])} rec[{record - records - code.n - 1}]"
        )
    for index, row in enumerate(code.lx if basis == "X" else code.lz):
        lines.append(f"OBSERVABLE_INCLUDE({index}) {outcomes(row)}")
    return stim.Circuit("\n".join(lines))


def orders(code, round_, labels):
    """For each wire, by label, its partners in order of time."""
    wires = {}
    for _, check, qubit in sorted(round_.gates.tolist()):
        ancilla, data = labels[code.n + check], labels[qubit]
        wires.setdefault(ancilla, []).append(data)
        wires.setdefault(data, []).append(ancilla)
    return wires
