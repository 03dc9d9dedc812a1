import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from code_oracles import assert_valid_round, preset
from memory_circuits import SHARED, memory_circuit
from random_codes import random_css_code

from codes import Round, css_code
from codes.io import read_code
from codes.schedules import optimized
from codes.schedules.annealing import anneal_order
from codes.schedules.coloring import coloring_round
from codes.schedules.hook_errors import HookErrorEstimate
from codes.schedules.left_right import best_split, left_right_round
from codes.schedules.local_search import LocalSearch
from codes.schedules.optimized import optimized_round
from codes.schedules.solver import Budget
from codes.schedules.symmetry import OrbitRound, Orbits, symmetric_orbits


def shuffled(code, seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(code.n)
    return css_code("shuffled", *(rng.permutation(h)[:, order] for h in (code.hx, code.hz)))


def assert_sound(code):
    found, plain = optimized_round(code), coloring_round(code)
    assert_valid_round(code, found)
    assert all(found.depth_of(r) <= r * plain.depth for r in (1, 2, 3, 20))
    return found


@pytest.mark.parametrize("n", range(2, 22))
def test_round_of_a_random_code_measures_its_checks(n):
    assert_sound(random_css_code(np.random.default_rng(n), n))


@pytest.mark.parametrize("n", range(4, 24, 2))
def test_any_split_gives_a_left_right_round(n):
    rng = np.random.default_rng(n)
    code = random_css_code(rng, n)
    assert_valid_round(code, left_right_round(code, rng.random(n) < 0.5))


@pytest.mark.parametrize(
    ("hx", "hz"),
    [
        ("", "110 011"),
        ("110 011", ""),
        ("11110 11110", "11110 11110 11110"),  # repeated checks, and a qubit in none
        ("100", "010"),
        ("1111 ", "1100 0011 1111"),
        ("1" * 70, "1" * 70),  # too heavy for a table of its hook errors
    ],
)
def test_degenerate_codes(hx, hz):
    n = len((hx or hz).split()[0])
    matrices = [np.array([list(map(int, row)) for row in h.split()]) for h in (hx, hz)]
    matrices = [np.pad(h.reshape(-1, n), ((0, 0), (0, 1))) for h in matrices]
    assert_sound(css_code("odd", *matrices))


def test_a_code_without_checks_has_an_empty_round():
    assert optimized_round(css_code("bare", np.zeros((0, 2)), np.zeros((0, 2)))).depth == 0


def test_depth_of_overlapping_rounds_counts_shared_moments_once():
    round_ = Round.overlapping(np.array([(t, t // 2, t) for t in range(6)]))
    assert (round_.period, round_.depth, round_.depth_of(3)) == (4, 6, 14)


def test_a_bicycle_code_splits_into_its_halves():
    code = shuffled(preset("bb72"), 0)
    left = best_split(code, np.arange(code.n), Budget(2, np.random.default_rng(0)))
    assert left_right_round(code, left).depth_of(3) == 25


def test_a_shuffled_bicycle_code_gets_its_native_depth_back():
    code = preset("bb72")
    found = assert_sound(shuffled(code, 1))
    assert (found.depth, found.period) == (code.native_round.depth, code.native_round.period)


@pytest.mark.parametrize("n", range(6, 16, 2))
def test_the_local_search_finds_valid_rounds_of_the_shape_asked_for(n):
    rng = np.random.default_rng(n)
    code = random_css_code(rng, n)
    layers = coloring_round(code).depth + 1
    found = (
        LocalSearch(Orbits.single(code), HookErrorEstimate(code, rng), rng, 10**6)
        .find(layers, layers + 1)
        .round
    )
    assert found.depth <= layers and found.period <= layers + 1
    assert_valid_round(code, found)


def test_the_local_search_gives_up_on_a_shape_that_no_round_has():
    code, rng = preset("steane"), np.random.default_rng(0)
    assert (
        LocalSearch(Orbits.single(code), HookErrorEstimate(code, rng), rng, 10**4).find(6, 5)
        is None
    )


def test_orbits_are_those_of_translations():
    single = Orbits.single(shuffled(preset("bb90"), 2))
    largest = symmetric_orbits(single, np.random.default_rng(0))[0]
    assert np.bincount(largest.of_gate).tolist() == [45] * 12


def test_a_shuffled_surface_code_keeps_its_distance_in_four_layers():
    code = shuffled(preset("surface", distance=5), 3)
    found = assert_sound(code)
    assert found.depth == 4
    for basis in "XZ":
        assert len(memory_circuit(code, found, basis, p=1e-3).shortest_graphlike_error()) == 5


def test_the_round_follows_the_checks_and_the_seed_alone(monkeypatch):
    code = preset("surface", distance=3)
    first = optimized_round(code, seed=1)
    gates = first.gates.copy()
    first.gates[:] = 0  # a caller cannot spoil the cache
    with monkeypatch.context() as patch:
        patch.setattr(optimized, "_search", None)
        assert np.array_equal(optimized_round(code, seed=1).gates, gates)
    optimized._cache.clear()
    other = replace(code, name="other", lx=code.lx ^ code.hx[0], native_round=None)
    assert np.array_equal(optimized_round(other, seed=1).gates, gates)
    assert any(not np.array_equal(optimized_round(code, s).gates, gates) for s in (2, 3, 4))


def test_the_estimate_ranks_orders_as_the_circuit_distance_does():
    code, rng = preset("surface", distance=3), np.random.default_rng(0)
    estimate, single, plain = (
        HookErrorEstimate(code, rng),
        Orbits.single(code),
        coloring_round(code),
    )
    check = int(code.hx.sum(axis=1).argmax())
    good = anneal_order(OrbitRound.of(single, plain.gates), estimate, 20_000, rng)[0].round.gates
    risks = {2: [], 3: []}
    for order in permutations(range(4)):
        # One X check runs on its own, ahead of the rest, in every order.
        gates = good + np.array([4, 0, 0])
        gates[gates[:, 1] == check, 0] = np.array(order) + 1
        round_ = Round.repeating(gates.tolist())
        distance = len(memory_circuit(code, round_, "Z", p=1e-3).shortest_graphlike_error())
        risks[distance].append(
            anneal_order(OrbitRound.of(single, round_.gates), estimate, 0, rng)[1]
        )
    assert max(risks[3]) < min(risks[2])


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the catalogue")
def test_depth_over_the_catalogue():
    paths = sorted((SHARED / "code-files" / "qldpc-challenge").glob("*.json"))
    codes = [read_code(path, name=path.stem) for path in paths if path.stem != "30-4-6"]
    ratios = [assert_sound(c).depth_of(3) / coloring_round(c).depth_of(3) for c in codes]
    assert len(ratios) == 16
    assert math.prod(ratios) ** (1 / 16) < 0.6
