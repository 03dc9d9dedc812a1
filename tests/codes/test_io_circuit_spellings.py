"""However a memory circuit begins, ends or spells its gates, the same round is read."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import stim
from code_oracles import assert_valid_round
from memory_circuits import memory_circuit, orders
from random_codes import random_css_code

import runner
from codes import InputError
from codes.io import read_code
from codes.schedules.coloring import coloring_round
from codes.schedules.left_right import left_right_round

pytestmark = pytest.mark.filterwarnings("error")

INPUTS = Path(__file__).parent / "inputs"
CLIFFORDS = {
    name: gate.tableau
    for name, gate in stim.gate_data().items()
    if gate.is_unitary and gate.is_single_qubit_gate
}
X_CHECK, Z_CHECK = "RX 4\nCX 4 0 4 1 4 2 4 3\nMX 4\n", "R 5\nCX 0 5 1 5 2 5 3 5\nM 5\n"
ROUND, READOUT = X_CHECK + Z_CHECK, "M 0 1 2 3\n"
LEFT_OUT = ".*take part in no check"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "memory.stim").write_text(text)
        return read_code(path, name="memory")

    return read


def repeat(count, body):
    return f"REPEAT {count} {{\n{body}}}\n"


class Memory:
    """A random code and round, on random qubit numbers. Every qubit is in some check."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        while True:
            code = random_css_code(rng, int(rng.integers(6, 13)))
            if code.checks.any(axis=0).all() and (code.hx @ code.hz.T).any():
                break
        self.code = code
        split = rng.random(code.n) < 0.5
        self.round = left_right_round(code, split) if rng.integers(2) else coloring_round(code)
        self.labels = rng.permutation(60)[: code.n + len(code.checks)].tolist()
        self.data, self.ancillas = self.labels[: code.n], self.labels[code.n :]
        self.kinds = "X" * len(code.hx) + "Z" * len(code.hz)
        self.readout = f"M {' '.join(map(str, self.data))}\n"

    def text(self, kinds="XZ", hadamard=None):
        """One round of the checks of these types: in CX, or in CZ with `hadamard(qubit)`."""
        checks = [check for check, kind in enumerate(self.kinds) if kind in kinds]
        resets, gates, measurements = [], [], []
        for check in checks:
            a, kind = self.ancillas[check], self.kinds[check]
            resets.append(f"R {a}\n{hadamard(a)}" if hadamard else f"R{kind} {a}\n")
            measurements.append(f"{hadamard(a)}M {a}\n" if hadamard else f"M{kind} {a}\n")
        for _, check, qubit in sorted(self.round.gates.tolist()):
            a, q, is_x = self.ancillas[check], self.data[qubit], self.kinds[check] == "X"
            if check in checks and hadamard:
                gates.append(f"{hadamard(q)}CZ {a} {q}\n{hadamard(q)}" if is_x else f"CZ {q} {a}\n")
            elif check in checks:
                gates.append(f"CX {a} {q}\n" if is_x else f"CX {q} {a}\n")
        return "".join(resets + gates + measurements)

    def spelled(self, qubit, gate="H"):
        """Random Cliffords, among TICKs and noise, whose product is `gate` up to a Pauli."""
        names = self.rng.choice(list(CLIFFORDS), self.rng.integers(4)).tolist()
        product = stim.Tableau(1)
        for name in names:
            product = product.then(CLIFFORDS[name])
        rest = product.inverse().then(CLIFFORDS[gate]).then(CLIFFORDS[self.rng.choice([*"IXYZ"])])
        names.append(next(name for name, tableau in CLIFFORDS.items() if tableau == rest))
        gaps = ["", "TICK\n", f"DEPOLARIZE1(0.01) {qubit}\n"]
        return "".join(f"{name} {qubit}\n{self.rng.choice(gaps)}" for name in names)

    def scrambled(self, qubits, gates):
        """Random gates, from (name, number of qubits)."""
        picks = [gates[i] for i in self.rng.integers(len(gates), size=25)]
        return "".join(
            f"{name} {' '.join(map(str, self.rng.choice(qubits, size, replace=False)))}\n"
            for name, size in picks
        )

    def assert_read_as(self, found):
        expected = orders(self.code, self.round, self.labels)
        assert orders(found, found.native_round, found.qubit_labels) == expected
        x_ancillas = found.qubit_labels[found.n :][: len(found.hx)]
        assert set(x_ancillas) == set(self.ancillas[: len(self.code.hx)])


def measures_its_checks(text, code):
    """By stim's flows: each ancilla's outcome is that of its check, which the round preserves."""
    circuit = stim.Circuit(text).without_noise()
    measured = [t.value for op in circuit if op.name in ("M", "MX") for t in op.targets_copy()]
    flows = []
    for check, row in enumerate(code.checks):
        pauli = stim.PauliString(circuit.num_qubits)
        for qubit in np.flatnonzero(row):
            pauli[code.qubit_labels[qubit]] = "X" if check < len(code.hx) else "Z"
        outcome = measured.index(code.qubit_labels[code.n + check])
        flows += [
            stim.Flow(input=pauli, measurements=[outcome]),
            stim.Flow(input=pauli, output=pauli),
        ]
    return circuit.has_all_flows(flows, unsigned=True)


