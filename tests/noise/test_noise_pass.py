"""The noise of exported circuits, against the rules as the manual states them."""

import itertools
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
import stim
from examples import hook_and_site, random_calibration, write_calibration
from workbench import experiment, preset, search, worked_example

from runner.analysis.faults import FaultModel
from runner.design.strategies.hook import Hooks
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Asymmetric, Si1000, Uniform

DISTINCT = Uniform(p_init=0.01, p_meas=0.02, p_idle=0.03, p_1q=0.04, p_2q=0.05, p_wait=0.06)
FOLLOWS = {
    "R": ("X_ERROR", "init"),
    "RX": ("Z_ERROR", "init"),
    "RY": ("Z_ERROR", "init"),
    "S": ("DEPOLARIZE1", "1q"),
    "H": ("DEPOLARIZE1", "1q"),
    "CX": ("DEPOLARIZE2", "2q"),
    "CZ": ("DEPOLARIZE2", "2q"),
    "SQRT_ZZ": ("DEPOLARIZE2", "2q"),
    "idle": ("DEPOLARIZE1", "idle"),
    "wait": ("DEPOLARIZE1", "wait"),
}
BIASED = ("CZ", "SQRT_ZZ", "idle", "wait")


def moments_of(circuit):
    moments = [[]]
    for op in circuit:
        if op.name == "TICK":
            moments.append([])
        elif op.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            moments[-1].append(op)
    return moments


def noise_by_moment(run, table):
    """Per moment: (cause, channel, rate, qubits) as due, and (channel, rate, qubits) as found."""

    def rate(source, qubits):
        return table.get((source, tuple(sorted(qubits))), getattr(DISTINCT, f"p_{source}"))

    code, live = run.program.design.code, set()
    *moments, readout = moments_of(run.circuit)
    for moment in moments:
        causes, found, touched, collapsed = [], [], set(), set()
        for op in moment:
            groups = [tuple(target.value for target in group) for group in op.target_groups()]
            qubits = {qubit for group in groups for qubit in group}
            if op.name in ("M", "MX"):
                assert all(sum(op.gate_args_copy()) == rate("meas", group) for group in groups)
                live -= qubits
            elif op.name in FOLLOWS:
                assert not found, "noise comes after the gates"
                causes += [(op.name, group) for group in groups]
                live |= qubits
            else:
                name = (
                    "".join(t.pauli_type for t in op.targets_copy()) if op.name == "E" else op.name
                )
                found += [(name, op.gate_args_copy()[0], group) for group in groups]
                continue
            touched |= qubits
            collapsed |= qubits if op.name[0] in "RM" else set()
        causes += [("idle", (q,)) for q in live - touched]
        causes += [("wait", (q,)) for q in live - collapsed if collapsed]
        yield [(c, FOLLOWS[c][0], rate(FOLLOWS[c][1], qs), qs) for c, qs in causes], found
    if run.program.readout == "x":
        assert (live, readout) == (set(), [])
        return
    assert live == set(range(code.n))
    assert [(op.name, op.gate_args_copy()) for op in readout] == [("MPP", [])] * len(readout)
    products = sum(len(op.target_groups()) for op in readout)
    assert products == len(code.checks) + run.program.design.states


