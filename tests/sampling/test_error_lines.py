"""Reading an error model, against stim's own objects."""

from collections import defaultdict

import numpy as np
import pytest
import stim

from runner.analysis.faults import FaultModel, read_errors


def random_dem(rng):
    def error():
        parts = [
            [f"D{d}" for d in rng.integers(4, size=rng.integers(1, 4))]
            + [f"L{i}" for i in rng.choice([0, 1, 63, 64, 130], rng.integers(3))]
            for _ in range(rng.integers(1, 3))
        ]
        tag, p = rng.choice(["", "[a:1]", "[(D7) ^]"]), rng.choice([0, 1e-7, 0.1 / 3, 0.7])
        return f"error{tag}({p}) " + " ^ ".join(map(" ".join, parts))

    lines = [error() for _ in range(60)]
    repeat = ["repeat 3 {", *lines[:20], "detector(1, 2) D0", "shift_detectors(1) 2", "}"]
    return stim.DetectorErrorModel("\n".join([*repeat, *lines[20:], "error(0.1) L1"]))


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_errors_are_read_and_merged_as_stim_holds_them(seed, split):
    dem, expected, merged = random_dem(np.random.default_rng(seed)), [], defaultdict(float)
    for error in dem.flattened():
        if error.type != "error" or not (p := error.args_copy()[0]):
            continue
        for group in error.target_groups() if split else [error.targets_copy()]:
            detectors, effect = set(), 0
            for target in group:
                if target.is_relative_detector_id():
                    detectors ^= {target.val}
                elif target.is_logical_observable_id():
                    effect ^= 1 << target.val
            key = (tuple(sorted(detectors)), effect)
            expected.append((error.tag, p, *key))
            merged[key] += p - 2 * p * merged[key]
    assert list(read_errors(dem, split=split)) == expected
    model = FaultModel.from_dem(dem, split=split)
    assert list(zip(model.syndromes, model.effects, strict=True)) == list(merged)
    assert model.probabilities == pytest.approx(list(merged.values()))

    best = {s: max(p for (t, _), p in merged.items() if t == s) for s, _ in merged if s}
    likeliest = model.likeliest()
    assert likeliest.syndromes == list(best)
    assert likeliest.probabilities == pytest.approx(list(best.values()))


def test_a_model_changed_in_place_is_read_again():
    dem = stim.DetectorErrorModel("error(0.1) D0")
    assert FaultModel.from_dem(dem) is FaultModel.from_dem(dem.copy())
    dem += stim.DetectorErrorModel("error(0.1) D1")
    assert FaultModel.from_dem(dem).syndromes == [(0,), (1,)]