@pytest.mark.parametrize(
    ("name", "twin", "depth", "error"),
    [
        ("first_round_x_only", "all_rounds_whole", 12, 7.483e-3),
        ("first_round_z_only", "all_rounds_whole", 12, 7.483e-3),
        ("hadamard_as_s_sx_s", "hadamard_plain", 15, 2.824e-2),
        ("reference_qubit", "hadamard_plain", 15, 2.824e-2),
        ("t_before_round", "hadamard_plain", 15, 2.824e-2),
    ],
)
def test_a_circuit_gives_the_figures_of_its_plain_form(name, twin, depth, error):
    warnings.filterwarnings("ignore", LEFT_OUT)
    one, other = (read_code(INPUTS / f"{stem}.stim", name="memory") for stem in (name, twin))
    assert np.array_equal(one.native_round.gates, other.native_round.gates)
    assert one.qubit_labels == other.qubit_labels
    row = runner.inject(one, strategy="general_k", shots=0).analyse()
    assert (row.depth, row.first_order_total) == (depth, pytest.approx(error, rel=1e-3))


@pytest.mark.parametrize("seed", range(40))
def test_rounds_of_one_type_at_either_end_change_nothing(read, seed):
    memory = Memory(seed)
    first, last = (memory.text(kind) for kind in memory.rng.choice(["X", "Z"], 2))
    before, after = memory.rng.integers(4, size=2).tolist()
    count = int(memory.rng.integers(2, 8))
    parts = [(before, first), (count, memory.text()), (after, last)]
    write = repeat if seed % 2 else lambda times, body: times * body
    found = read("".join(write(*part) for part in parts if part[0]) + memory.readout)
    memory.assert_read_as(found)
    assert measures_its_checks(memory.text(), found)
    # The first and the last round are taken only if there is no other.
    number = before + 1 if before or count + after == 2 else 2
    assert found.round_source == f"round {number} of {before + count + after}, which repeats"


@pytest.mark.parametrize("seed", range(30))
def test_overlapping_rounds_after_one_of_one_type_are_never_misread_in_silence(read, seed):
    memory = Memory(seed)
    rounds = memory_circuit(memory.code, memory.round, labels=memory.labels)[1:]  # no preparation
    text = memory.text("XZ"[seed % 2]) + "\n".join(str(op) for op in rounds if op.name[0] in "RMC")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = read(text)
    if caught:
        assert "more than one way" in str(caught[0].message)
    else:
        memory.assert_read_as(found)
    assert_valid_round(found, found.native_round)


@pytest.mark.parametrize("seed", range(20))
def test_any_spelling_of_a_hadamard_or_a_pauli(read, seed):
    memory = Memory(seed)
    rounds = [memory.text(hadamard=memory.spelled) for _ in range(1 + seed % 3)]
    rounds = [text + "".join(memory.spelled(q, "I") for q in memory.labels) for text in rounds]
    found = read("".join(rounds) + memory.readout)
    memory.assert_read_as(found)
    assert all(measures_its_checks(text, found) for text in rounds)


@pytest.mark.parametrize("seed", range(40))
def test_anything_may_come_before_and_after_the_rounds(read, seed):
    warnings.filterwarnings("ignore", LEFT_OUT)
    memory = Memory(seed)
    gates = [(name, 1) for name in ("H", "S", "C_XYZ", "T", "T_DAG", "R_Z(0.3)", "t", "MY")]
    gates += [(name, 2) for name in ("CX", "CX", "CZ", "CY", "SWAP", "ISWAP", "MZZ", "R_XX(1)")]
    gates = [*gates, ("CCZ", 3), ("TOFFOLI", 3)][: 3 + seed % 16]
    gates += [("CX", 2)]
    qubits = [*memory.data, 70, 71]
    body = memory.text(hadamard=memory.spelled if seed % 3 == 0 else None)
    before, after = (memory.scrambled(qubits, gates) for _ in range(2))
    after = after if seed % 2 else "MX 70\nM 71\n"
    memory.assert_read_as(read(before + repeat(3, body) + after + memory.readout))


@pytest.mark.parametrize("seed", range(60))
def test_a_stray_gate_in_the_rounds_is_refused_unless_it_changes_no_outcome(read, seed):
    memory = Memory(seed)
    lines = memory.text().splitlines(keepends=True)
    name = memory.rng.choice(list(CLIFFORDS))
    qubit = memory.rng.choice(memory.labels)
    lines.insert(memory.rng.integers(len(lines)), f"{name} {qubit}\n")
    text = "".join(lines)
    try:
        found = read(repeat(3, text))
    except InputError as error:
        assert name not in "IXYZ" and re.search(rf"`[A-Z_]+( \d+)? {qubit}\b", str(error))
    else:
        memory.assert_read_as(found)
        assert measures_its_checks(text, found)


