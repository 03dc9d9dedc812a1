"""The benchmark's bookkeeping. Its times are not judged here."""

import re

import pytest
import stim

from runner.bench import compare
from runner.bench.__main__ import bench_case, main
from runner.bench.cases import CASES, find_case, prepare

STEANE = "1 1 1 1 0 0 0\n0 1 1 0 1 1 0\n0 0 1 1 0 1 1\n"


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(compare, "_isolated", lambda function, *given: function(*given))


def test_the_benchmark_compares_the_decoders_on_the_same_shots(tmp_path, in_this_process):
    options = ["code=steane", "noise.p=5e-3"]
    result = bench_case(options, tmp_path, 0.01, 2000, failures=60, peers=["bposd", "bplsd"])
    number = {key: float(value.replace(",", "")) for key, value in result.items()}
    for peer, beside in (("bposd", ""), ("bplsd", ", beside bplsd")):
        assert number[f"kept shots compared{beside}"] >= 2000
        assert number[f"cluster failures{beside}"] >= 60
        assert (
            number[f"cluster failures{beside}"] - number[f"only cluster{beside}"]
            == number[f"{peer} failures"] - number[f"only {peer}"]
            > 0
        )
    assert number["ours / fastest peer"] == min(number["ours / baseline"], number["ours / bplsd"])


def test_it_takes_a_circuit_by_path_and_measures_it_in_a_fresh_process(tmp_path, capsys):
    path = tmp_path / "p=0.05 [a].stim"
    circuit = stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=4, before_measure_flip_probability=0.05
    )
    path.write_bytes(str(circuit).replace("\n", "\r\n").encode("utf-8-sig"))
    main([str(path), "--seconds", "0.01", "--peers", "bplsd", "--failures", "5"])
    rows = dict(re.findall(r"^(\S.*?)  +(\S+)$", capsys.readouterr().out, re.MULTILINE))
    assert float(rows["faults per shot"]) == pytest.approx(11 * 0.05, abs=0.051)
    assert int(rows["cluster failures, beside bplsd"]) >= 5


def test_it_takes_a_code_file_by_path_with_options(tmp_path):
    path = tmp_path / "a,${b}.json"
    rows = [[int(bit) for bit in line.split()] for line in STEANE.splitlines()]
    path.write_text(f'{{"hx": {rows}, "hz": {rows}}}')
    case = find_case(str(path), ["strategy=general_k", "rounds=2", "schedule=coloring"])
    _, task = prepare(case, tmp_path)
    assert task.circuit.num_qubits == 13
    assert not task.postselection_mask.any()


@pytest.mark.parametrize(("name", "weight"), [("weight-8", 8), ("weight-10", 10)])
def test_the_dense_cases_are_as_named(name, weight):
    from runner.bench.cases import _settings

    code = _settings(CASES[name].split(), None).code.value.build()
    assert set(code.checks.sum(axis=1)) == {weight}
    assert (code.n, code.k) == {8: (48, 6), 10: (126, 28)}[weight]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("bb73", "bb73 is neither a file nor a case"),
        ("bb72 --peers osd", "no peer 'osd'"),
        ("bb72 decoder=bposd", "decoder=bposd cannot apply"),
        ("bb72 noise.p=1e-3,2e-3", "is a sweep"),
        ("bb72 --seconds 0", "positive"),
        ("quiet.stim", "quiet.stim: .*needs noise"),
        ("quiet.stim rounds=5", "rounds=5 cannot apply"),
        ("random.stim", "random.stim: stim finds no error model"),
    ],
)
def test_mistakes_are_refused_before_any_work(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quiet.stim").write_text("M 0\nDETECTOR rec[-1]")
    (tmp_path / "random.stim").write_text("H 0\nM(0.1) 0\nDETECTOR rec[-1]")
    with pytest.raises(SystemExit, match=message):
        main(words.split())
    assert not (tmp_path / "outputs").exists()
