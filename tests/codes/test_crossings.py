import numpy as np
import pytest
import stim
from random_codes import random_css_code

from codes.schedules.crossings import by_qubit, crossings


@pytest.mark.parametrize("seed", range(20))
def test_an_x_check_that_leads_oddly_picks_up_the_z_checks_ancilla(seed):
    rng = np.random.default_rng(seed)
    code = random_css_code(rng, 8)
    order = rng.permutation(np.argwhere(code.checks)).tolist()
    circuit, x_gates, z_gates = stim.Circuit(), [], []
    for time, (check, qubit) in enumerate(order):
        is_x = check < len(code.hx)
        circuit.append("CX", [code.n + check, qubit][:: 1 if is_x else -1])
        (x_gates if is_x else z_gates).append((check, qubit, time))
    crossed, tableau = crossings(by_qubit(x_gates), by_qubit(z_gates)), circuit.to_tableau()
    for x in range(len(code.hx)):
        for z in range(len(code.hx), len(code.checks)):
            pairs = crossed.get((x, z), [])
            assert len(pairs) == (code.checks[x] & code.checks[z]).sum()
            entangled = tableau.x_output(code.n + x)[code.n + z] != 0
            assert entangled == sum(x_time < z_time for x_time, z_time in pairs) % 2


def test_crossings_follow_the_order_of_the_z_gates_qubits():
    x_gates = by_qubit([(0, 5, "a"), (1, 2, "b"), (0, 2, "c")])
    assert list(x_gates) == [2, 5]
    crossed = crossings(x_gates, {5: [(7, "d")], 3: [(7, "e")], 2: [(7, "f")]})
    assert list(crossed.items()) == [((0, 7), [("a", "d"), ("c", "f")]), ((1, 7), [("b", "f")])]
