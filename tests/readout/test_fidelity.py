"""`fidelity` and `readout_errors`, against Aer's real rotations and stim's samples."""

import math
import pickle

import numpy as np
import pytest
from examples import hook_and_site
from library_helpers import BICYCLE, SURFACE, job, saved_job
from multi_examples import random_design, steane_sites
from workbench import assert_same_rate

from runner import InputError
from runner.api import readout
from runner.readout.fidelity import Tally, measured_fidelity, weighted_sum
from runner.sampling.intervals import LIKELIHOOD_FACTOR, likelihood_interval


@pytest.mark.parametrize("tally", [(0, 50), (3, 1000), (50, 50), (0.37, 10**7), (1, 1)])
def test_one_rate_has_the_usual_interval(tally):
    _, *ends = weighted_sum(0, [(1, Tally(*tally))])
    assert ends == pytest.approx(likelihood_interval(*tally), rel=1e-6, abs=1e-14)


@pytest.mark.parametrize(
    ("theta", "x", "y"), [(1.0, (20, 80), (3, 50)), (-2.5, (40, 40), (0, 7)), (0.1, (0, 9), (4, 9))]
)
def test_two_rates_have_the_interval_that_a_grid_finds(theta, x, y):
    from scipy.stats import binom

    p, q = np.meshgrid(*[np.linspace(0, 1, 801)] * 2, sparse=True)
    likelihood = binom.pmf(*x, p) * binom.pmf(*y, q)
    values = (1 + (1 - 2 * p) * math.cos(theta) + (1 - 2 * q) * math.sin(theta)) / 2
    inside = values[likelihood >= likelihood.max() / LIKELIHOOD_FACTOR]
    best = values.flat[likelihood.argmax()]
    found = measured_fidelity(theta, {"X": Tally(*x), "Y": Tally(*y)})
    assert found == pytest.approx((best, inside.min(), inside.max()), abs=2e-3)


def _on_aer(made, shots, noise=None):
    aer, qasm3 = pytest.importorskip("qiskit_aer"), pytest.importorskip("qiskit.qasm3")
    options = {"shot_branching_enable": True, "max_parallel_threads": 1, "noise_model": noise}
    device = aer.AerSimulator(method="statevector", **options)
    runs = {
        name: device.run(qasm3.loads(made.qasm(name)), shots=shots, seed_simulator=seed * 10**6)
        for seed, name in enumerate(made.readouts)
    }
    return {name: run.result().get_counts() for name, run in runs.items()}


def _assert_ideal(made, shots):
    table = made.fidelity(_on_aer(made, shots))
    for mean, ideal, kept in [("x", np.cos, "kept_x"), ("y", np.sin, "kept_y")]:
        assert (abs(table[mean] - ideal(table.theta)) < 4 / np.sqrt(table[kept])).all()
    assert ((table.fidelity_low < 1) & (table.fidelity_high > 1)).all()
    assert table.predicted.tolist() == pytest.approx([1] * made.states)
    return table


@pytest.mark.parametrize(("theta", "gates"), [(math.pi / 3, "cx"), (-math.pi / 3, "cz")])
def test_the_steane_code_on_aer_tells_theta_from_minus_theta(theta, gates):
    (row,) = _assert_ideal(
        job(theta=theta, gates=gates, rounds=2, noise={"p": 0}), 300
    ).itertuples()
    assert row.y * np.sign(theta) > 0.7 and row.kept == 600


@pytest.mark.filterwarnings("ignore:the design needs rzz")
@pytest.mark.parametrize("gates", ["cx", "cz"])
@pytest.mark.parametrize("rotation", ["z", "zz"])
def test_hooks_and_sites_at_their_own_angles(rotation, gates, tmp_path):
    options = {"gates": gates, "theta": [-0.7, 2.4], "rounds": 2, "noise": {"p": 0}}
    _assert_ideal(saved_job(hook_and_site(rotation), tmp_path, **options), 1000)


