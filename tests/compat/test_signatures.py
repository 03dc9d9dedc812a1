"""Every public name of each release is still there, and takes the calls that it took."""

import inspect
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import workbench
from list_signatures import find, parameters

import runner
from runner.design.strategies.general_k import GeneralK
from runner.noise import Rates, Uniform
from runner.results.store import Store
from runner.sampling.collect import sinter_task
from runner.sampling.counts import Counts

# Compiled kernels, and the tuples of arrays that they take.
KERNELS = {
    "runner.design.propagation": "list_faults",
    "runner.design.slots": "Layout Frame anneal_slots",
    "runner.sampling.decoders.exact": "one_or_two settle",
    "runner.sampling.decoders.index": "FaultIndex may_hold find odd_detector",
}
# It tells a table's name from a further folder by value; test_release_0_1.py makes the old call.
BY_VALUE = ["runner.results.merge:load"]


def takes(thing, old):
    """Whether every call that fitted the parameters `old` still fits, with the same meaning."""
    new = parameters(thing)
    if new is None or not {word for word in old if word[0] == "*" != word} <= set(new):
        return False
    placed = next((at for at, word in enumerate(old) if word[0] == "*"), len(old))
    names = [word.rstrip("=") for word in old if word[0] != "*"]
    needed = [word for word in old if word in names]
    signature = inspect.signature(getattr(thing, "py_func", thing))
    try:
        signature.bind(**dict.fromkeys(names))
        signature.bind(**dict.fromkeys(needed))
    except TypeError:
        return False
    return [word.rstrip("=") for word in new[:placed]] == names[:placed]


def broken(line):
    path, called, listed = line.removesuffix(")").partition("(")
    try:
        thing = find(*path.split(":"))
    except AttributeError:
        return True
    return bool(called) and not takes(thing, listed.replace(",", " ").split())


@pytest.mark.parametrize("release", ["release_0_1", "release_0_2"])
def test_only_compiled_kernels_have_changed(release):
    listed = (Path(__file__).parent / release / "signatures.txt").read_text().splitlines()
    assert len(listed) > 400
    changed = {line.partition("(")[0] for line in listed if broken(line)}
    kernels = {f"{module}:{name}" for module, names in KERNELS.items() for name in names.split()}
    assert changed - kernels <= set(BY_VALUE)


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        (lambda a, b=0, c=0, *, key=0, more=0: 0, True),
        (lambda b, a=0, *, key=0: 0, False),
        (lambda a, b, *, key=0: 0, False),
        (lambda a, *, b=0, key=0: 0, False),
        (lambda a, b=0: 0, False),
        (lambda a, b=0, *, key=0, more: 0, False),
    ],
)
def test_the_comparison_sees_each_kind_of_break(now, fits):
    assert takes(now, ["a", "b=", "*", "key="]) == fits


@pytest.fixture(scope="module")
def steane():
    search = workbench.search(GeneralK(), workbench.preset("steane"))
    return search, workbench.experiment(search.design, Uniform(0.01))


def test_a_record_stores_a_run_that_loads(tmp_path, steane):
    from runner.results.record import Record

    from runner.results.tables import design_columns
    from runner.sampling.decoders.cluster import Cluster
    from runner.sampling.sampler import InjectionSampler

    search, run = steane
    sampler, store = InjectionSampler(Cluster(), run.infidelity), Store(tmp_path)
    keys = {"run_id": "ab-0", "task_id": "ab"}
    columns = design_columns(replace(search, exhaustive=True)) | {"shard": 0, "format_version": 1}
    record = Record(store, keys, columns, run, sampler, ~run.faults.touches(run.postselected))
    stats = sampler.compiled_sampler_for_task(sinter_task(run, Cluster())).sample(1000)
    counts = Counts(stats.shots, stats.seconds, stats.custom_counts)
    record.describe(search)
    record.save(counts)

    row, stored = store.read_run("ab-0")
    assert stored == counts and row["exhaustive"] and 0 < row["kept"] < row["shots"]
    assert row["kept"] == record.row(counts)["kept"] == runner.load(tmp_path).kept.item()
    assert row["first_order_total"] == pytest.approx(workbench.errors_of(run).total)
    assert record.acceptance == pytest.approx(1 - workbench.discard_of(run))
    for table in ("budgets", "patterns"):
        total = runner.load(tmp_path, table).first_order.sum()
        assert total == pytest.approx(row["first_order_total"])


def test_the_baseline_decodes_as_many_kept_shots_as_asked(steane):
    from runner.bench.measure import baseline, failures
    from runner.sampling.decoders.belief import BpOsd

    task = sinter_task(steane[1], BpOsd())
    speed, decoded = baseline(task, 0, 50, 40)
    assert speed.shots_per_second > 0 and 50 <= len(decoded.events) < 90
    assert not (decoded.events & task.postselection_mask).any()
    decoder = BpOsd().compile_decoder_for_dem(dem=task.detector_error_model)
    assert np.array_equal(decoded.failed, failures(decoder, decoded.events, decoded.flips))


def test_a_search_path_adds_a_config_folder(tmp_path):
    from runner.launch import hydra_context
    from runner.sweeps import compose_job, search_path

    (tmp_path / "noise").mkdir()
    (tmp_path / "noise" / "mine.yaml").write_text("type: uniform\np: 0.0123\n")
    with hydra_context():
        assert compose_job([search_path(tmp_path), "noise=mine"]).noise.p == 0.0123


def test_intensities_follow_the_order_of_the_rates():
    from runner.design.propagation import intensities

    rates = Rates(0.01, 0.02, 0.03, 0.04, 0.05, 0.06)
    terms = (1, 1, 3, 3, 15, 3)
    expected = [-math.log(1 - p * (n + 1) / n) / (n + 1) for p, n in zip(rates, terms, strict=True)]
    assert intensities(rates) == pytest.approx(expected)
