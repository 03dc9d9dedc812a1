"""The cluster decoder on other people's circuits, through sinter."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim

import runner

RELAY = Path(__file__).parents[3] / "shared/circuits/relay/bicycle_18_4_memory_z.stim"


def memory(kind, distance=3):
    return stim.Circuit.generated(
        kind,
        distance=distance,
        rounds=8,
        after_clifford_depolarization=4e-3,
        before_measure_flip_probability=4e-3,
    )


def predict(decoder, dem, events):
    return sinter.predict_observables(
        dem=dem, dets=events, decoder=decoder, custom_decoders=runner.sinter_decoders()
    )


@pytest.mark.parametrize(
    ("kind", "distance"),
    [
        ("surface_code:rotated_memory_x", 3),
        ("surface_code:rotated_memory_z", 5),
        ("repetition_code:memory", 3),
    ],
)
def test_it_does_as_well_as_matching_on_decomposed_models_with_loops(kind, distance):
    circuit = memory(kind, distance)
    dem = circuit.detector_error_model(decompose_errors=True)
    assert "repeat" in str(dem)
    events, flips = circuit.compile_detector_sampler(seed=0).sample(8000, separate_observables=True)
    ours, theirs = (predict(name, dem, events) != flips for name in ("cluster", "pymatching"))
    only_ours, only_theirs = (ours & ~theirs).sum(), (theirs & ~ours).sum()
    assert theirs.sum() > 5
    assert only_ours <= only_theirs + 2 * np.sqrt(only_ours + only_theirs)


@pytest.mark.parametrize(
    ("dem", "events", "expected"),
    [
        ("error(0.1) D0 D1\nerror(0.1) D1", [[1, 0]], [[]]),
        ("error(0.1) L0", [[]], [[0]]),
        ("error(0.1) D0 L0 ^ D0 D1\nerror(0.01) D0", [[0, 1]], [[1]]),
    ],
)
def test_models_without_observables_or_detectors(dem, events, expected):
    decoder = runner.sinter_decoders()["cluster"]
    compiled = decoder.compile_decoder_for_dem(dem=stim.DetectorErrorModel(dem))
    packed = np.packbits(np.array(events, bool), axis=1, bitorder="little")
    predictions = compiled.decode_shots_bit_packed(bit_packed_detection_event_data=packed)
    assert predictions.tolist() == expected


@pytest.mark.slow
@pytest.mark.skipif(not RELAY.exists(), reason="needs the shared circuits")
def test_sinters_own_command(tmp_path):
    command = [sys.executable, "-m", "sinter._command._main", "collect", "--circuits", RELAY]
    command += ["--decoders", "cluster", "--processes", "1", "--max_shots", "200000", "--quiet"]
    command += ["--custom_decoders_module_function", "runner:sinter_decoders"]
    subprocess.run([*command, "--save_resume_filepath", tmp_path / "stats.csv"], check=True)
    (stats,) = sinter.read_stats_from_csv_files(tmp_path / "stats.csv")
    assert 1.1e-3 < stats.errors / stats.shots < 1.9e-3
