import json
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from omegaconf import OmegaConf

from codes import gf2
from codes.errors import InputError
from codes.families.file import CodeFile

ROOT = Path(__file__).parents[2]
PUBLISHED = ROOT.parent / "shared" / "code-files"

# A [[6,2]] code whose matrices differ in shape, so that a swap shows.
HX = [[1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]]
HZ = [[1, 1, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1], [1, 1, 1, 1, 1, 1]]
LX = [[1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 0, 0]]
LZ = [[0, 1, 0, 1, 0, 0], [0, 0, 1, 1, 0, 0]]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, content):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content))
    return name


def alist(name, matrix):
    matrix = np.array(matrix)
    lists = [np.flatnonzero(row) + 1 for row in (*matrix, *matrix.T)]
    weights = matrix.sum(axis=1), matrix.sum(axis=0)
    rows = [matrix.shape, map(max, weights), *weights, *lists]
    return write(name, "".join(" ".join(map(str, row)) + "\n" for row in rows))


def paulis(matrix, letter):
    return ["".join(row) for row in np.where(matrix, letter, "I")]


def matrices(code):
    return [m.tolist() for m in (code.hx, code.hz, code.lx, code.lz)]


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the published code files are not present")
def test_published_files():
    for entry in json.loads((PUBLISHED / "expected.json").read_text()):
        files = [str(PUBLISHED / name) for name in entry["files"]]
        options = ["path"] if len(files) == 1 else ["hx", "hz"]
        code = CodeFile(**dict(zip(options, files, strict=True))).build()
        assert (code.n, code.k) == (entry["n"], entry["k"]), entry


def test_the_config_lists_every_option():
    config = OmegaConf.load(ROOT / "conf" / "code" / "file.yaml")
    assert config == {"type": "file"} | {field.name: None for field in fields(CodeFile)}


@pytest.mark.parametrize(
    "keys",
    [
        "hx hz lx lz",
        "Hx Hz Lx Lz",
        "H_X H_Z L_X L_Z",
        "x_checks z_checks x_logicals z_logicals",
        "X Z logical_x logical_z",
        "x_stabilizer_matrix z_stabilizer_matrix x_logical_operator_basis z_logical_operator_basis",
    ],
)
def test_key_spellings(keys):
    dense = dict(zip(keys.split(), (HX, HZ, LX, LZ), strict=True))
    supports = {key: gf2.supports(np.array(matrix)) for key, matrix in dense.items()}
    np.savez("dense.npz", **dense, n=6, k=2)
    parts = {
        f"{key}_{part}": getattr(scipy.sparse.csr_array(np.array(matrix)), part)
        for key, matrix in dense.items()
        for part in ("data", "indices", "indptr", "shape")
    }
    np.savez("sparse.npz", **parts)
    for path in ("dense.npz", "sparse.npz", write("a.json", dense), write("b.json", supports)):
        assert matrices(CodeFile(path=path).build()) == [HX, HZ, LX, LZ]


def test_nested_keys_among_metadata():
    record = {
        "distance": {"X": {"witness": [0, 1]}, "Z": [2]},
        "checks": {"X": HX, "Z": HZ},
        "logicals": {"X": LX, "Z": LZ},
        "x": [0.5, 1.5],
    }
    assert matrices(CodeFile(path=write("c.json", record)).build()) == [HX, HZ, LX, LZ]


def test_pauli_strings():
    checks = paulis(HZ, "Z") + paulis(HX, "X")
    lx, lz = paulis(LX, "X"), paulis(LZ, "Z")
    in_files = CodeFile(
        path=write("code.txt", "\n".join(checks)), lx=write("lx", lx), lz=write("lz", "\n".join(lz))
    )
    embedded = CodeFile(path=write("code.json", {"stabilizers": checks, "logicals": lx + lz}))
    assert matrices(in_files.build()) == matrices(embedded.build()) == [HX, HZ, LX, LZ]


def test_supports_without_n_take_the_width_of_the_code():
    code = CodeFile(
        hx=write("hx", [[0, 1, 2, 3]]),
        hz=write("hz", [[0, 1], [2, 3], [4]]),
        lx=write("lx", {"n": 5, "supports": [[2, 3]]}),
        lz=write("lz", [[0, 2]]),
    ).build()
    assert (code.hx.tolist(), code.lz.tolist()) == ([[1, 1, 1, 1, 0]], [[1, 0, 1, 0, 0]])


