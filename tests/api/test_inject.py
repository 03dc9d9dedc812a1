import inspect
import json
import pickle
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sinter
import stim
from examples import hook_and_site
from library_helpers import BICYCLE, HAMMING, SURFACE, command, files, job

import runner
from codes import css_code
from codes.families.surface import Surface
from runner import InputError
from runner.api import console
from runner.api.summary import summarise
from runner.design.storage import to_json
from runner.design.task import Search
from runner.noise import Uniform
from runner.options.settings import Settings
from runner.results.schemas import SCHEMAS
from runner.sampling.postselect import Soft


def test_every_way_to_give_a_code_is_the_command_lines_task_and_writes_nothing(
    tmp_path, monkeypatch, capsys
):
    path = tmp_path / "code.json"
    path.write_text(json.dumps({"hx": HAMMING, "hz": HAMMING}))
    np.savetxt(tmp_path / "h.txt", HAMMING, "%d")
    typed = command(tmp_path / "out", "code=file", f"code.path={path}", "seed=3")
    (empty := tmp_path / "empty").mkdir()
    monkeypatch.chdir(empty)
    dense, sparse = np.array(HAMMING), scipy.sparse.csr_matrix(HAMMING)
    codes = [(HAMMING, HAMMING), [dense == 1, sparse], np.stack([dense, dense]), path, str(path)]
    codes += [{"hx": dense, "hz": dense}, css_code("own", dense, dense), (tmp_path / "h.txt",) * 2]
    for code in codes:
        row = (made := job(code, seed=3)).analyse()
        assert (row.task_id, row.first_order_total) == (typed.task_id, typed.first_order_total)
    assert made.sample(10).shots == 10 and made.qasm() and str(made)
    assert list(empty.iterdir()) == [] and capsys.readouterr() == ("", "")


@pytest.mark.slow  # the package takes seconds to import
def test_a_code_of_the_qldpc_package():
    code = pytest.importorskip("qldpc").codes.ToricCode(4)
    row, same = job(code).analyse(), job((code.matrix_x, code.matrix_z)).analyse()
    assert (row.n, row.k, row.task_id) == (code.num_qubits, code.dimension, same.task_id)


def test_a_memory_circuit(tmp_path):
    memory = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=3)
    memory.to_file(tmp_path / "memory.stim")
    typed = command(tmp_path, "code=file", f"code.path={tmp_path / 'memory.stim'}")
    row = job(memory).analyse()
    assert (row.n, row.k, row.depth, row.task_id) == (9, 1, 12, typed.task_id)


def test_saving_writes_the_command_lines_files(tmp_path, monkeypatch):
    options = {"theta": "pi/4", "gates": "cz", "rounds": 4, "seed": 2, "shard": 5, "workers": 1}
    made = runner.inject("steane", noise={"type": "si1000", "bias": 20}, **options)
    typed = ["code=steane", "noise=si1000", "noise.bias=20", "shots=0"]
    typed += [f"{key}={value}" for key, value in options.items()]
    for name, write in {"a": made.save, "b": lambda: runner.run(typed, quiet=True)}.items():
        (tmp_path / name).mkdir()
        monkeypatch.chdir(tmp_path / name)
        write()
    ours, theirs = files(tmp_path / "a"), files(tmp_path / "b")
    assert ours.keys() == theirs.keys()
    assert {name.split("/")[1] for name in ours if ours[name] != theirs[name]} == {"results"}
    for table in SCHEMAS:
        frames = made.table(table), runner.load("outputs", table)
        pd.testing.assert_frame_equal(
            *(frame.drop(columns=["seconds_design", "config"], errors="ignore") for frame in frames)
        )
    assert runner.load(tmp_path / "a" / "outputs").config[0] == runner.load().config[0]
    (exported,) = (tmp_path / "b").glob("outputs/circuits/????????????????.stim")
    assert made.circuit() == stim.Circuit.from_file(exported)
    assert made.qasm() == exported.with_suffix(".qasm").read_text()


def test_every_option_of_a_run_is_a_keyword():
    keywords = set(inspect.signature(runner.inject).parameters)
    assert keywords - {"quiet", "unknown"} == set(Settings.__annotations__) - {"config"}


def test_a_group_takes_a_name_a_dict_or_an_instance():
    noises = [{"type": "uniform", "p": "2e-3", "p_idle": 0}, Uniform(np.float64(2e-3), p_idle=0)]
    rows = [job(SURFACE, noise=noises[0]), job(Surface(distance=3), noise=noises[1])]
    rows = [made.analyse() for made in [*rows, job(SURFACE, noise={"p": 2e-3, "p_idle": 0.0})]]
    assert {(row.task_id, row.p_2q, row.p_idle) for row in rows} == {(rows[0].task_id, 2e-3, 0)}


class Guess(sinter.Decoder):
    """No dataclass, and not registered."""

    def __init__(self, table):
        self.table = table


def test_an_unregistered_instance_has_an_identity_that_follows_all_its_content():
    table = np.zeros(5000)
    other = table.copy()
    other[2500] = 1  # where NumPy prints dots
    rows = [job(decoder=Guess(values)).analyse() for values in (table, table.copy(), other)]
    assert rows[0].task_id == rows[1].task_id != rows[2].task_id
    assert rows[0].decoder == "Guess"


@dataclass
class Nested:
    weights: dict[str, float]
    pair: tuple[int, int] = (0, 0)


