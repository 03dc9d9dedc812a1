"""Slow, plain checks that share no linear algebra with the code under test."""

from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import stim
from omegaconf import OmegaConf

from codes.families.bicycle import Bicycle, LogicalPolynomials
from codes.families.hgp import HypergraphProduct
from codes.families.steane import Steane
from codes.families.surface import Surface

PRESETS = Path(__file__).parents[2] / "conf" / "code"
FAMILIES = {"bicycle": Bicycle, "hgp": HypergraphProduct, "steane": Steane, "surface": Surface}


def preset(stem, **overrides):
    return _built(stem, overrides) if overrides else _shipped(stem)


@cache
def _shipped(stem):
    return _built(stem, {})


def _built(stem, overrides):
    options = OmegaConf.to_container(OmegaConf.load(PRESETS / f"{stem}.yaml")) | overrides
    if options.get("logicals"):
        options["logicals"] = LogicalPolynomials(**options["logicals"])
    return FAMILIES[options.pop("type")](**options).build()


def as_integers(matrix):
    return [sum(1 << int(column) for column in np.flatnonzero(row)) for row in matrix]


def span(matrix):
    words = {0}
    for row in as_integers(matrix):
        words |= {word ^ row for word in words}
    return words


def rank(matrix):
    basis = []
    for row in as_integers(matrix):
        for other in basis:
            row = min(row, row ^ other)
        if row:
            basis.append(row)
    return len(basis)


def shared(a, b):
    """How many qubits each row of `a` shares with each row of `b`."""
    return a.astype(int) @ b.T.astype(int)


def distance(checks, logicals):
    """The fewest qubits that commute with every check but flip some logical operator."""
    for weight in range(1, checks.shape[1] + 1):
        errors = np.array(list(combinations(range(checks.shape[1]), weight)))
        silent = ~(checks[:, errors].sum(axis=2) % 2).any(axis=0)
        if (logicals[:, errors[silent]].sum(axis=2) % 2).any():
            return weight
    raise AssertionError("no logical operator")


def assert_symplectic_basis(code):
    assert code.k == code.n - rank(code.hx) - rank(code.hz)
    assert not (shared(code.lx, code.hz) % 2).any()
    assert not (shared(code.lz, code.hx) % 2).any()
    assert np.array_equal(shared(code.lx, code.lz) % 2, np.eye(code.k))


def assert_private_sites(code):
    """Each pair meets on one qubit and no other X̄ meets a Z̄, so every set is injectable."""
    assert np.array_equal(shared(code.lx, code.lz), np.eye(code.k))


def assert_valid_round(code, round_, repeats=3):
    """Repeat the round at its period: no clash, each check measured, the logicals untouched."""
    bases = "X" * len(code.hx) + "Z" * len(code.hz)
    assert (round_.gates[:, 0] >= 1).all()
    events = []
    for check, basis in enumerate(bases):
        ancilla = code.n + check
        gates = round_.gates[round_.gates[:, 1] == check]
        assert sorted(gates[:, 2]) == np.flatnonzero(code.checks[check]).tolist()
        reset, measure = gates[:, 0].min() - 1, gates[:, 0].max() + 1
        if round_.lockstep:
            reset, measure = 0, round_.period - 1
        events += [(reset, f"R{basis}", (ancilla,)), (measure, f"M{basis}", (ancilla,))]
        for moment, _, qubit in gates.tolist():
            events.append((moment, "CX", (ancilla, qubit) if basis == "X" else (qubit, ancilla)))
    events = sorted(
        (moment + repeat * round_.period, gate, qubits)
        for repeat in range(repeats)
        for moment, gate, qubits in events
    )
    uses = [(moment, qubit) for moment, _, qubits in events for qubit in qubits]
    assert len(set(uses)) == len(uses)

    circuit = stim.Circuit("\n".join(f"{gate} {' '.join(map(str, q))}" for _, gate, q in events))
    measured = [qubits[0] - code.n for _, gate, qubits in events if gate.startswith("M")]
    stabilizers = [_pauli(basis, row) for basis, row in zip(bases, code.checks, strict=True)]
    flows = []
    for record, check in enumerate(measured):
        flows.append(stim.Flow(input=stabilizers[check], measurements=[record]))
        flows.append(stim.Flow(output=stabilizers[check], measurements=[record]))
    for logical in [_pauli("X", row) for row in code.lx] + [_pauli("Z", row) for row in code.lz]:
        flows.append(stim.Flow(input=logical, output=logical))
    # CX gates and X or Z resets and measurements put no sign on an all-X or all-Z operator.
    assert circuit.has_all_flows(flows, unsigned=True)


def _pauli(basis, row):
    return stim.PauliString("".join(basis if bit else "_" for bit in row))
