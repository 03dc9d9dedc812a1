"""What a controller would spend, by one rule for every scheme."""

import numpy as np
import pytest
from library_helpers import BICYCLE, job

import runner

GROWN = {"code": {"type": "surface", "distance": 5}}
GROWN["strategy"] = {"type": "surface_hook", "inject_distance": 3}
SOFT = {"type": "soft", "calibration_shots": 2000, "max_discard": 0.7}


def _spent(circuit):
    """From the exported circuit: the volume up to its last post-selected detector, and in all."""
    qubits, sizes, gates, decided = set(), [], False, None
    for line in circuit.flattened():
        if line.name == "TICK":
            sizes.append(len(qubits) * gates)
            gates = False
        elif line.name == "DETECTOR" and line.gate_args_copy()[3]:
            decided = len(sizes)
        elif line.name in ("R", "RX", "RY"):
            qubits |= {target.value for target in line.targets_copy()}
        gates |= line.name == "CX"
    return sum(sizes[:decided]), sum(sizes)


@pytest.mark.parametrize("rule", ["full", SOFT | {"hard": "full"}, SOFT, "none", "all"], ids=str)
def test_a_growing_code_pays_what_its_circuit_shows(rule):
    made = job(**GROWN, postselect=rule, noise={"p": 3e-3})
    row, circuit = made.sample(20_000), made.circuit()
    early, whole = _spent(circuit)
    assert (row.volume_rejected, row.volume_injection + row.volume_growth) == (early, whole)
    flagged = [index for index, at in circuit.get_detector_coordinates().items() if at[3]]
    cut_short = circuit.compile_detector_sampler().sample(20_000)[:, flagged].any(axis=1)
    spent = np.where(cut_short, early, whole).mean() / (1 - row.discard_rate)
    assert row.expected_volume == pytest.approx(spent, rel=0.03)
    assert (row.expected_volume == pytest.approx(row.volume)) == (rule != SOFT | {"hard": "full"})


def test_a_block_is_spared_its_later_rounds_too():
    two, five = (job(BICYCLE, rounds=rounds).analyse() for rounds in (2, 5))
    assert five.volume_rejected == two.volume_injection < five.volume_injection
    accepted = 1 - five.discard_proxy
    each = (1 - accepted) * two.volume_injection + accepted * five.volume_injection
    assert five.expected_volume_per_state == pytest.approx(each / accepted / five.states)
    first_round = job(BICYCLE, postselect="fixed", strategy="noise_aware").analyse()
    assert first_round.volume_rejected < 0.6 * two.volume_injection


def test_the_hard_rule_goes_first_in_sampling_curves_and_decoding(tmp_path):
    noise = {"p": 2e-3}
    made = job(BICYCLE, postselect=SOFT | {"hard": "full"}, noise=noise)
    row, full = made.sample(20_000), job(BICYCLE, noise=noise).sample(20_000)
    curve = made.table("curves")
    assert row.task_id != job(BICYCLE, postselect=SOFT, noise=noise).analyse().task_id
    assert curve.discard_rate.iloc[-1] == pytest.approx(full.discard_rate, abs=0.025)
    assert curve.expected_volume.iloc[-1] == pytest.approx(full.expected_volume, rel=0.05)
    assert curve[curve.operating_point].expected_volume.item() == row.expected_volume
    accepted = made.decode(made.circuit(readout="x").compile_sampler().sample(5000)).accepted
    assert accepted.mean() == pytest.approx(row.state_yield, abs=0.04)

    made.save(tmp_path / "a")
    other = job(BICYCLE, postselect=SOFT | {"hard": "full"}, noise=noise)
    other.sample(10_000)
    other.save(tmp_path / "b")
    both = runner.load(tmp_path / "a", tmp_path / "b").iloc[0]
    assert both.hard_rejected == row.hard_rejected + other.analyse().hard_rejected
    assert both.expected_volume == pytest.approx(row.expected_volume, rel=0.05)


def test_a_limit_that_the_hard_rule_already_exceeds_is_named():
    made = job(BICYCLE, postselect=SOFT | {"hard": "full", "max_discard": 0.05})
    with pytest.warns(UserWarning, match="max_discard=0.05 cannot be met, as postselect.hard=full"):
        made.analyse()
    with pytest.raises(runner.InputError, match=r"postselect\.hard=all is unknown"):
        job(postselect=SOFT | {"hard": "all"})