DESIGNS = {
    "sites": worked_example,
    "surface": lambda: search(SurfaceHook(3), preset("surface", distance=5)).design,
    "hooks": lambda: search(Hooks(effort=0.02), preset("bb72")).design,
    "zz": lambda: hook_and_site("zz"),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_every_operation_and_every_wait_has_its_noise_and_nothing_else_does(name, tmp_path):
    design = DESIGNS[name]()
    table = random_calibration(design.code, np.random.default_rng(0), 0.2)
    calibrated = replace(DISTINCT, calibration=write_calibration(tmp_path / "table.csv", table))
    runs = [(experiment(design, DISTINCT), {})]
    if design.code.n < 50:
        runs += [
            (experiment(design, calibrated, gates=gates, readout=readout), table)
            for gates, readout in itertools.product(("cx", "cz"), ("ideal", "x"))
        ]
    for run, rates in runs:
        for due, found in noise_by_moment(run, rates):
            assert Counter(found) == Counter(entry[1:] for entry in due if entry[2])


def chances(name, rate, bias=None):
    """{Pauli string: chance} of one channel, whose terms exclude each other."""
    if not name.startswith("DEPOLARIZE"):
        return {name.removesuffix("_ERROR"): rate}
    terms = ["".join(p) for p in itertools.product("IXYZ", repeat=int(name[-1]))][1:]
    if bias is None:
        return dict.fromkeys(terms, rate / len(terms))
    only_z = [term for term in terms if set(term) <= set("IZ")]
    rest = rate / (1 + bias)
    return dict.fromkeys(terms, rest / (len(terms) - len(only_z))) | dict.fromkeys(
        only_z, (rate - rest) / len(only_z)
    )


def combined(channels, block):
    """The chance of each Pauli on a block of qubits, after these channels one after another."""
    total = np.eye(16)[0]
    for terms, qubits in channels:
        mixed = total * (1 - sum(terms.values()))
        for term, chance in terms.items():
            code = sum(
                "IXZY".index(p) << 2 * block.index(q) for p, q in zip(term, qubits, strict=True)
            )
            mixed += chance * total[np.arange(16) ^ code]
        total = mixed
    return total


@pytest.mark.parametrize(
    ("bias", "gates"), [(100, "cx"), (10, "cz"), (0.5, "cz"), (0.1, "cz"), (np.inf, "cz")]
)
def test_the_independent_errors_make_exactly_the_biased_channels(bias, gates, tmp_path):
    design = hook_and_site("zz")
    table = random_calibration(design.code, np.random.default_rng(1), 0.2)
    noise = replace(DISTINCT, bias=bias, calibration=write_calibration(tmp_path / "t.csv", table))
    run = experiment(design, noise, gates=gates, rounds=2)
    assert run.circuit.detector_error_model(approximate_disjoint_errors=False).num_errors
    for due, found in noise_by_moment(run, table):
        blocks = {q: qs for *_, qs in sorted(due, key=lambda entry: len(entry[3])) for q in qs}
        wanted, written = defaultdict(list), defaultdict(list)
        for cause, name, rate, qs in due:
            wanted[blocks[qs[0]]].append(
                (chances(name, rate, bias if cause in BIASED else None), qs)
            )
        for name, rate, qs in found:
            written[blocks[qs[0]]].append((chances(name, rate), qs))
        for block in wanted:
            difference = combined(wanted[block], block) - combined(written[block], block)
            assert np.abs(difference).max() < 1e-12


def test_the_models_have_the_published_rates():
    assert Asymmetric(p=0.01).rates == (0.001, 0.001, 0.001, 0.001, 0.01, 0)
    assert Si1000(p=0.01).rates == (0.02, 0.05, 0.001, 0.001, 0.01, 0.02)
    assert Uniform(p=0.01, p_idle=0).rates == (0.01, 0.01, 0, 0.01, 0.01, 0)


@pytest.mark.parametrize("design", [DESIGNS["surface"], lambda: hook_and_site("z")])
def test_si1000_in_cz_gates_is_the_published_model(design):
    """That one flips a qubit before measuring it, and does not ask which qubits are live."""
    design, p = design(), 1e-3
    clean = experiment(design, Uniform(p=0), gates="cz").circuit
    *moments, readout = str(clean).split("TICK")
    everyone, lines = set(range(clean.num_qubits)), []
    after = {"R": f"X_ERROR({2 * p})", "CZ": f"DEPOLARIZE2({p})", "M": None}
    after |= dict.fromkeys("HS", f"DEPOLARIZE1({p / 10})")
    for moment in moments:
        used, collapsed = set(), set()
        for line in moment.strip().splitlines():
            name, _, targets = line.partition(" ")
            lines += [f"X_ERROR({5 * p}) {targets}"] * (name == "M") + [line]
            if not name.startswith("DETECTOR"):
                lines += [f"{after[name]} {targets}"] * (name != "M")
                used |= set(map(int, targets.split()))
                collapsed |= set(map(int, targets.split())) if name in "RM" else set()
        lines += [f"DEPOLARIZE1({p / 10}) {q}" for q in everyone - used]
        lines += [f"DEPOLARIZE1({2 * p}) {q}" for q in everyone - collapsed if collapsed]
    published = FaultModel.from_dem(stim.Circuit("\n".join(lines) + readout).detector_error_model())
    ours = experiment(design, Si1000(p=p), gates="cz").faults
    found, due = (
        dict(
            zip(zip(model.syndromes, model.effects, strict=True), model.probabilities, strict=True)
        )
        for model in (ours, published)
    )
    assert found == pytest.approx(due, rel=1e-9)
