"""Faults that are likelier than not, and shots that no faults explain."""

import itertools
import warnings

import numpy as np
import pytest
import stim
from test_decoders import DECODERS, decode
from workbench import assert_same_rate

from codes import gf2
from runner.analysis.faults import FaultModel
from runner.sampling.decoders.cluster import Cluster
from runner.sampling.sparse import SparseSampler


def chain(n, p, first=0):
    """Qubit 0 carries the observable, and has a further flip of probability `first`."""
    qubits = " ".join(map(str, range(n)))
    checks = "".join(f"DETECTOR rec[{i - n}] rec[{i + 1 - n}]\n" for i in range(n - 1))
    text = f"X_ERROR({p}) {qubits}\nX_ERROR({first}) 0\nM {qubits}\n{checks}"
    return stim.Circuit(f"{text}OBSERVABLE_INCLUDE(0) rec[-{n}]").detector_error_model()


def all_shots(dem):
    """The detection events, flips and chance of every set of faults."""
    model = FaultModel.from_dem(dem)
    sets = np.array(list(itertools.product([0, 1], repeat=len(model.effects))))
    chances = np.where(sets, model.probabilities, 1 - model.probabilities).prod(axis=1)
    return sets @ model.incidence().toarray() % 2, sets @ model.effect_bits() % 2, chances


def failure_rate(decoder, dem):
    events, flips, chances = all_shots(dem)
    return chances @ (decode(decoder, str(dem), events) != gf2.pack_bytes(flips)).any(axis=1)


def test_a_chain_of_nine_fails_only_when_five_bits_flip():
    assert failure_rate(Cluster(), chain(9, 0.02)) == pytest.approx(3.77e-7, rel=0.01)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(("first", "rate"), [(1, 2.98e-4), (0.9, 2.24e-3)])
def test_a_likely_fault_is_taken_to_have_happened(decoder, first, rate):
    assert failure_rate(decoder(), chain(3, 0.01, first)) == pytest.approx(rate, rel=0.01)


@pytest.mark.parametrize("decoder", DECODERS)
def test_certain_faults_unseen_ones_and_twins(decoder):
    dem = """
        error(1) D0 L0
        error(0.1) D0
        error(0.8) L1
        error(0.95) D1 L2
        error(0.95) D1 L2
        error(0.2) D1
        error(1) D2
        error(1) D2
    """
    syndromes = [[1, 0, 0], [0, 0, 0], [1, 1, 0]]
    assert decode(decoder(), dem, syndromes) == [[0b011]] * 3


MIXED = stim.DetectorErrorModel("""
    error(0.9) D0 D1 L0
    error(1) D1 D2
    error(0.6) D0 L1
    error(0.5) D2 D3
    error(0.2) D1 D3 L1
    error(0.7) L0
    error(0.3) D2
""")


@pytest.mark.parametrize("postselected", [[], [0], [1], [2, 3], [0, 1, 2, 3]])
def test_the_sampler_draws_them_with_their_own_probabilities(postselected):
    mask, shots = np.isin(np.arange(4), postselected), 200_000
    sampler = SparseSampler(FaultModel.from_dem(MIXED), mask, np.random.default_rng(0))
    events, flips = (part[:, 0] for part in sampler.sample(shots))
    exact_events, exact_flips, chances = all_shots(MIXED)
    outcomes = gf2.pack_bytes(np.hstack([exact_events, exact_flips]))[:, 0]
    exact = np.bincount(outcomes, chances * ~exact_events[:, mask].any(axis=1), 64)
    assert_same_rate(np.bincount(events + 16 * flips, minlength=64), shots, exact * 1e12, 1e12)


def test_a_risk_is_that_of_the_model_in_which_the_likely_fault_did_not_happen():
    rest = "error(0.001) D0 L0\nerror(0.002) D0\nerror(0.01) D1 L0\nerror(0.001) D1 D2"
    likely, unlikely = (
        Cluster().compile_risk_for_dem(dem=stim.DetectorErrorModel(f"{line}\n{rest}"), visible=2)
        for line in ("error(0.99) D0 D1 D2\nerror(1) D1 L0", "error(0.01) D0 D1 D2")
    )
    events = np.arange(4, dtype=np.uint8)[:, None]
    assert likely.risks(events ^ 1) == pytest.approx(unlikely.risks(events))
    assert unlikely.risks(events)[1] > 0.1


def test_unexplained_shots_are_counted_and_warned_of_once():
    dem = stim.DetectorErrorModel("error(0.1) D0 D1 L0\nerror(1) D2")
    decoder = Cluster().compile_decoder_for_dem(dem=dem)

    def unexplained_after(*shots):
        events = np.array(shots, np.uint8)[:, None]
        decoder.decode_shots_bit_packed(bit_packed_detection_event_data=events)
        return decoder.unexplained

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert (unexplained_after(0b100, 0b111), len(caught)) == (0, 0)
        assert (unexplained_after(0b101, 0b111, 0b000), len(caught)) == (2, 1)
        assert (unexplained_after(0b110), len(caught)) == (3, 1)
    assert "explain 2 of 3 shots" in str(caught[0].message)
    assert type(decoder.unexplained) is int
