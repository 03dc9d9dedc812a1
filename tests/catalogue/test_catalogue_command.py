import json

import numpy as np
import pytest
import stim

import runner
from runner.catalogue.__main__ import main
from runner.catalogue.folder import find_codes

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]


@pytest.fixture
def folder(tmp_path):
    """Three codes, each in another form, among files that are none."""
    (root := tmp_path / "my codes, ${all}").mkdir()
    (root / "a|b.json").write_text(json.dumps({"hx": [[1] * 4], "hz": [[1] * 4]}))
    (root / "steane").mkdir()
    for name in ("hx", "hz"):
        np.savetxt(root / "steane" / f"{name}.txt", HAMMING, fmt="%d")
    circuit = stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=2)
    circuit.to_file(root / "memory.stim")
    (root / "LICENSE").write_text("Free for all to use.")
    (root / ".hidden").write_text("x")
    return root


def table(text):
    headings, _, *lines = [line[2:-2].split(" | ") for line in text.splitlines() if line[:1] == "|"]
    return [dict(zip(headings, line, strict=True)) for line in lines]


def test_the_table_agrees_with_the_stored_results(folder, tmp_path, capsys):
    out = tmp_path / "out"
    main([str(folder), f"out={out}", "strategy=general_k", "shots=2000", "workers=1", "basis=free"])
    printed = capsys.readouterr()
    *lines, total = table(printed.out)
    assert [line["code"] for line in lines] == [r"a\|b", "steane", "memory"]
    assert printed.err.count("Skipped") == 1 and "LICENSE" in printed.err
    stored, states = runner.load(out).sort_values("n"), runner.load(out, "states")
    for line, row in zip(lines, stored.itertuples(), strict=True):
        kinds = states[states.run_id == row.run_id].kind.tolist()
        assert all(int(line[kind]) == kinds.count(kind) for kind in ("hook", "site", "bare"))
        assert [int(line[key]) for key in ("n", "k", "depth")] == [row.n, row.k, row.depth]
        assert float(line["error"].split()[0]) == pytest.approx(row.error_marginal, rel=0.01)
        assert float(line["discard"]) == pytest.approx(row.discard_rate, abs=0.001)
        assert float(line["volume"]) == pytest.approx(row.volume_per_state, abs=1)
    assert int(total["k"]) == sum(int(total[kind]) for kind in ("hook", "site", "bare")) == 4


def test_both_bases_stand_side_by_side(folder, tmp_path, capsys):
    main([str(folder), f"out={tmp_path}/out", "strategy=noise_aware", "shots=0"])
    *lines, total = table(capsys.readouterr().out)
    stored = runner.load(tmp_path / "out").sort_values("n")
    for basis, mark in {"free": "", "code": ", own basis"}.items():
        own = stored[stored.basis == basis]
        printed = [float(line[f"first order{mark}"]) for line in lines]
        assert printed == pytest.approx(own.first_order_marginal.tolist(), rel=0.01)
        assert sum(int(total[kind + mark]) for kind in ("site", "bare")) == own.states.sum()


def test_a_failing_code_does_not_stop_the_rest(folder, tmp_path, capsys):
    (folder / "six.json").write_text(json.dumps({"hx": [[1] * 10], "hz": [[1] * 10]}))
    with pytest.raises(SystemExit, match="2 of 4 codes failed: steane, memory"):
        main(
            [
                str(folder),
                f"out={tmp_path}/out",
                "strategy=general_k",
                "shots=0",
                "states=2",
                "basis=free",
            ]
        )
    *lines, _ = table(capsys.readouterr().out)
    assert [(line["n"], line["error"]) for line in lines] == [("4", "–"), ("10", "–")]


@pytest.mark.parametrize(
    ("x", "z", "paired"),
    [
        ("toric_hx.txt", "toric_hz.txt", True),
        ("QX7.txt", "QZ7.txt", True),
        ("hex_X.txt", "hex_Z.txt", True),
        ("toric_lx.txt", "toric_lz.txt", False),
        ("a_hx.txt", "b_hz.txt", False),
    ],
)
def test_pairs_are_known_by_their_names(tmp_path, x, z, paired):
    np.savetxt(tmp_path / x, [[1, 1, 1, 1]], fmt="%d")
    np.savetxt(tmp_path / z, [[1, 1, 0, 0]], fmt="%d")
    notes = []
    found = find_codes(tmp_path, notes.append)
    assert [code.hz.tolist() for _, code in found] == [[[1, 1, 0, 0]]] * paired
    assert len(notes) == (0 if paired else 2)


def test_two_lists_of_pauli_strings_are_one_code(tmp_path):
    (tmp_path / "hx.txt").write_text("XXXX")
    (tmp_path / "hz.txt").write_text("ZZZZ")
    assert [code.k for _, code in find_codes(tmp_path, pytest.fail)] == [2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["."], "holds no code"),
        (["absent"], "is not a folder"),
        ([".", "code=steane"], "does not go with a catalogue"),
        ([".", "seed=0,1"], "is a sweep"),
    ],
)
def test_refusals(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match=message):
        main(arguments)
