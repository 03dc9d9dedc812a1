import functools
import importlib.util

import numpy as np
import pytest
import stim
from workbench import experiment, preset, search, worked_example

from codes import InputError
from runner.analysis.faults import FaultModel
from runner.bench.measure import failures
from runner.design.strategies.surface_hook import SurfaceHook
from runner.noise import Uniform
from runner.sampling.decoders.belief import BpLsd, BpOsd
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.decoders.extras import Relay, Tesseract
from runner.sampling.decoders.matching import Matching
from runner.sampling.postselect import Full, Never
from runner.sampling.sparse import SparseSampler


def optional(decoder, module):
    missing = importlib.util.find_spec(module) is None
    return pytest.param(decoder, marks=pytest.mark.skipif(missing, reason=f"needs {module}"))


DECODERS = [
    Cluster,
    BpOsd,
    BpLsd,
    Matching,
    optional(Relay, "relay_bp"),
    optional(Tesseract, "tesseract_decoder"),
]


def decode(decoder, dem, syndromes):
    compiled = decoder.compile_decoder_for_dem(dem=stim.DetectorErrorModel(dem))
    events = np.packbits(np.array(syndromes, np.uint8), axis=1, bitorder="little")
    return compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events).tolist()


def kept_shots(run, shots):
    sampled = SparseSampler(run.faults, run.postselected, np.random.default_rng(0)).sample(shots)
    return [np.ascontiguousarray(part) for part in sampled]


@pytest.mark.parametrize("decoder", DECODERS)
def test_of_two_faults_with_one_syndrome_the_likelier_is_chosen(decoder):
    dem = """
        error(0.01) D0 L0
        error(0.1) D0 L1
        error(0.1) D1 L0
        error(0.01) D1
        error(0.2) L0
    """
    assert decode(decoder(), dem, [[0, 0], [1, 0], [0, 1], [1, 1]]) == [[0], [2], [1], [3]]


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_model_without_faults_predicts_no_flips(decoder):
    assert decode(decoder(), "detector D2\nlogical_observable L8", [[0, 0, 0]]) == [[0, 0]]


@pytest.mark.parametrize("decoder", [decoder for decoder in DECODERS if decoder is not Matching])
def test_a_fault_on_three_detectors_is_not_lost(decoder):
    dem = "error(0.1) D0 D1 D2 L0\nerror(0.01) D0\nerror(0.01) D1\nerror(0.01) D2"
    assert decode(decoder(), dem, [[1, 1, 1], [1, 0, 0]]) == [[1], [0]]


def test_correlated_matching_lets_one_component_of_a_y_fault_vouch_for_the_other():
    # Alone, D2 is likelier without L0. Beside D0 D1 it is the first fault's, parallel edge or not.
    dem = """
        error(0.0001) D2 D3 L1
        error(0.01) D0 D1 ^ D2 D3 L0
        error(0.15) D2
        error(0.15) D3
        error(0.001) D0 D1
    """
    syndromes = [[1, 1, 1, 1], [0, 0, 1, 1]]
    assert decode(Matching(), dem, syndromes) == [[1], [0]]
    assert decode(Matching(correlated=False), dem, syndromes) == [[0], [0]]


def test_bposd_refuses_a_model_that_would_exhaust_memory():
    model = FaultModel.of({((a, b), 0): 1e-3 for a in range(500) for b in range(a)}, 500, 1)
    with pytest.raises(InputError, match=r"124,750 faults.*decoder.order=0"):
        BpOsd().compile_for_faults(model)


@functools.cache
def surface_shots():
    run = experiment(search(SurfaceHook(3), preset("surface", distance=3)).design, Uniform(p=2e-3))
    return run, *kept_shots(run, 5000)


@pytest.mark.parametrize("decoder", DECODERS)
def test_every_decoder_corrects_most_flips_of_a_real_circuit(decoder):
    run, events, flips = surface_shots()
    dem = Matching().error_model(run.circuit) if decoder is Matching else run.dem
    failed = failures(decoder().compile_decoder_for_dem(dem=dem), events, flips)
    assert failed.sum() < flips.any(axis=1).sum() / 4


def test_more_than_64_observables():
    dem = "\n".join(f"error(0.01) D{i} L{i}" for i in range(70))
    syndrome = np.isin(np.arange(70), [1, 40, 65, 69])
    assert decode(Cluster(), dem, [syndrome]) == [np.packbits(syndrome, bitorder="little").tolist()]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "shots"), [(Full(), 150_000), (Never(), 1000)])
def test_cluster_is_no_worse_than_bposd_on_the_same_shots(rule, shots):
    run = experiment(worked_example(), rule=rule)
    events, flips = kept_shots(run, shots)
    ours, theirs = (
        failures(d.compile_decoder_for_dem(dem=run.dem), events, flips)
        for d in (Cluster(), BpOsd())
    )
    only_ours, only_theirs = (ours & ~theirs).sum(), (theirs & ~ours).sum()
    assert theirs.sum() > 10
    assert only_ours <= only_theirs + 2 * np.sqrt(only_ours + only_theirs)
