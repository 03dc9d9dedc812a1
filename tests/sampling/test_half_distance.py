"""The cluster decoder corrects fewer than d/2 faults, in any order of faults and detectors."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import stim
from random_codes import random_css_code
from workbench import preset, seeds

from codes import css_code, gf2
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.decoders.cluster.decode import add_effects, explain

CATALOGUE = {
    path.stem: path
    for folder in Path(__file__).parents
    for path in folder.glob("shared/code-files/qldpc-challenge/*.json")
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def chain_checks(n, ring=False):
    identity = np.eye(n, dtype=np.uint8)
    return (identity ^ np.roll(identity, 1, axis=1))[: n if ring else n - 1]


def product(h):
    rows, columns = (np.eye(size, dtype=np.uint8) for size in h.shape)
    hx = np.hstack([np.kron(h, columns), np.kron(rows, h.T)])
    return css_code("product", hx, np.hstack([np.kron(columns, h), np.kron(h.T, rows)]))


FAMILIES = {
    "chain": lambda d: css_code("chain", np.zeros((0, d), np.uint8), chain_checks(d)),
    "rotated": lambda d: preset("surface", distance=d),
    "unrotated": lambda d: product(chain_checks(d)),
    "toric": lambda d: product(chain_checks(d, ring=True)),
}


def code_capacity(code, paulis):
    """A row per Pauli and qubit, of the detectors that it fires and the observables it flips."""

    def rows(of_x, of_z):
        x, z = np.split(scipy.linalg.block_diag(of_x.T, of_z.T), 2)
        return np.vstack([{"X": x, "Y": x ^ z, "Z": z}[pauli] for pauli in paulis])

    return rows(code.hz, code.hx), rows(code.lz, code.lx)


def shuffled(rng, fired, flipped, p):
    """An error model with its faults and detectors in random order, and each fault's syndrome."""
    fired = fired[:, rng.permutation(fired.shape[1])]
    p, lines = np.broadcast_to(p, len(fired)), [f"detector D{fired.shape[1] - 1}"]
    for fault in rng.permutation(len(fired)):
        targets = [f"D{d}" for d in np.flatnonzero(fired[fault])]
        targets += [f"L{i}" for i in np.flatnonzero(flipped[fault])]
        lines.append(f"error({p[fault]}) {' '.join(targets)}")
    lines.append(f"logical_observable L{flipped.shape[1] - 1}")
    return stim.DetectorErrorModel("\n".join(lines)), fired


def subsets(items, size):
    flat = itertools.chain.from_iterable(itertools.combinations(items, size))
    return np.fromiter(flat, np.int32).reshape(-1, size)


def sums(rows, sets):
    return np.bitwise_xor.reduce(gf2.pack_bytes(rows)[sets], axis=1)


def miscorrected(dem, fired, flipped, sets):
    decoder, count = Cluster().compile_decoder_for_dem(dem=dem), 0
    for some in np.array_split(sets, 1 + len(sets) // 100_000):
        found = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=sums(fired, some))
        count += (found != sums(flipped, some)).any(axis=1).sum()
    return count


SURFACES = ["rotated", "unrotated", "toric"]


