"""`qasm` and `decode`, against Qiskit Aer and sinter."""

import math

import numpy as np
import pytest
import sinter
import stim
from library_helpers import BICYCLE, SURFACE, job
from workbench import assert_same_rate

import runner
from runner import InputError

DESIGNS = {
    "steane-site": ("steane", "noise_aware"),
    "surface-site": (SURFACE, "noise_aware"),
    "surface-hook": (SURFACE, "surface_hook"),
    "steane-hook": ("steane", {"type": "mixed", "effort": 0.05}),
    "surface-zz-hook": (SURFACE, {"type": "surface_hook", "rotation": "zz"}),
    "surface-searched-hook": (SURFACE, {"type": "hook", "effort": 0.05}),
}
ANGLES = (math.pi / 4, -1.2, 2.5)
QUICK = [("surface-hook", "cz", ANGLES[2])]
CASES = [
    pytest.param(*case, marks=[] if case in QUICK else [pytest.mark.slow])
    for case in [(name, gates, t) for name in DESIGNS for gates in ("cx", "cz") for t in ANGLES]
]


def _on_aer(name, gates, theta):
    aer, qasm3 = pytest.importorskip("qiskit_aer"), pytest.importorskip("qiskit.qasm3")
    code, strategy = DESIGNS[name]
    made = job(code, strategy=strategy, gates=gates, theta=theta, rounds=2)
    assert bool(made.design.hooks) == ("hook" in name)
    method = "statevector" if code == "steane" else "matrix_product_state"
    device = aer.AerSimulator(method=method, seed_simulator=1, max_parallel_threads=1)
    return made, device, qasm3.loads(made.qasm())


def _decoded(made, device, circuit, shots):
    memory = device.run(circuit, shots=shots, memory=True).result().get_memory()
    return made.decode([[int(bit) for bit in text[::-1]] for text in memory])


