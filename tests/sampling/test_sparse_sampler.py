"""The sparse sampler against stim's own."""

import numpy as np
import pytest
import stim
from workbench import assert_same_rate, experiment, preset, search, worked_example

from runner.analysis.faults import FaultModel
from runner.design.strategies.noise_aware import NoiseAware
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Si1000, Uniform
from runner.sampling.collect import sinter_task
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.postselect import Every, Fixed, Full, Never
from runner.sampling.sampler import InjectionSampler
from runner.sampling.sparse import SparseSampler


def steane():
    return search(NoiseAware(), preset("steane")).design


def tiny_surface():
    return search(SurfaceHook(), preset("surface", distance=2)).design


CASES = {
    "gross": (worked_example, Uniform(), Full(), 200_000),
    "gross, fixed": (worked_example, Si1000(p=5e-4), Fixed(), 20_000),
    "steane, high p": (steane, Uniform(p=0.03), Full(), 300_000),
    "steane, nothing discarded": (steane, Uniform(p=0.02), Never(), 30_000),
    "faults cancel": (tiny_surface, Uniform(p=0.1), Every(), 2_000_000),
    "coin flips": (tiny_surface, Uniform(p=0.5), Full(), 100_000),
}


@pytest.mark.parametrize("name", CASES)
def test_discards_detectors_and_failures_match_stim(name):
    design, noise, rule, shots = CASES[name]
    run = experiment(design(), noise, rule)
    ours = SparseSampler(run.faults, run.postselected, np.random.default_rng(1)).sample(shots)
    sampler = run.circuit.compile_detector_sampler(seed=1)
    events, flips = sampler.sample(shots, bit_packed=True, separate_observables=True)
    kept = ~(events & np.packbits(run.postselected, bitorder="little")).any(axis=1)
    decoder = Cluster().compile_decoder_for_dem(dem=run.dem)

    def statistics(events, flips):
        bits = np.unpackbits(np.hstack([events, flips]), axis=1)
        predictions = decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        neighbours = bits[:, 1:] & bits[:, :-1]
        failed = (predictions != flips).any(axis=1, keepdims=True)
        return np.hstack([bits, neighbours, failed]).sum(axis=0), len(bits)

    assert kept.sum() > 1000
    assert_same_rate(len(ours[0]), shots, kept.sum(), shots)
    assert_same_rate(*statistics(*ours), *statistics(events[kept], flips[kept]))


def test_postselected_faults_that_cancel_are_kept():
    dem = stim.DetectorErrorModel("error(0.3) D0 D1\nerror(0.4) D0 L0\nerror(0.2) D1 D2")
    mask = np.array([True, True, False])
    sampler = SparseSampler(FaultModel.from_dem(dem), mask, np.random.default_rng(0))
    events, flips = sampler.sample(400_000)
    assert np.array_equal(events == 4, flips == 1)
    assert (events == 0).sum() / 400_000 == pytest.approx(0.7 * 0.6 * 0.8, abs=0.003)
    assert (events == 4).sum() / 400_000 == pytest.approx(0.3 * 0.4 * 0.2, abs=0.001)


def test_two_compiled_samplers_never_share_a_stream():
    run = experiment(steane(), Uniform(p=0.05))
    sampler, task = InjectionSampler(Cluster(), run.infidelity), sinter_task(run, Cluster())
    compiled = [sampler.compiled_sampler_for_task(task) for _ in range(2)]
    first, second = (each.source.sample(5000)[0].tobytes() for each in compiled)
    assert first != second