@pytest.mark.filterwarnings("ignore:the design needs rzz")
@pytest.mark.parametrize(
    ("seed", "theta", "gates"),
    [
        (0, 0.6, "cx"),
        (1, -2.6, "cz"),
        *(pytest.param(n, 1.7 * n - 8, "cx", marks=pytest.mark.slow) for n in range(2, 9)),
    ],
)
def test_states_of_several_rotations(seed, theta, gates, tmp_path):
    design = random_design(np.random.default_rng(seed), ["z", "zz"][seed % 2], n=6)
    made = saved_job(design, tmp_path, theta=theta, gates=gates, rounds=2, noise={"p": 0})
    assert _assert_ideal(made, 2000).kept[0] < 3500
    with pytest.raises(InputError, match=r"readout='y' has no stim circuit .* several rotations"):
        made.circuit(readout="y")


def _noisy(p):
    """Gates and measurements, as Aer and as we spell them."""
    noise = pytest.importorskip("qiskit_aer.noise")
    model = noise.NoiseModel()
    model.add_all_qubit_quantum_error(noise.depolarizing_error(p * 16 / 15, 2), "cx")
    model.add_all_qubit_quantum_error(noise.pauli_error([("X", p), ("I", 1 - p)]), "measure")
    return model, {"p": 0, "p_2q": p, "p_meas": p}


@pytest.mark.parametrize(
    ("name", "theta", "shots"),
    [
        ("iceberg", -math.pi / 3, 3000),
        pytest.param("steane", math.pi / 3, 4000, marks=pytest.mark.slow),
        pytest.param("steane", -math.pi / 3, 4000, marks=pytest.mark.slow),
        pytest.param("several", 0.8, 10_000, marks=pytest.mark.slow),
        pytest.param("several, each", -0.8, 25_000, marks=pytest.mark.slow),
    ],
)
@pytest.mark.filterwarnings("ignore:the first-order")
def test_with_noise_aer_agrees_with_the_prediction(name, theta, shots, tmp_path):
    model, noise = _noisy(0.02)
    designs = {"iceberg": hook_and_site("z"), "steane": job().design, "several": steane_sites()}
    rules = {
        "several": "full",
        "several, each": {"type": "each", "max_discard": 0.95, "hard": "fixed"},
    }
    options = {"theta": theta, "rounds": 2, "noise": noise, "postselect": rules.get(name, "fixed")}
    made = saved_job(designs[name.removesuffix(", each")], tmp_path, **options)
    table = made.fidelity(_on_aer(made, shots, model), shots=100_000)
    assert ((table.fidelity_low < table.predicted) & (table.predicted < table.fidelity_high)).all()
    assert (table.fidelity_high < 1).all()


def _assert_stim_agrees(made, shots):
    errors = made.readout_errors(shots)
    for name, states in made.readouts.items():
        bits = made.circuit(readout=name).compile_sampler(seed=1).sample(shots)
        accepted, outcomes = made.decode(bits, name)
        kept = np.broadcast_to(accepted.reshape(shots, -1), outcomes.shape)
        own = errors[errors.readout == name]
        assert own.state.tolist() == states
        counts, predicted = kept.sum(axis=0), own.kept.to_numpy()
        assert_same_rate(counts, shots, predicted, shots)
        wrong = (outcomes * kept).sum(axis=0)
        assert_same_rate(wrong, counts, own.error.to_numpy() * predicted, predicted)
    return errors


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (BICYCLE, {"gates": "cz", "postselect": "fixed", "theta": 0.3}),
        (SURFACE, {"decoder": "pymatching", "noise": {"type": "si1000", "bias": 10}}),
        ("steane", {"decoder": "bposd", "postselect": "none", "qubit_map": range(20, 7, -1)}),
        ("steane", {"postselect": {"type": "soft", "calibration_shots": 500, "hard": "fixed"}}),
    ],
)
def test_stims_samples_have_the_predicted_errors(code, options):
    errors = _assert_stim_agrees(job(code, **options), 5000)
    assert errors.error.min() > 0
    assert errors.readout_error.tolist() == pytest.approx(errors.error - errors.state_error)


