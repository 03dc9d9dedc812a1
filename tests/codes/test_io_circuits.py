from contextlib import nullcontext

import numpy as np
import pytest
import stim
from code_oracles import assert_valid_round, preset
from memory_circuits import SHARED, memory_circuit, orders
from random_codes import random_css_code

from codes import InputError, Round
from codes.io import read_code
from codes.io.circuits import code_from_circuit
from codes.schedules.coloring import coloring_round
from codes.schedules.left_right import left_right_round

pytestmark = pytest.mark.filterwarnings("error")

# Rounds of the [[4,2,2]] code.
X_CHECK, Z_CHECK = "RX 4\nCX 4 0 4 1 4 2 4 3\nMX 4\n", "R 5\nCX 0 5 1 5 2 5 3 5\nM 5\n"
ROUND = X_CHECK + Z_CHECK


def read(text):
    return code_from_circuit(stim.Circuit(text), "memory")


def assert_recovered(found, code, round_, labels):
    assert orders(found, found.native_round, found.qubit_labels) == orders(code, round_, labels)
    x_ancillas = [
        set(of[c.n : c.n + len(c.hx)]) for c, of in ((found, found.qubit_labels), (code, labels))
    ]
    assert x_ancillas[0] == x_ancillas[1]
    assert_valid_round(found, found.native_round)
    assert found.native_round.depth_of(3) <= round_.depth_of(3)


def with_cz(circuit):
    """The same circuit in R, M, H and CZ."""
    lines = []
    for op in circuit.flattened():
        for group in op.target_groups() if op.name in ("CX", "RX", "MX") else ():
            qubits = [str(target.value) for target in group]
            name = {"CX": "CZ", "RX": "R", "MX": "M"}[op.name]
            lines += [f"H {qubits[-1]}", f"{name} {' '.join(qubits)}", f"H {qubits[-1]}"]
        if op.name in ("R", "M"):
            lines.append(str(op))
    return stim.Circuit("\n".join(lines))


@pytest.mark.parametrize("rounds", [1, 2, 3, 1000])
@pytest.mark.parametrize("basis", "xz")
@pytest.mark.parametrize(("layout", "n"), [("rotated", 9), ("unrotated", 13)])
def test_stims_surface_codes(layout, n, basis, rounds):
    circuit = stim.Circuit.generated(
        f"surface_code:{layout}_memory_{basis}",
        distance=3,
        rounds=rounds,
        after_clifford_depolarization=0.01,
        before_measure_flip_probability=0.01,
    )
    code = code_from_circuit(circuit, "surface")
    assert (code.n, code.k, code.native_round.depth, code.native_round.period) == (n, 1, 4, 6)
    hadamards = next(op for op in circuit if op.name == "H").targets_copy()
    assert code.qubit_labels[n : n + len(code.hx)] == tuple(target.value for target in hadamards)
    assert_valid_round(code, code.native_round)


@pytest.mark.parametrize("rounds", [1, 4])
def test_a_repetition_code_has_only_z_checks(rounds):
    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=rounds)
    code = code_from_circuit(circuit, "repetition")
    assert (len(code.hx), code.hz.tolist()) == (0, [[1, 1, 0], [0, 1, 1]])
    assert code.qubit_labels == (0, 2, 4, 1, 3)


def test_a_renumbered_gross_code_has_the_native_depth():
    code = preset("bb144")
    labels = np.random.default_rng(0).permutation(1000)[:288].tolist()
    found = code_from_circuit(memory_circuit(code, code.native_round, labels=labels), "gross")
    assert (found.k, found.native_round.depth, found.native_round.period) == (12, 7, 8)
    assert_recovered(found, code, code.native_round, labels)


