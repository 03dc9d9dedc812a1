"""References rest on numba's typing internals. If these fail, its version is the likely cause."""

import numba
import numpy as np
import pytest

from codes import structs
from codes.kernels import kernel, subroutine


@structs.struct
class Tally:
    values: np.ndarray
    size: int = 0


@structs.struct
class Parities:
    even: Tally
    odd: Tally


@subroutine
def add(tally, value):
    tally.values[tally.size] = value
    tally.size += 1


@kernel
def sort_by_parity(state, values):
    parities = structs.reference(state)
    for value in values:
        add(parities.odd if value & 1 else parities.even, value)
    return parities.even.size, parities.odd.size


@pytest.mark.parametrize("kind", [np.int64, np.float32])
def test_subroutines_share_a_struct_whose_numbers_last_for_one_call(kind):
    state = Parities(Tally(np.zeros(3, kind)), Tally(np.zeros(3, kind), size=1))
    for _ in range(2):
        assert sort_by_parity(state, np.array([4, 7, 2, 6, 9])) == (3, 3)
    assert (state.even.values.tolist(), state.odd.values.tolist()) == ([4, 2, 6], [0, 7, 9])


def test_a_misspelt_field_does_not_compile():
    with pytest.raises(numba.TypingError, match="sise"):
        numba.njit(lambda state: structs.reference(state).sise)(Tally(np.zeros(1)))
