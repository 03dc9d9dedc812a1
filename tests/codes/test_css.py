import numpy as np
import pytest
import scipy.sparse

from codes import InputError, css_code
from codes.limits import QUBIT_LIMIT

FOUR = [[1, 1, 1, 1]]
LX, LZ = [[1, 1, 0, 0], [1, 0, 1, 0]], [[1, 0, 1, 0], [1, 1, 0, 0]]


class Ternary(np.ndarray):
    """galois keeps a field's order on the class."""

    order = 3


@pytest.mark.parametrize(
    "form", [list, tuple, np.float32, np.bool_, scipy.sparse.csr_matrix, scipy.sparse.coo_array]
)
def test_matrices_come_in_any_form(form):
    code = css_code("four", *map(form, (FOUR, FOUR, LX, LZ)))
    found = (code.hx, code.hz, code.lx, code.lz)
    assert [matrix.tolist() for matrix in found] == [FOUR, FOUR, LX, LZ]
    assert {(type(matrix), matrix.dtype.name) for matrix in found} == {(np.ndarray, "uint8")}


@pytest.mark.parametrize(
    ("hx", "hz", "k"), [([], FOUR, 3), (FOUR, [], 3), ([], np.ones((0, 4)), 4)]
)
def test_a_code_may_lack_checks(hx, hz, k):
    code = css_code("bare", hx, hz)
    assert (code.n, code.k, code.checks.shape) == (4, k, (4 - k, 4))
    assert (code.lx @ code.lz.T % 2 == np.eye(k)).all()


def test_given_logicals_and_redundant_checks_are_kept_and_empty_checks_dropped():
    code = css_code("four", [[0, 0, 0, 0], *FOUR], FOUR + FOUR, LX, LZ)
    assert (code.n, code.k, len(code.hx), len(code.hz)) == (4, 2, 1, 2)
    assert (code.lx.tolist(), code.lz.tolist()) == (LX, LZ)


def test_checks_list_x_before_z():
    assert css_code("four", FOUR, [[1, 1, 0, 0]]).checks.tolist() == [*FOUR, [1, 1, 0, 0]]


@pytest.mark.parametrize(
    ("hx", "hz", "message"),
    [
        ([[0, 0, 0, 0], [1, 1, 0, 0]], [*FOUR, *FOUR, [0, 1, 1, 0]], "HX row 1 and HZ row 2"),
        (FOUR, [[1, 1]], "HX has 4 columns but HZ has 2"),
        ([[1, 1]], [[1, 1]], "k = 0"),
        (FOUR, [[1, 1, 2, 0]], "HZ holds 2 at row 0, column 2"),
        ([[1, -1, 0, 0]], FOUR, "HX holds -1"),
        ([[1, 257, 0, 0]], FOUR, "HX holds 257"),
        ([[1, 0.5, 0, 0]], FOUR, "HX holds 0.5"),
        ([[1, np.nan, 0, 0]], FOUR, "HX holds nan"),
        ([[1, 1, 1, 1], [1, 1]], FOUR, "HX .* rows differ in length"),
        ([["1", "1"]], FOUR, "HX holds text"),
        ([[1, None, 0, 0]], FOUR, "HX holds None"),
        (np.ones((1, 4), int).view(Ternary), FOUR, r"HX is over GF\(3\)"),
        (scipy.sparse.coo_array(([1, 1], ([0, 0], [1, 1])), (1, 4)), FOUR, "HX holds 2"),
        (scipy.sparse.coo_array((10**9, 4)), FOUR, "too large"),
        ([], [], "both empty"),
        ([1, 1, 1, 1], FOUR, "HX must be a matrix"),
        (np.zeros((1, QUBIT_LIMIT)), np.zeros((1, QUBIT_LIMIT)), "size limit"),
    ],
)
def test_bad_checks_are_refused(hx, hz, message):
    with pytest.raises(InputError, match=message):
        css_code("bad", hx, hz)


@pytest.mark.parametrize(
    ("lx", "lz", "message"),
    [
        (LX, None, "both lx and lz"),
        (None, LZ, "both lx and lz"),
        (LX[:1], LZ[:1], "lx is 1×4.* 2×4"),
        (LX, [[1, 0, 1], [1, 1, 0]], "lz is 2×3"),
        ([LX[0], [1, 0, 0, 0]], LZ, "lx row 1 .* HZ row 0"),
        (LX, [[1, 0, 0, 0], LZ[1]], "lz row 0 .* HX row 0"),
        ([LX[0], *FOUR], LZ, "lx row 1 and lz row 1 must anticommute"),
        ([[0, 1, 1, 0], LX[1]], LZ, "lx row 0 and lz row 1 must commute"),
        ([[3, 1, 0, 0], LX[1]], LZ, "lx holds 3"),
    ],
)
def test_bad_logicals_are_refused(lx, lz, message):
    with pytest.raises(InputError, match=message):
        css_code("bad", FOUR, FOUR, lx, lz)