def test_a_plugins_options_are_checked_by_their_types():
    @runner.register("objective", "nested")
    @dataclass(frozen=True)
    class Objective:
        inner: Nested | None = None
        flags: list[bool] | None = None

    given = {"type": "nested", "inner": {"weights": {"a": 1}, "pair": [1, "2"]}, "flags": ["no"]}
    value = job(objective=given)._run.settings.objective.value
    assert value == Objective(Nested({"a": 1.0}, (1, 2)), [False])
    with pytest.raises(InputError, match=r"objective.inner.pair=\[1\] must be"):
        job(objective=given | {"inner": {"weights": {}, "pair": [1]}})


MISTAKES = [
    ({"code": "bb145"}, "bb145 is no file, and none of .*bb144"),
    ({"code": "missing.json"}, "missing.json"),
    ({"code": np.array(HAMMING)}, "pair of matrices"),
    ({"code": ([[1, 0, 0]], [[1, 1, 0]])}, "do not commute"),
    ({"code": {"hx": HAMMING}}, "takes hx and hz"),
    ({"code": "bicycle"}, "code.l, code.m"),
    ({"noise": "white"}, "noise=white is unknown; choose from asymmetric"),
    ({"noise": {"q": 1}}, "noise.q is not an option of uniform"),
    ({"noise": {"p": True}}, "noise.p=True must be a number"),
    ({"noise": 1e-3}, "noise=0.001 must be a name, a dict"),
    ({"noise": Uniform}, "an instance"),
    ({"decoder": Soft()}, "decoder=Soft"),
    ({"p": 1e-3}, "p is not an option; choose from code, noise"),
    ({"gates": "iswap"}, "gates=iswap"),
    ({"rounds": 2.5}, "rounds=2.5 must be a whole number"),
    ({"theta": [1, 2]}, "2 angles"),
    ({"theta": float("nan")}, "not an angle"),
]


@pytest.mark.parametrize(("options", "message"), MISTAKES, ids=[text for _, text in MISTAKES])
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        job(**options)


def test_samples_add_up_across_calls_and_survive_pickling():
    made = job(shots=300, noise={"p": 4e-3})
    assert list(made.analyse().index) == SCHEMAS["results"].names
    assert [made.analyse().shots, made.sample().shots, made.sample(1e3).shots] == [0, 300, 1300]
    before = made.sample(0)
    after = pickle.loads(pickle.dumps(made)).sample(10**12, max_errors=20)
    assert before.shots == 1300 and after.errors >= before.errors + 20
    for shots in (-1, 0.5, "many"):
        with pytest.raises(InputError, match="shots="):
            made.sample(shots)


def test_the_three_endings_of_the_circuit():
    made = job(BICYCLE, states=3)
    ideal, bare, x = (made.circuit(readout=ending) for ending in ("ideal", None, "x"))
    assert ideal[: len(bare)] == bare and "MPP" not in str(bare) + str(x)
    assert (bare.num_observables, x.num_observables) == (0, 3)
    assert x.num_measurements == bare.num_measurements + 18
    assert x.detector_error_model().num_errors > 0
    assert made.circuit(noisy=False, readout="x") == x.without_noise()
    with pytest.raises(InputError, match="readout='z'"):
        made.circuit(readout="z")


def test_the_summary_shows_each_state_and_keeps_a_name_as_text():
    made = job(BICYCLE | {"name": "<script>&"}, states=3)
    made.sample(500)
    page, lines = made._repr_html_(), str(made).splitlines()[-3:]
    assert "<script>" not in page and "&lt;script&gt;&amp; [[18,4]]" in page
    for line, state in zip(lines, made.table("states").itertuples(), strict=True):
        cells = [str(state.state), state.kind, f"{state.first_order:.3e}", f"{state.error:.3e}"]
        assert line.split()[:4] == cells and all(f">{cell}" in page for cell in cells)
    assert len(made.plot().axes) > 1


def test_the_summary_of_hooks_and_sites_together(tmp_path):
    design = hook_and_site("z")
    (tmp_path / "design.json").write_text(to_json(Search(design), {}))
    row = command(tmp_path, "strategy=saved", f"strategy.path={tmp_path / 'design.json'}")
    text = summarise(row.dropna().to_dict() | {"exhaustive": None}, tmp_path)
    assert f"1 hook, sites {design.sites[0]}" in text
    assert re.findall(r"\d  (hook|site|bare)  \d", text) == list(design.kinds)


def test_progress_is_shown_only_for_long_work(monkeypatch, capsys):
    monkeypatch.setattr(console, "_LOG_SECONDS", -1)
    job(quiet=True).analyse()
    assert capsys.readouterr().err == ""
    job().analyse()
    shown = capsys.readouterr().err
    assert "Analysing: 2 of 4" in shown and "Peeling and scoring: 1 of 2" in shown


def test_a_saved_design_says_that_it_replaces_the_code(tmp_path):
    row = command(tmp_path)
    saved = {"type": "saved", "path": tmp_path / row.design_path}
    with pytest.warns(UserWarning, match="brings its own code"):
        replaced = job(SURFACE, strategy=saved).analyse()
    again = command(tmp_path, "strategy=saved", f"strategy.path={saved['path']}")
    assert replaced.task_id == runner.inject(strategy=saved).analyse().task_id == again.task_id
