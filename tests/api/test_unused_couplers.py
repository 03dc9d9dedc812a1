"""A coupler that the circuit never uses changes nothing but the count of such couplers."""

import pandas as pd
import pytest
from library_helpers import HAMMING, job

# Logical operators that share three qubits: one is the site, and the others a Bell pair.
PAIRED = (HAMMING, HAMMING, [[1, 1, 1, 0, 0, 0, 0]], [[1, 1, 1, 0, 0, 0, 0]])


def _noise(path, p, rows):
    lines = [f"2q,{u},{v},{rate}" for (u, v), rate in rows.items()]
    path.write_text("\n".join(["operation,qubit,qubit2,error", *lines]))
    return {"p": p, "calibration": path}


@pytest.mark.parametrize("p", [0, 1e-5, 1e-3])
@pytest.mark.parametrize("used", [{}, {(4, 7): 5e-4}])
def test_it_changes_no_table(tmp_path, p, used):
    plain = job(noise=_noise(tmp_path / "a.csv", p, used))
    listed = job(noise=_noise(tmp_path / "a.csv", p, used | {(0, 1): 0.5, (7, 8): 0.5}))
    for name in ("results", "devices", "candidates", "states"):
        tables = [made.table(name) for made in (plain, listed)]
        if name == "devices":
            assert [table.pop("ignored_couplers")[0] for table in tables] == [0, 2]
        tables = [table.drop(columns="seconds_design", errors="ignore") for table in tables]
        pd.testing.assert_frame_equal(*tables, atol=0, rtol=1e-9)


def test_between_data_qubits_it_counts_only_where_a_bell_pair_would_use_it(tmp_path):
    def made(rows):
        return job(PAIRED, strategy="noise_aware", noise=_noise(tmp_path / "a.csv", 1e-3, rows))

    plain = made({})
    (pair,) = plain.design.bell_pairs
    assert made({(5, 6): 0.3}).analyse().task_id == plain.analyse().task_id
    steered = made({pair: 0.3})
    assert set(steered.design.bell_pairs[0]) != set(pair)
    device = steered.table("devices").iloc[0]
    assert (device.calibrated_parts, len(device.bad_qubits), device.ignored_couplers) == (0, 0, 1)
    forced = made(dict.fromkeys([(0, 1), (0, 2), (1, 2)], 0.03))
    device = forced.table("devices").iloc[0]
    assert (device.calibrated_parts, len(device.bad_qubits), device.ignored_couplers) == (1, 1, 2)
    best = forced.table("candidates").first_order_total.min()
    assert forced.analyse().first_order_total == pytest.approx(best, rel=0.03)
    assert forced.analyse().first_order_total > plain.analyse().first_order_total


@pytest.mark.parametrize("gates", ["cx", "cz"])
def test_a_sites_one_qubit_rate_is_applied_or_counted_as_unused(tmp_path, gates):
    plain = job(gates=gates)
    (tmp_path / "a.csv").write_text(f"operation,qubit,error\n1q,{plain.design.sites[0]},0.02\n")
    listed = job(gates=gates, noise={"calibration": tmp_path / "a.csv"})
    device, unused = listed.table("devices").iloc[0], gates == "cx"
    assert (listed.circuit() == plain.circuit()) == unused == ("1 unused 1q rate" in str(listed))
    assert (device.ignored_1q, device.calibrated_parts) == (unused, not unused)
