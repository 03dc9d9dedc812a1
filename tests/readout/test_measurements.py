"""Every form of measurements gives the same bits, and a wrong order does not pass in silence."""

import warnings

import numpy as np
import pandas as pd
import pytest
from library_helpers import SURFACE, job

from runner import InputError
from runner.readout.measurements import as_bits

BITS = np.random.default_rng(0).random((30, 19)) < 0.5
MEMORY = ["".join(map(str, 1 * row[::-1])) for row in BITS]


def _frame(name):
    return pd.DataFrame(1 * BITS).rename(columns=name).sample(frac=1, axis=1, random_state=0)


FORMS = {
    "memory": MEMORY,
    "array of strings": np.array(MEMORY),
    "series": pd.Series(MEMORY),
    "two registers": [f"{word[:7]} {word[7:]}" for word in MEMORY],
    "hexadecimal": [hex(int(word, 2)) for word in MEMORY],
    "counts": dict.fromkeys(MEMORY, 1),
    "counts by number": {int(word, 2): 1.0 for word in MEMORY},
    "cirq": _frame("m_{}".format),
    "brackets": _frame("m[{}]".format).astype(bool),
    "numbers": _frame(int).convert_dtypes(),
    "read from csv": _frame(str),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_bits(form):
    assert np.array_equal(as_bits(FORMS[form], 19, "x"), BITS)


def test_qiskits_own_objects():
    qiskit = pytest.importorskip("qiskit")
    circuit = qiskit.QuantumCircuit(11)
    circuit.x([0, 1, 9])
    circuit.measure_all()
    (result,) = qiskit.primitives.StatevectorSampler().run([circuit], shots=3).result()
    array = result.data.meas
    for given in (array, array.get_counts(), array.get_int_counts(), array.get_bitstrings()):
        assert [np.flatnonzero(row).tolist() for row in as_bits(given, 11, "x")] == [[0, 1, 9]] * 3
    with pytest.raises(InputError, match=r"SamplerPubResult .* result\[0\].data.m"):
        as_bits(result, 11, "x")


REFUSALS = [
    (["0" * 18], "has 18 bits"),
    (["0" * 18 + "2"], "no string of 0 and 1"),
    ({1 << 19: 1}, "has 20 bits"),
    ({-1: 1}, "no string of 0 and 1"),
    ({MEMORY[0]: 0.25}, "count of .* is '0.25'"),
    ({MEMORY[0]: -1}, "no number of shots"),
    (MEMORY[0], "this str holds text"),
    (None, "NoneType"),
    (FORMS["cirq"].drop(columns="m_4"), "no column names bit 4"),
    (FORMS["cirq"].assign(count=1), "'count' names none"),
    (FORMS["cirq"].rename(columns={"m_4": "m_03"}), "two columns name bit 3"),
    (_frame(lambda bit: f"m{bit + 1}"), "'m19' names none"),
    (FORMS["cirq"].assign(m_2="a"), "holds text"),
    (FORMS["cirq"].assign(m_2=np.nan), "shot 0 has nan at 2"),
]


@pytest.mark.parametrize(("given", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_anything_else_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=rf"\(shots, 19\).*readout='y2'.*{message}"):
        as_bits(given, 19, "y2")


def test_columns_without_numbers_are_taken_in_order_with_a_warning():
    frame = pd.DataFrame(BITS, columns=list("zyxwvutsrqponmlkjih"))
    with pytest.warns(UserWarning, match="not named by bit"):
        assert np.array_equal(as_bits(frame, 19, "x"), BITS)


def _sample(made, readout, shots):
    return made.circuit(readout=readout).compile_sampler(seed=1).sample(shots)


@pytest.mark.parametrize("p", [0, 1e-3, 1e-2])
@pytest.mark.parametrize("readout", ["x", "y"])
def test_a_wrong_order_or_readout_earns_a_warning(readout, p):
    made = job(SURFACE, noise={"p": p})
    bits = _sample(made, readout, 500)
    with pytest.warns(UserWarning, match="detectors fire in .* reversed order of bits would fit"):
        made.decode(bits[:, ::-1], readout)
    with pytest.warns(UserWarning, match="reversed order of bits would fit"):
        made.decode(["".join(map(str, 1 * row)) for row in bits], readout)
    if p < 1e-2:
        as_text = sorted(range(bits.shape[1]), key=str)
        with pytest.warns(UserWarning, match="out of order") as caught:
            made.decode(bits[:, as_text], readout)
        assert "reversed" not in str(caught[0].message)
    if p < 1e-2 and readout == "y":
        with pytest.warns(UserWarning, match="readout's detectors .* another readout"):
            made.decode(bits, "x")


def test_honest_shots_earn_none_however_few():
    made, noisier = job(noise={"p": 2e-3}), job(noise={"p": 4e-3})
    bits = _sample(made, "y", 1500)
    with warnings.catch_warnings(action="error"):
        for some in (*bits[:500, None], *bits.reshape(-1, 10, 25), _sample(noisier, "y", 5000)):
            made.decode(some, "y")
    with pytest.warns(UserWarning, match="far noisier"):
        made.decode(_sample(job(noise={"p": 1e-2}), "y", 1000), "y")
