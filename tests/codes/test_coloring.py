from dataclasses import replace

import numpy as np
import pytest
from code_oracles import assert_valid_round, preset
from random_codes import random_css_code

from codes import Round, css_code
from codes.schedules.coloring import coloring_round, edge_coloring


def degree(matrix):
    return max(matrix.sum(axis=0).max(initial=0), matrix.sum(axis=1).max(initial=0))


def assert_optimal_coloring(matrix):
    edges = edge_coloring(matrix).tolist()
    assert sorted(edge[1:] for edge in edges) == np.argwhere(matrix).tolist()
    assert len({(color, row) for color, row, _ in edges}) == len(edges)
    assert len({(color, column) for color, _, column in edges}) == len(edges)
    assert {edge[0] for edge in edges} == set(range(degree(matrix)))


@pytest.mark.parametrize("density", [0, 0.1, 0.5, 0.9, 1])
def test_uneven_graphs_need_only_their_largest_degree(density):
    rng = np.random.default_rng(0)
    for _ in range(30):
        assert_optimal_coloring((rng.random(rng.integers(0, 20, 2)) < density).astype(np.uint8))


def test_large_regular_graph_needs_only_its_degree():
    rng, size = np.random.default_rng(0), 1000
    matrix = np.zeros((size, size), np.uint8)
    for _ in range(6):
        matrix[np.arange(size), rng.permutation(size)] = 1
    assert_optimal_coloring(matrix)


@pytest.mark.parametrize("n", range(1, 25))
def test_round_of_a_random_code_runs_x_then_z(n):
    code = random_css_code(np.random.default_rng(n), n)
    round_ = coloring_round(code)
    assert_valid_round(code, round_)
    moments, checks, _ = round_.gates.T
    assert np.array_equal(moments <= degree(code.hx), checks < len(code.hx))
    assert set(moments) == set(range(1, 1 + degree(code.hx) + degree(code.hz)))


@pytest.mark.parametrize("side", [1, -1], ids=["only X", "only Z"])
def test_round_with_one_kind_of_check(side):
    code = css_code("repetition", *([[1, 1, 0], [0, 1, 1]], np.zeros((0, 3)))[::side])
    round_ = coloring_round(code)
    assert_valid_round(code, round_)
    assert (round_.depth, round_.period) == (2, 4)


def test_the_oracle_rejects_bad_rounds():
    code = preset("bb144")
    with pytest.raises(AssertionError):
        assert_valid_round(code, replace(code.native_round, period=7))
    # X comes first on qubit 0 and Z on qubit 1, which entangles the two ancillas.
    crossed = Round.repeating([(1, 0, 0), (2, 0, 1), (1, 1, 1), (2, 1, 0)])
    with pytest.raises(AssertionError):
        assert_valid_round(css_code("bell", [[1, 1, 0]], [[1, 1, 0]]), crossed)
