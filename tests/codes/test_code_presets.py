import pytest
from code_oracles import assert_symplectic_basis, assert_valid_round, distance, preset

from codes.schedules.coloring import coloring_round


@pytest.mark.parametrize(
    ("stem", "n", "k", "native_timing"),
    [
        ("bb72", 72, 12, (7, 8)),
        ("bb90", 90, 8, (7, 8)),
        ("bb108", 108, 8, (7, 8)),
        ("bb144", 144, 12, (7, 8)),
        ("bb288", 288, 12, (7, 8)),
        ("hgp225", 225, 9, (16, 16)),
        ("surface", 121, 1, (4, 6)),
        ("steane", 7, 1, None),
    ],
)
def test_preset_has_its_parameters_and_valid_rounds(stem, n, k, native_timing):
    code = preset(stem)
    assert (code.n, code.k) == (n, k)
    assert code.name.startswith(stem)
    assert_symplectic_basis(code)
    assert_valid_round(code, coloring_round(code))
    native = code.native_round
    assert (native and (native.depth, native.period)) == native_timing
    if native:
        assert_valid_round(code, native)


def test_open_presets_take_the_users_options():
    assert preset("bicycle", l=3, m=3, a="1+x", b="1+y").k == 2
    assert preset("hgp", rows=[[0, 1], [1, 2]]).n == 13


def test_steane_code_has_distance_three():
    code = preset("steane")
    assert distance(code.hx, code.lx) == distance(code.hz, code.lz) == 3
    assert code.lx.sum() == code.lz.sum() == 3