@pytest.mark.parametrize(
    ("family", "d", "paulis"),
    [
        *(("chain", d, "X") for d in range(3, 12)),
        *((family, d, paulis) for family in SURFACES for d in (3, 4, 5) for paulis in ("X", "XYZ")),
        *((family, d, "Z") for family in SURFACES for d in (6, 7)),
        *(slow(family, 7, paulis) for family in SURFACES for paulis in ("X", "XZ", "XYZ")),
        *(slow(family, 6, "XYZ") for family in SURFACES),
        slow("chain", 19, "X"),
        slow("rotated", 9, "X"),
    ],
)
def test_every_set_of_fewer_than_half_the_distance_is_corrected(family, d, paulis):
    fired, flipped = code_capacity(FAMILIES[family](d), paulis)
    for seed, p in enumerate([1e-6, 1e-3, 0.05]):
        dem, syndromes = shuffled(np.random.default_rng(seed), fired, flipped, p / len(paulis))
        for size in range(1, (d + 1) // 2):
            assert miscorrected(dem, syndromes, flipped, subsets(range(len(fired)), size)) == 0


def lightest_logicals(rng, checks, duals, d, wanted):
    """Of weight d, among the kernel's rows in random systematic forms."""
    reduced, pivots = gf2.row_reduce(checks)
    free = np.setdiff1d(np.arange(checks.shape[1]), pivots)
    kernel = np.eye(checks.shape[1], dtype=np.uint8)[free]
    kernel[:, pivots] = reduced[: len(pivots), free].T
    found = set()
    for _ in range(30 * wanted):
        rows = gf2.row_reduce(kernel, rng.permutation(checks.shape[1]))[0]
        rows = rows[gf2.overlaps(rows, duals).any(axis=1)]
        assert rows.sum(axis=1).min() >= d
        found |= set(map(tuple, gf2.supports(rows[rows.sum(axis=1) == d])))
    assert found
    return rng.permutation(sorted(found))[:wanted]


def named_code(name):
    if name.startswith("bb"):
        return preset(name)
    if name not in CATALOGUE:
        pytest.skip("needs the catalogue")
    stored = json.loads(CATALOGUE[name].read_text())
    checks = (gf2.from_supports(stored["checks"][kind], stored["n"]) for kind in "XZ")
    return css_code(name, *checks)


DISTANCES = {"bb72": 6, "bb144": 12, "54-6-9": 9, "104-30-8": 8, "98-6-12": 12}
MORE = {"bb90": 10, "bb108": 10, "126-28-8": 8, "72-8-10": 10, "37-1-7": 7, "170-16-10": 10}


@pytest.mark.parametrize("paulis", ["X", "XYZ"])
@pytest.mark.parametrize(
    ("name", "d", "wanted"),
    [
        *((name, d, 3) for name, d in DISTANCES.items()),
        *(slow(name, d, 200) for name, d in (DISTANCES | MORE).items()),
    ],
)
def test_less_than_half_of_a_lightest_logical_operator_is_corrected(name, d, wanted, paulis):
    code, rng = named_code(name), np.random.default_rng(d)
    fired, flipped = code_capacity(code, paulis)
    dem, fired = shuffled(rng, fired, flipped, 1e-3)
    kinds = [(code.hz, code.lz, 0), (code.hx, code.lx, 2)][: len(paulis)]
    for checks, duals, pauli in kinds:
        operators = lightest_logicals(rng, checks, duals, d, wanted)
        for size in range(1, (d + 1) // 2):
            qubits = operators[:, subsets(range(d), size)].reshape(-1, size)
            # A Y error in place of an X or a Z is the same in that sector.
            mixed = np.where(rng.random(qubits.shape) < 0.5, pauli, paulis.count("Y"))
            sets = np.vstack([qubits + code.n * pauli, qubits + code.n * mixed])
            assert miscorrected(dem, fired, flipped, sets) == 0


def answer_weights(dem, events):
    """The weight of each answer, which is checked to be valid; and its predictions."""
    decoder, model = (
        Cluster().compile_decoder_for_dem(dem=dem),
        FaultModel.from_dem(dem).likeliest(),
    )
    events = gf2.bytes_to_words(events)
    starts, faults, _ = explain(decoder.index, events, 200)
    assert np.array_equal(
        add_effects(gf2.pack(model.incidence().toarray()), starts, faults), events
    )
    return np.diff(np.append(0, decoder.index.weights[faults].cumsum())[starts]), decoder


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_with_unequal_probabilities_no_small_set_is_lighter_than_the_answer(seed):
    rng = np.random.default_rng(seed)
    code = [FAMILIES["chain"](11), FAMILIES["rotated"](5), random_css_code(rng, 16)][
        min(seed % 4, 2)
    ]
    fired, flipped = code_capacity(code, "X")
    p = np.exp(rng.uniform(np.log(1e-5), np.log(0.3), code.n))
    dem, fired = shuffled(rng, fired, flipped, p)
    depth = Cluster().compile_decoder_for_dem(dem=dem).depths.routine
    assert depth >= 2
    for size in range(1, min(depth, 5) + 1):
        sets = subsets(range(code.n), size)
        rounding = size / 32
        assert (
            answer_weights(dem, sums(fired, sets))[0] <= np.log(1 / p - 1)[sets].sum(1) + rounding
        ).all()


@pytest.mark.parametrize(
    ("kind", "d", "operators"),
    [
        ("repetition_code:memory", 9, 20),
        ("surface_code:rotated_memory_z", 5, 20),
        slow("surface_code:rotated_memory_x", 7, 300),
        slow("surface_code:unrotated_memory_z", 7, 300),
        slow("surface_code:rotated_memory_z", 9, 100),
    ],
)
def test_a_memory_circuit_is_miscorrected_only_by_a_lighter_explanation(kind, d, operators):
    noise = {"after_clifford_depolarization": 1e-3, "before_measure_flip_probability": 3e-3}
    dem = stim.Circuit.generated(kind, distance=d, rounds=3, **noise).detector_error_model()
    model, rng = FaultModel.from_dem(dem), np.random.default_rng(d)
    fired, flipped = model.incidence().toarray(), model.effect_bits()
    places = {target: place for place, target in enumerate(model.targets())}
    lines, sets = np.array(str(model.to_dem()).splitlines()), []
    for _ in range(operators):  # stim's search, among most of the faults, in random order
        some = stim.DetectorErrorModel("\n".join(rng.permutation(lines)[: len(lines) * 9 // 10]))
        logical = some.shortest_graphlike_error(ignore_ungraphlike_errors=True)
        faults = [places[str(error).partition(") ")[2]] for error in logical]
        sets.append(subsets(faults, (d - 1) // 2))
    sets = np.vstack(sets)
    weights, decoder = answer_weights(dem, sums(fired, sets))
    found = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=sums(fired, sets))
    wrong = (found != sums(flipped, sets)).any(axis=1)
    true_weights = np.log(1 / model.probabilities - 1)[sets].sum(axis=1)
    assert (weights <= true_weights + d / 64)[wrong].all()
    assert wrong.mean() < 0.05