@pytest.mark.parametrize("flips", [(0, 0), (1, 1), (0, 1), (1, 0)])
@pytest.mark.parametrize(
    ("hx", "hz"), [(HX, HZ), (HX * 4, HZ * 3), (HX * 3 + HX[:1], HZ * 2 + HZ[1:2]), (HX * 3, HZ)]
)
def test_alist_pairs(hx, hz, flips):
    x, z = (np.transpose(h) if flip else h for h, flip in zip((hx, hz), flips, strict=True))
    code = CodeFile(
        hx=alist("x", x), hz=alist("z", z), lx=alist("lx", np.transpose(LX)), lz=alist("lz", LZ)
    )
    assert matrices(code.build()) == [hx, hz, LX, LZ]


def test_an_ambiguous_alist_pair_needs_a_comment():
    ones = np.ones((4, 6), int)
    code = CodeFile(hx=alist("x", ones), hz=alist("z", ones))
    with pytest.raises(InputError, match="ambiguous"):
        code.build()
    write("x", "# columns first\n" + Path("x").read_text())
    assert code.build().hz.tolist() == ones.T.tolist()


def test_unpaired_logicals_keep_lx():
    mixed = [LZ[1], np.bitwise_xor(*LZ).tolist()]
    path = write("c.json", {"hx": HX, "hz": HZ, "lx": LX, "lz": mixed})
    with pytest.warns(UserWarning, match="Keeping lx"):
        assert matrices(CodeFile(path=path).build()) == [HX, HZ, LX, LZ]
    with pytest.warns(UserWarning, match="Keeping lx"):
        apart = CodeFile(path=path, lx=write("lx", LX), lz=write("lz", mixed)).build()
    assert matrices(apart) == [HX, HZ, LX, LZ]
    with pytest.raises(InputError, match=r"not symplectic pairs.*no basis"):
        CodeFile(path=path, lx="lx", lz=write("lz", [LZ[0], HZ[0]])).build()


def test_half_of_the_logicals_is_set_aside():
    bare = CodeFile(path=write("a.json", {"hx": HX, "hz": HZ})).build()
    with pytest.warns(UserWarning, match="no partner"):
        half = CodeFile(path=write("b.json", {"hx": HX, "hz": HZ, "lx": LX})).build()
    assert matrices(half) == matrices(bare)


def test_logical_files_replace_embedded_ones():
    path = write("c.json", {"hx": HX, "hz": HZ, "lx": HX, "lz": HX})
    code = CodeFile(path=path, lx=write("lx", LX), lz=write("lz", LZ)).build()
    assert matrices(code) == [HX, HZ, LX, LZ]


def test_names_and_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    write("[[6,2,1]].json", {"hx": HX, "hz": HZ})
    Path("six").mkdir()
    hz = write("hz.txt", HZ)
    assert CodeFile(path="~/[[6,2,1]].json").build().name == "[[6,2,1]]"
    assert CodeFile(hx=write("toy_hx.txt", HX), hz=hz).build().name == "toy"
    assert CodeFile(hx=write("six/hx.txt", HX), hz=hz).build().name == "six"
    assert CodeFile(hx="toy_hx.txt", hz=hz, name="mine").build().name == "mine"


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"hx": HX, "hz": HZ, "n": 7}, "declares n = 7"),
        ({"hx": HX, "hz": HZ, "k": 3}, "declares k = 3.*k = 2"),
        ({"hx": [[0, 2]], "hz": [[0, 2]], "n": 20_000}, "too large"),
        ({"hx": HX}, "no hz"),
        (HX, "one matrix"),
        ({"hx": HX, "H_X": HZ, "hz": HZ}, "both give hx"),
        ({"hx": HX, "hz": [[1, 0, 0, 0, 0, 0]]}, "do not commute"),
        ({"hx": HX, "hz": HZ, "lx": LX, "lz": [LZ[0], LZ[0]]}, "not symplectic.*\nRemove"),
        ({"hx": HX, "hz": HZ, "lx": LX, "lz": [LZ[1], [1, 0, 0, 0, 0, 0]]}, "lz row 1 is no"),
        ({"hx": ["ZZ"], "hz": ["ZZ"]}, "type X"),
        ({"stabilizers": ["XZZXI", "IXZZX"]}, "'XZZXI' is not CSS"),
    ],
)
def test_refused_code_files(record, message):
    with pytest.raises(InputError, match=f"c.json: .*{message}"):
        CodeFile(path=write("c.json", record)).build()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs both"),
        ({"hx": "hx"}, "needs both"),
        ({"path": "hx", "hz": "hz"}, "not both"),
        ({"hx": "hx", "hz": "hz", "lx": "hx"}, "pairs"),
        ({"hx": "zs", "hz": "hz"}, "zs: .*no rows of type X"),
    ],
)
def test_refused_options(options, message):
    for name, content in {"hx": HX, "hz": HZ, "zs": paulis(HZ, "Z")}.items():
        write(name, content)
    with pytest.raises(InputError, match=message):
        CodeFile(**options).build()
