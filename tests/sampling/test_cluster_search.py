"""The stages of the cluster decoder, against brute force and the circuit's own structure."""

import functools
import itertools

import numpy as np
import pytest
import stim
from random_codes import random_css_code
from workbench import experiment, preset, search

from codes import gf2
from runner.analysis.faults import FaultModel
from runner.design.strategies.general_k import GeneralK
from runner.noise import Uniform
from runner.sampling.decoders.belief import BpOsd
from runner.sampling.decoders.cluster.decode import add_effects, explain
from runner.sampling.decoders.cluster.index import index_faults
from runner.sampling.decoders.cluster.sectors import split
from runner.sampling.postselect import Never
from runner.sampling.sparse import SparseSampler


def random_model(rng, faults, observables=1):
    syndromes = {
        tuple(sorted(rng.choice(24, rng.integers(1, 5), replace=False))) for _ in range(faults)
    }
    effects = rng.integers(1 << observables, size=len(syndromes)).tolist()
    keys = zip(syndromes, effects, strict=True)
    return FaultModel.of({key: rng.uniform(5e-4, 3e-3) for key in keys}, 24, observables)


def shots_of(model, shots):
    sampler = SparseSampler(model, np.zeros(model.num_detectors, bool), np.random.default_rng(0))
    return [gf2.bytes_to_words(part) for part in sampler.sample(shots)]


def failures_of_valid_answers(model, events, flips, budget):
    """Checks that each answer fires exactly the shot's detectors."""
    model = model.likeliest()
    starts, faults, solved = explain(index_faults(model), events, budget)
    syndromes = gf2.bytes_to_words(
        np.packbits(model.incidence().toarray(), axis=1, bitorder="little")
    )
    assert solved.all()
    assert np.array_equal(add_effects(syndromes, starts, faults), events)
    return (add_effects(model.effect_words(), starts, faults) != flips).any(axis=1)


@pytest.mark.parametrize("seed", range(10))
def test_the_search_explains_each_syndrome_and_is_exact_on_small_clusters(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, 45)
    index, matrix = index_faults(model), model.incidence().toarray()
    masks, lightest = (matrix @ (1 << np.arange(24))).tolist(), {}
    for size in (1, 2, 3):
        for faults in itertools.combinations(range(len(masks)), size):
            key = functools.reduce(lambda total, fault: total ^ masks[fault], faults, 0)
            found = (index.weights[list(faults)].sum(), size)
            lightest[key] = min(lightest.get(key, found), found)
    keys = [key for key in rng.choice(list(lightest), 2000).tolist() + masks if key]
    starts, faults, solved = explain(index, np.array(keys, np.uint64)[:, None], 100)
    assert solved.all()
    optimal = []
    for shot, key in enumerate(keys):
        answer, (weight, size) = faults[starts[shot] : starts[shot + 1]], lightest[key]
        assert (matrix[answer].sum(axis=0) % 2) @ (1 << np.arange(24)) == key
        optimal.append(index.weights[answer].sum() <= weight + 1e-2)
        assert optimal[-1] or size == 3
    assert np.mean(optimal) > 0.9


@pytest.mark.parametrize("seed", range(6))
def test_random_codes_split_by_check_type_and_every_shot_is_explained(seed):
    code = random_css_code(np.random.default_rng(seed), 14)
    rounds, p = (3, 0.03) if seed % 2 else (25, 0.004)
    run = experiment(search(GeneralK(), code).design, Uniform(p=p), Never(), 0.3, rounds)
    model = run.faults.likeliest()
    in_second, components = split(model.incidence())
    kinds = np.array([at[1] for at in run.circuit.get_detector_coordinates().values()])
    assert max((kinds == in_second).mean(), (kinds != in_second).mean()) > 0.8, (
        "a few fit either sector"
    )
    rows = np.vstack([model.incidence().toarray(), np.zeros(len(in_second), np.uint8)])
    assert np.array_equal(rows[components[0]], rows[:-1] * ~in_second)
    assert np.array_equal(rows[components[1]], rows[:-1] * in_second)
    for budget in (0, 200):
        failures_of_valid_answers(run.faults, *shots_of(run.faults, 60), budget)


def test_where_the_search_gives_up_the_answer_is_as_good_as_bposds():
    run = experiment(search(GeneralK(), preset("bb72")).design, Uniform(p=6e-3), Never(), rounds=2)
    events, flips = shots_of(run.faults, 25)
    model = run.faults.likeliest()
    index, plain = index_faults(model), BpOsd(max_iter=5, order=0).compile_for_faults(model)
    failures_of_valid_answers(run.faults, events, flips, budget=0)
    bits = np.unpackbits(
        events.view(np.uint8), axis=1, count=len(index.in_second), bitorder="little"
    )
    theirs = sum(index.weights @ plain.decoder.decode(shot) for shot in bits)
    assert index.weights[explain(index, events, 0)[1]].sum() < theirs


def test_a_long_memory_is_cut_into_windows_and_loses_no_more_than_its_share():
    def failures(rounds, shots):
        circuit = stim.Circuit.generated(
            "surface_code:rotated_memory_z",
            distance=5,
            rounds=rounds,
            after_clifford_depolarization=5e-3,
            before_measure_flip_probability=5e-3,
        )
        model = FaultModel.from_dem(circuit.detector_error_model())
        return failures_of_valid_answers(model, *shots_of(model, shots), 200).sum()

    assert 20 < failures(60, 1500) < 1.6 * failures(6, 15_000)


def test_many_unrelated_faults_at_once_are_all_corrected():
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=17, rounds=3, after_clifford_depolarization=4e-3
    )
    model = FaultModel.from_dem(circuit.detector_error_model())
    assert model.probabilities.sum() > 10
    assert failures_of_valid_answers(model, *shots_of(model, 500), 200).sum() <= 1


@pytest.mark.parametrize("seed", range(4))
def test_the_detectors_of_the_logical_errors_of_up_to_four_faults_are_marked(seed):
    model = random_model(np.random.default_rng(seed), 36, observables=2)
    masks = [sum(1 << int(d) for d in syndrome) for syndrome in model.syndromes]
    words = np.array(masks) | np.array(model.effects) << 24
    expected = 0
    for size in (3, 4):
        sets = np.array(list(itertools.combinations(range(len(masks)), size)))
        totals = np.bitwise_xor.reduce(words[sets], axis=1)
        expected |= np.bitwise_or.reduce(words[sets[(totals > 0) & (totals % 2**24 == 0)]], None)
    assert index_faults(model).on_short_logical.tolist() == [
        bool(expected >> d & 1) for d in range(24)
    ]


def test_a_syndrome_that_no_faults_explain_is_reported_and_spoils_no_other_shot():
    dem = stim.DetectorErrorModel("error(0.1) D0 D1\nerror(0.1) D1 D2\ndetector D3")
    index = index_faults(FaultModel.from_dem(dem))
    starts, faults, solved = explain(index, np.array([[1], [5], [8], [11], [6]], np.uint64), 10)
    assert solved.tolist() == [False, True, False, False, True]
    assert [sorted(faults[starts[shot] : starts[shot + 1]]) for shot in (1, 4)] == [[0, 1], [1]]
    with pytest.raises(ValueError, match="4 detectors"):
        explain(index, np.zeros((1, 2), np.uint64), 10)