@pytest.mark.parametrize("seed", range(24))
def test_random_codes_come_back_with_their_order_of_gates(seed):
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 8 + seed % 8)
    round_ = left_right_round(code, rng.random(code.n) < 0.5) if seed % 3 else coloring_round(code)
    labels = rng.permutation(99).tolist()
    # A qubit in no check is left out, and with it perhaps the only logical qubit.
    spare = stim.Circuit("REPEAT 3 {\nR 102\nCX 100 102 101 102\nM 102\n}")
    circuit = memory_circuit(code, round_, "XZ"[seed % 2], 2 + seed % 3, 0.01, labels) + spare
    idle = not code.checks.any(axis=0).all()
    with pytest.warns(match="in no check") if idle else nullcontext():
        found = code_from_circuit(with_cz(circuit) if seed % 4 == 1 else circuit, "random")
    wires = orders(found, found.native_round, found.qubit_labels)
    assert wires == orders(code, round_, labels) | {100: [102], 101: [102], 102: [100, 101]}
    x_ancillas = found.qubit_labels[found.n :][: len(found.hx)]
    assert set(x_ancillas) == set(labels[code.n :][: len(code.hx)])
    assert_valid_round(found, found.native_round)


@pytest.mark.parametrize(
    "text",
    [
        ROUND,
        "REPEAT 1000000000 {\nREPEAT 7 {\n" + ROUND + "}\n}",
        # No resets; feedback and Pauli gates; noise of every sort.
        "H 4\n" + "CX 4 0 4 1 4 2 4 3\nH 4\nM !4\nH 4\nCX 0 5 1 5 2 5 3 5\nM 5\n" * 3,
        (X_CHECK + "X 0 1\nY 5\nCX rec[-1] 4 sweep[0] 1\nI 2\n" + Z_CHECK) * 3,
        (ROUND + "E(0.1) X0 Z1\nHERALDED_ERASE(0.1) 2\nMPAD 0\nPAULI_CHANNEL_1(0,0,0.1) 3\n") * 3,
        # Other gates for the same, and a qubit that spends its life behind a Hadamard.
        "RX 4 5\n" + "XCZ 0 4 1 4 2 4 3 4\nMRX 4\nCZ 5 0 5 1 2 5 3 5\nMRX 5\n" * 3,
        "RX 4\nSQRT_Y 0\nCZ 4 0\nCX 4 1 4 2 4 3\nMX 4\nH 0\n" + Z_CHECK,
        # First and last rounds that differ.
        "RX 4\nCX 4 3 4 2 4 1 4 0\nMX 4\nR 5\nCX 2 5\nM 5\n" + ROUND * 2,
        ROUND * 3 + X_CHECK,
        ROUND * 2 + "RX 4\nCX 4 0 4 1",
        "RY 0\nMPP X0*X1*X2*X3\n" + ROUND * 2 + "MPP Z0*Z1\nS 0\nMY 1",
    ],
)
def test_ways_to_write_one_round(text):
    code = read(text)
    assert (code.hx.tolist(), code.hz.tolist()) == ([[1] * 4], [[1] * 4])
    assert code.qubit_labels == (0, 1, 2, 3, 4, 5)
    expected = [(1 + check + qubit, check, qubit) for check in (0, 1) for qubit in range(4)]
    assert np.array_equal(code.native_round.gates, Round.repeating(expected).gates)