@pytest.mark.parametrize(("name", "gates", "theta"), CASES)
def test_aer_finds_exactly_cos_theta_and_no_shot_is_rejected(name, gates, theta):
    made, device, circuit = _on_aer(name, gates, theta)
    assert _decoded(made, device, circuit, 8).accepted.all()

    from qiskit.quantum_info import Pauli

    support, n = np.flatnonzero(made.design.lx[0]).tolist(), made.design.code.n
    circuit.data = [
        step for step in circuit if step.name != "measure" or step.qubits[0] in circuit.qubits[n:]
    ]
    circuit.save_expectation_value(Pauli("Z" * len(support)), support, pershot=True)
    values = device.run(circuit, shots=4).result().data()["expectation_value"]
    assert values == pytest.approx([math.cos(theta)] * 4, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("gates", ["cx", "cz"])
@pytest.mark.parametrize("name", list(DESIGNS)[:4])
def test_aers_decoded_shots_average_cos_theta(name, gates):
    for theta in ANGLES:
        accepted, outcomes = _decoded(*_on_aer(name, gates, theta), shots=200)
        spread = abs(math.sin(theta)) / math.sqrt(200)
        assert accepted.all() and abs((1 - 2 * outcomes).mean() - math.cos(theta)) < 4 * spread


def _sampled(made, shots):
    circuit = made.circuit(readout="x")
    bits = circuit.compile_sampler(seed=1).sample(shots)
    events, raw = circuit.compile_m2d_converter().convert(
        measurements=bits, separate_observables=True
    )
    flags = np.array([place[3] for place in circuit.get_detector_coordinates().values()]) == 1
    return circuit, bits, events, raw, flags


@pytest.mark.parametrize(
    ("code", "options", "shots"),
    [
        (BICYCLE, {"postselect": "fixed", "gates": "cz", "theta": 0.3}, 2000),
        (SURFACE, {"strategy": "surface_hook", "decoder": "pymatching"}, 12_000),
        pytest.param(
            "bb144",
            {"strategy": {"type": "hook", "effort": 0.1}, "theta": "pi/4"},
            100_000,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_decode_agrees_with_sinter_shot_by_shot(code, options, shots):
    made = job(code, **options)
    circuit, bits, events, raw, flags = _sampled(made, shots)
    kept = ~events[:, flags].any(axis=1)
    name = "pymatching-correlated" if "decoder" in options else "cluster"
    flips = sinter.predict_observables(
        dem=circuit.detector_error_model(decompose_errors="decoder" in options),
        dets=events[kept],
        decoder=name,
        custom_decoders=runner.sinter_decoders(),
    )
    accepted, outcomes = made.decode(bits)
    assert np.array_equal(accepted, kept) and outcomes.shape == (shots, made.states)
    # Matching may break a tie another way.
    differing = (outcomes[kept] != raw[kept] ^ flips).any(axis=1).sum()
    assert differing <= (0.2 * outcomes[kept].sum() if "decoder" in options else 0)
    assert 0 < outcomes[kept].sum() < raw[kept].sum()


def test_the_correction_is_right_at_another_angle():
    """At θ = π the true X̄ is −1, and stim can sample it."""
    made = job(SURFACE, strategy="surface_hook", theta="pi", noise={"p": 3e-3})
    at_zero = made.circuit(readout="x")
    ancilla = made.design.code.n + made.design.hooks[0].check
    moments = str(made.circuit(readout=None)).split("TICK")
    (moment,) = [index for index, text in enumerate(moments) if f"\nS {ancilla}\n" in text]
    moments = str(at_zero).split("TICK")
    moments[moment] = f"\nZ {ancilla}{moments[moment]}"
    plus, minus = (
        made.decode(circuit.compile_sampler(seed=1).sample(10_000))
        for circuit in (at_zero, stim.Circuit("TICK".join(moments)))
    )
    wrong = plus.outcomes[plus.accepted].sum(), (minus.outcomes[minus.accepted] == 0).sum()
    assert_same_rate(wrong[0], plus.accepted.sum(), wrong[1], minus.accepted.sum())
    assert 0 < wrong[1] < 0.03 * minus.accepted.sum()
    assert (1 - 2 * minus.outcomes).min() == -1


@pytest.mark.filterwarnings("ignore:.*detectors fire")
def test_soft_acceptance_is_the_samplers_and_never_looks_at_the_data():
    soft = {"type": "soft", "max_discard": 0.2, "calibration_shots": 2000}
    made = job(SURFACE, strategy="surface_hook", postselect=soft, noise={"p": 3e-3}, theta=0.3)
    _, bits, *_ = _sampled(made, 5000)
    accepted, outcomes = made.decode(bits)
    row = made.sample(5000)
    assert_same_rate(accepted.sum(), 5000, row.kept, 5000)
    assert 0.8 < accepted.mean() < 0.95 and outcomes[accepted].mean() < outcomes[~accepted].mean()
    bits[:, -9:] = np.random.default_rng(0).random((5000, 9)) < 0.5
    assert np.array_equal(made.decode(bits[:300]).accepted, accepted[:300])


def test_the_rule_that_no_device_can_follow_says_so():
    made = job(postselect="all")
    _, bits, events, _, flags = _sampled(made, 500)
    with pytest.warns(UserWarning, match="noisy rounds alone"):
        assert np.array_equal(made.decode(bits).accepted, ~events[:, :-3].any(axis=1))
    assert flags.tolist() == [True] * (len(flags) - 3) + [False] * 3


def test_bits_of_the_wrong_shape_are_refused_by_name():
    made = job()
    good = made.circuit(noisy=False, readout="x").compile_sampler().sample(3)
    for bad, message in [
        (good[0], r"has shape \(25,\)"),
        (good.T, r"has shape \(25, 3\)"),
        (np.packbits(good, axis=1), r"has shape \(3, 4\)"),
        ([[0] * 25, [0]], "differ in length"),
        ([["0"] * 25], "holds text"),
        (1 - 2 * np.eye(25), "shot 0 has -1.0 at 0"),
    ]:
        with pytest.raises(InputError, match=rf"measurements .* \(shots, 25\).*{message}"):
            made.decode(bad)
    assert made.decode(good[:0]).outcomes.shape == (0, 1)
    accepted, outcomes = made.decode(good.astype(float).tolist())
    assert accepted.all() and not outcomes.any()


@pytest.mark.parametrize("rule", ["full", {"type": "soft", "calibration_shots": 100}])
@pytest.mark.filterwarnings("ignore:.*detectors fire")
def test_a_job_without_noise_still_corrects_a_wrong_bit(rule):
    made = job(SURFACE, strategy="surface_hook", noise={"p": 0}, postselect=rule)
    good = made.circuit(readout="x").compile_sampler().sample(1)
    accepted, outcomes = made.decode(good ^ np.eye(good.size, dtype=bool))
    assert accepted[-9:].all() and not outcomes.any()
    assert rule != "full" or not accepted.all()