@pytest.mark.parametrize(
    ("text", "gate"),
    [
        (ROUND + "T 1 2\n" + ROUND, "T 1"),
        (ROUND + "r_z(0.5) 2 # tilt\n" + ROUND, r"R_Z\(0.5\) 2"),
        (repeat(3, ROUND + "CCZ 0 1 2\n"), "CCZ 0 1 2"),
        (repeat(3, ROUND.replace("MX 4", "MXX_ 4")), "MXX_ 4"),
        (repeat(3, ROUND.replace("M 5", "T_DAG 5\nM 5")), "T_DAG 5"),
        (repeat(3, ROUND + "S[T] 0\nS[T] 0\n"), r"S\[T\] 0"),
        (X_CHECK + "T 3\n" + Z_CHECK, "T 3"),
        (repeat(3, ROUND.replace("MX 4", "S 4\nMX 4")), "S 4"),
        # The checks are YYYY and ZZZZ.
        (
            repeat(3, "H_YZ 0\n" + X_CHECK.replace("CX 4 0", "CZ 4 0\nCX") + "H_YZ 0\n" + Z_CHECK),
            "H_YZ 0",
        ),
        (repeat(3, "RX 4\nISWAP 4 0\nMX 4\n"), "ISWAP 4 0"),
    ],
)
def test_inside_the_rounds_the_gate_at_fault_is_named(read, text, gate):
    with pytest.raises(InputError, match=f"`{gate}` has no place"):
        read(text)


def test_a_reference_qubit_is_refused_inside_the_rounds(read):
    with pytest.raises(InputError, match="`CX 0 6` joins two data qubits"):
        read(ROUND * 2 + "CX 0 6\n" + ROUND * 2)


@pytest.mark.parametrize(
    "text",
    [
        "RX 6\nCX 6 0 6 1\n" + ROUND * 2 + READOUT + "MX 6",  # a reference qubit
        "H 0\nCX 0 1 0 2 0 3\nR 6\nCX 0 6 1 6\nM 6\n" + ROUND * 3,  # an encoder's verification
        "R 6\nCX 0 6 1 6\nM 6\n" * 2 + ROUND * 3,
        ROUND * 3 + "RX 6\nCX 6 0 6 1\nMX 6",  # a logical measurement
        "R 4\nCX 0 4 1 4\nM 4\nCX 0 6\n" + ROUND * 3,  # an encoder that borrows an ancilla
    ],
)
def test_a_logical_operator_that_is_measured_outside_the_rounds_is_no_check(read, text):
    with pytest.warns(UserWarning, match="such as 6, take part in no check"):
        code = read(text)
    assert (code.k, code.qubit_labels) == (2, (0, 1, 2, 3, 4, 5))


def test_a_compiler_may_drop_or_move_gates_that_commute(read):
    body = "R 4 5\nSQRT_X 4 5\nH 0 1 2 3\nS 0\nCZ 4 0 4 1 4 2 4 3\nS_DAG 0\nH 0 1 2 3\n"
    body += "CZ 5 0 5 1 5 2 5 3\nSQRT_X 4 5\nM 4 5\n"
    code = read(repeat(3, body))
    assert np.array_equal(code.native_round.gates, read(ROUND).native_round.gates)
    assert measures_its_checks(body, code)


@pytest.mark.parametrize(
    ("text", "source"),
    [
        (ROUND, "the only round"),
        ("H 0\nT 0\nCCZ 0 1 2\n" + ROUND + "R_Z(0.1) 3\n", "the only round"),
        (ROUND * 2, "round 1 of 2, which repeats"),
        (X_CHECK * 2 + ROUND, "round 3 of 3, which does not repeat"),
        (repeat(50, X_CHECK) + repeat(1000, ROUND) + Z_CHECK, "round 51 of 1,051, which repeats"),
        (repeat(10, repeat(10, ROUND)), "round 2 of 100, which repeats"),
    ],
)
def test_the_code_says_which_round_was_taken(read, text, source):
    assert read(text + READOUT).round_source == source


def test_a_repeat_block_says_which_type_comes_first(read):
    code = read(X_CHECK + repeat(3, Z_CHECK + X_CHECK) + Z_CHECK + READOUT)
    assert orders(code, code.native_round, code.qubit_labels)[0] == [5, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (Z_CHECK + ROUND * 3 + READOUT, "more than one way.*round 2 of 4"),
        (ROUND * 3 + X_CHECK + READOUT, "more than one way.*round 2 of 4"),
        (ROUND + ROUND.replace("4 0 4 1", "4 1 4 0"), "rounds differ.*round 1 of 2"),
        (ROUND * 2 + "R 6\nCX 0 6 1 6\nM 6\n", "ancilla 6 is read as a check's"),
        ("H 0\nCX 0 1\n" + ROUND, "only one round, and gates such as `CX 0 1`"),
    ],
)
def test_a_choice_that_is_not_obvious_earns_a_warning(read, text, message):
    with pytest.warns(UserWarning, match=message):
        code = read(text)
    assert orders(code, code.native_round, code.qubit_labels)[2] == [4, 5]


def test_the_source_of_the_round_is_no_part_of_a_task(read):
    jobs = [runner.inject(read(ROUND * count), strategy="general_k", shots=0) for count in (2, 3)]
    assert jobs[0].analyse().task_id == jobs[1].analyse().task_id