def test_interleaved_rounds_are_aligned_when_the_first_lacks_a_check():
    both = "RX 4\nR 5\nCX 4 0 4 1 2 5 3 5 0 5 1 5 4 2 4 3\nMX 4\nM 5\n"
    for text in (Z_CHECK + both, Z_CHECK + both * 2, X_CHECK + both * 4 + Z_CHECK):
        assert np.array_equal(read(text).native_round.gates, read(both).native_round.gates)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROUND + "CX 0 1\n" + ROUND, "`CX 0 1` joins two data qubits"),
        (ROUND.replace("MX 4", "CX 4 5\nMX 4") * 2, "`CX 4 5` is a gate between ancillas"),
        (ROUND + "M 2\n" + ROUND, "between ancillas .*`M 2`"),
        (ROUND + "S 2\n" + ROUND, "`S 2` has no place"),
        (ROUND + "MPP X0*Z1\n" + ROUND, r"`MPP X0\*Z1` has no place"),
        (ROUND.replace("MX 4", "MY 4") * 2, "`MY 4` has no place"),
        (ROUND + "SWAP 0 1\n" + ROUND, "`SWAP 0 1` has no place"),
        (ROUND.replace("CX 4 0", "CY 4 0\nCX"), "`CY 4 0` has no place"),
        (ROUND * 2 + "H 3\n" + ROUND * 2, "`CX 4 3` meets qubit 3 in another basis .*`H 3`"),
        (ROUND * 2 + ROUND.replace(" 4 3", "") + ROUND, "`CX 4 3` is in only some"),
        ((X_CHECK + Z_CHECK.replace("5", "4")) * 2, "`CX . .` meets qubit 0 in another basis"),
        (ROUND.replace("4 3", "4 3 4 0 4 0") * 2, "`CX 4 0` joins its qubits twice"),
        (ROUND.replace("4 3", "3 4") * 2, "`CX 3 4` acts on its ancilla in the basis"),
        (ROUND.replace("MX 4", "M 4") * 2, "`M 4` measures in another basis"),
        (ROUND.replace("MX 4", "") * 2, "`CX 4 3` is not followed by a measurement"),
        (ROUND.replace(" 4 3", "\nCZ 4 3") * 2, "`CZ 4 3` is part of a check that mixes"),
        (ROUND.replace(" 4 3", "") * 2, "`CX 0 5` follows `CX 4 0`.* do not commute"),
        ("RX 4\nR 5\nCX 4 0 0 5 1 5 4 1\nMX 4\nM 5\n" * 2, "`CX 0 5` follows .* entangled"),
        (ROUND + ROUND.replace("4", "6").replace("5", "7"), "`CX 6 0` starts on ancilla 4's"),
        ("MPP X0*X1 Z0*Z1", "no CX or CZ gate"),
        ("", "no CX or CZ gate"),
    ],
)
def test_refusals_name_the_gate(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "other",
    [ROUND.replace("4 0 4 1", "4 1 4 0"), Z_CHECK + X_CHECK, ROUND + Z_CHECK * 3],
)
def test_rounds_that_alternate_earn_a_warning(other):
    with pytest.warns(UserWarning, match="rounds differ"):
        code = read((ROUND + other) * 3)
    assert_valid_round(code, code.native_round)


def test_qubits_without_gates_earn_a_warning():
    with pytest.warns(UserWarning, match="such as 9, take part in no check"):
        assert read("R 9\n" + ROUND).n == 4


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_known_by_its_content(tmp_path, encoding):
    path = tmp_path / "memory.txt"
    path.write_bytes(("# mémoire\n" + ROUND.lower() * 2).replace("\n", "\r\n").encode(encoding))
    code = read_code(path, name="memory")
    assert np.array_equal(code.native_round.gates, read(ROUND).native_round.gates)
    assert code.qubit_labels == (0, 1, 2, 3, 4, 5)


def test_a_file_that_stim_cannot_read(tmp_path):
    (path := tmp_path / "memory.stim").write_text(ROUND + "TOFFOLI 0 1 2")
    with pytest.raises(InputError, match=r"memory\.stim: stim cannot read .*TOFFOLI"):
        read_code(path, name="memory")


@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the published circuits")
def test_published_circuits():
    for name, expected in {
        "relay/bicycle_18_4_memory_z": (18, 4, 7),
        "tesseract-decoder/bicycle_72_12_cz": (72, 12, 7),
        "tesseract-decoder/surface_25_1_cz": (25, 1, 4),
        "qldpc-challenge/25-1-5_memory_z": (25, 1, 7),
    }.items():
        code = read_code(SHARED / "circuits" / f"{name}.stim", name=name)
        assert (code.n, code.k, code.native_round.depth) == expected
        assert_valid_round(code, code.native_round)
    with pytest.raises(InputError, match="`CX 1 4` is a gate between ancillas"):
        read_code(SHARED / "circuits/tesseract-decoder/superdense_color.stim", name="colour")