@pytest.mark.slow
@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_the_gross_codes_twelve_hooks(gates):
    made = job("bb144", strategy={"type": "hook", "effort": 0.1}, gates=gates)
    assert made.readouts == {"x": list(range(12)), "y": list(range(12))}
    _assert_stim_agrees(made, 200_000)


def test_the_states_share_is_what_sample_counts():
    made = job(SURFACE, noise={"p": 3e-3})
    row, (_, y) = made.sample(30_000), made.readout_errors(30_000).itertuples()
    assert_same_rate(row.errors, row.kept, y.state_error * y.kept, y.kept)
    assert y.readout_error_low > 0


def test_each_state_has_its_own_verdict_in_every_readout(monkeypatch):
    rule = {"type": "each", "max_discard": 0.3, "calibration_shots": 500}
    whole = readout.y_settings

    def in_two(design):
        (setting,) = whole(design)
        return [type(setting)(design, setting.letters, "Y", s) for s in ((0, 2, 3), (1,))]

    monkeypatch.setattr(readout, "y_settings", in_two)
    made = job(BICYCLE, postselect=rule, theta=1.0)
    assert made.readouts == {"x": [0, 1, 2, 3], "y": [0, 2, 3], "y2": [1]}
    _assert_stim_agrees(made, 2000)
    bits = made.circuit(readout="y").compile_sampler(seed=1).sample(500)
    (three, outcomes), (one, _) = made.decode(bits, "y"), made.decode(bits, "y2")
    assert three.shape == outcomes.shape == (500, 3) and one.shape == (500, 1)
    assert (three[:, 0] != three[:, 1]).any()
    assert made.decode(bits[:0], "y").accepted.shape == (0, 3)

    x = made.circuit(readout="x").compile_sampler(seed=1).sample(500)
    table = made.fidelity({"x": x, "y": bits})
    assert table.kept_y.tolist() == np.insert(three.sum(axis=0), 1, 0).tolist()
    unread = table.columns[table.iloc[1].isna()]
    assert {name.split("_")[0] for name in unread} == {"y", "fidelity", "predicted"}
    assert table.drop(index=1).notna().all(axis=None)


def test_names_and_arguments_are_checked():
    made = job()
    bits = made.circuit(readout="y").compile_sampler().sample(3)
    for call, message in [
        (lambda: made.qasm("ideal"), "readout='ideal' is unknown; choose from None, 'x', 'y'"),
        (lambda: made.decode(bits, None), r"qasm\(readout=None\), but it has shape"),
        (lambda: made.circuit(readout=["y"]), r"readout=\['y'\] is unknown"),
        (lambda: made.fidelity({"y2": bits}), "readout='y2' is unknown"),
        (lambda: made.fidelity(bits), "by readout"),
        (lambda: made.fidelity({"y": bits}, shots=-1), "shots=-1 must be at least 0"),
        (lambda: made.readout_errors("many"), "shots=many must be a whole number"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert made.fidelity({"y": bits[:0]}, shots=0).iloc[0].isna().sum() == 8
    again = pickle.loads(pickle.dumps(made))
    assert again.fidelity({"y": bits}).equals(made.fidelity({"y": bits}))


def test_only_those_who_ask_for_y_pay_for_its_search(monkeypatch, tmp_path):
    monkeypatch.setattr(readout, "y_settings", None)
    made = job()
    bits = made.circuit(readout="x").compile_sampler().sample(3)
    assert made.qasm() and made.qasm(None) and made.save(tmp_path)
    assert made.fidelity({"x": bits}).fidelity.isna().all()
