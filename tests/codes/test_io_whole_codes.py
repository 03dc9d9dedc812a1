"""Whole codes as (X|Z) matrices, Pauli products, YAML, .mat files and named prints."""

import io
import json
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse
import stim
import yaml

from codes import InputError, gf2
from codes.io import read_code, read_code_pair

# A [[6,2]] code whose matrices differ, so that a swap shows. 001111 is also an octal number.
HX = [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]]
HZ = [[1, 1, 1, 1, 1, 1], [0, 0, 0, 0, 1, 1]]
XZ = scipy.linalg.block_diag(HX, HZ)
FIVE = np.array([np.roll([[1, 0, 0, 1, 0], [0, 1, 1, 0, 0]], i, 1).ravel() for i in range(4)])


def read(tmp_path, content, name="code.txt"):
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_code(path, name="code")


def checks(code):
    return [code.hx.tolist(), code.hz.tolist()]


def barred(matrix, separator=" ", bar=" | ", row="{}\n"):
    halves = zip(*np.hsplit(np.array(matrix).astype(str), 2), strict=True)
    return "".join(row.format(bar.join(map(separator.join, pair))) for pair in halves)


def products(factor="{}{}", joiner="*", base=0):
    return [
        joiner.join(factor.format(letter, qubit + base) for qubit in np.flatnonzero(row))
        for letter, matrix in (("X", HX), ("Z", HZ))
        for row in matrix
    ]


def lines(rows, row="{}\n"):
    return "".join(row.format(text, index) for index, text in enumerate(rows))


def runs(matrix, separator=""):
    return [separator.join(map(str, row)) for row in matrix]


def mat(variables, **options):
    scipy.io.savemat(stream := io.BytesIO(), variables, **options)
    return stream.getvalue()


def both(template, form=str):
    return template.format("hx", form(HX)) + template.format("hz", form(HZ))


YAML = [
    yaml.safe_dump({"name": "no", "n": 6, "k": 2, "H_X": HX, "H_Z": HZ}),
    yaml.dump({"checks": {"x": HX, "z": tuple(HZ)}}, default_flow_style=None),
    yaml.safe_dump({"six": {"n": 6, "hx": HX, "hz": HZ}}, explicit_start=True),
    yaml.safe_dump({"hx": gf2.supports(np.array(HX)), "hz": np.array(HZ, bool).tolist()}),
    yaml.safe_dump({"stabilizers": products(joiner=" ")}),
    yaml.safe_dump({"stabilizers": ["XXXXII", "IIXXXX", "ZZZZZZ", "____ZZ"]}),
    yaml.safe_dump({"n": 6, "stabilizers": XZ.tolist()}),
    both("{}:\n{}", lambda h: lines(runs(h), "  - {}  # a row\n")),
    both("{}:\n{}", lambda h: lines(runs(h, " "), "\t- {}\n")),
    both("{}: [{}]\n", lambda h: ", ".join(runs(h))),
    both("{}: |\n{}", lambda h: lines(runs(h, " "), "  {}\n")),
    f"first: &a {HX[0]}\nhx: [*a, {HX[1]}]\nhz: {HZ}\n",
    f"hx: {{shape: [2, 6], indptr: [0, 4, 8], indices: [0, 1, 2, 3, 2, 3, 4, 5]}}\nhz: {HZ}\n",
]
TEXTS = [
    *YAML,
    barred(XZ),
    barred(XZ, "", "|"),
    barred(XZ, ",", ",|,"),
    barred(XZ, "\t", "\t|\t"),
    barred(XZ, ";", "|"),
    barred(XZ, " ", "|", "      [{}]\n"),
    barred(XZ).replace("0", "."),
    "X | Z\n" + barred(XZ, row="| {} |\n"),
    "# (Z|X)\n" + barred(np.roll(XZ, 6, axis=1)),
    json.dumps({"symplectic_matrix": XZ.tolist()}),
    json.dumps({"n": 6, "stabilizers": products(base=1)}),
    json.dumps(products()),
    *(lines(products(joiner=joiner)) for joiner in ("*", " ", "", " * ", ",", ";", "\t", "⊗")),
    *(lines(products(factor, " ")) for factor in ("{}_{}", "{}_{{{}}}", '"{}{}"')),
    lines(products("{}({})", " @ ")),
    lines(products()).lower(),
    lines(products(), "g{1}: +{0}\n"),
    lines(products(joiner=" "), "S{1} {0}\n"),
    "The six-qubit code\nn = 6\nk = 2\n" + lines(products(base=1)),
    "MPP " + " ".join(products()),
    str(products(joiner=" ")),
    ", ".join(products(joiner=" ")),
    "n := 6;\n" + both("{} := {}*Z(2);;\n"),
    both("{} = np.array(\n{})\n"),
    both("{} = {};\n").replace("[", "{").replace("]", "}"),
    both("{} = Bool[{}]\n", lambda h: "; ".join(runs(h, " "))),
    both("# name: {}\n# type: matrix\n# rows: 2\n{}\n", lambda h: lines(runs(h, " "))),
]


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_text_reads_alike_however_it_is_saved(tmp_path, text):
    for name in ("code.txt", "code.yaml")[: 1 + (text in YAML)]:
        for encoding, ending in (("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r")):
            saved = f"# Gödel\n{text}\n".replace("\n", ending).encode(encoding)
            assert checks(read(tmp_path, saved, name)) == [HX, HZ]


SPARSE = {"Hx": scipy.sparse.csc_array(np.array(HX, float)), "Hz": scipy.sparse.csc_array(HZ)}
MATS = [
    mat({"Hx": np.array(HX, float), "Hz": np.array(HZ, bool), "n": 6.0, "notes": {"by": "me"}}),
    mat(SPARSE, do_compression=True),
    mat(SPARSE, format="4"),
    mat({"code": {"hx": HX, "hz": SPARSE["Hz"], "k": 2, "name": "six"}}),
    mat(
        {
            "code": {
                "hx": HX,
                "hz": HZ,
                "notes": np.array([1, np.array([[1, 2], "a"], object)], object),
            }
        }
    ),
    mat({"six": {"hx": HX, "hz": HZ}, "rates": np.ones((3, 3, 3))}),
    mat({"stabilizers": np.array(["XXXXII", "IIXXXX", "ZZZZZZ", "IIIIZZ"])}),
    mat({"stabilizers": np.array(products(), object)}),
    mat({"S": XZ, "n": 6}),
]


@pytest.mark.parametrize("content", MATS, ids=range(len(MATS)))
def test_matlab_files_read_whole_or_not_at_all(tmp_path, content):
    assert checks(read(tmp_path, content, "code.mat")) == [HX, HZ]
    for end in range(1, len(content), 23):
        try:
            assert checks(read(tmp_path, content[:end], "code.mat")) == [HX, HZ]
        except InputError as error:
            assert "code.mat" in str(error)


def test_a_damaged_matlab_file_never_crashes_the_reader(tmp_path):
    content, refused = MATS[3], 0
    for at in range(128, len(content), 8):  # where the elements' tags are
        try:
            read(tmp_path, content[:at] + b"\x0e" + content[at + 1 :], "code.mat")
        except InputError:
            refused += 1
    assert refused > 20


def test_a_guess_comes_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="read as 1 to 6"):
        assert checks(read(tmp_path, lines(products(base=1)))) == [HX, HZ]
    with pytest.warns(UserWarning, match=r"\(X\|Z\) matrix on 6 qubits"):
        assert checks(read(tmp_path, lines(runs(XZ, ",")))) == [HX, HZ]


def test_logical_operators_come_in_the_same_forms(tmp_path):
    lx, lz = [[1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 0, 0]], [[1, 0, 1, 0, 1, 0], [1, 1, 0, 0, 0, 0]]
    logicals = scipy.linalg.block_diag(lx, lz).tolist()
    for given in (logicals, ["X0 X1", "X0 X2", "Z0 Z2 Z4", "Z0 Z1"]):
        code = read(tmp_path, json.dumps({"n": 6, "stabilizers": XZ.tolist(), "logicals": given}))
        assert (code.lx.tolist(), code.lz.tolist()) == (lx, lz)


def test_a_code_may_have_no_checks_of_one_type(tmp_path):
    np.savez(stream := io.BytesIO(), hx=HX, hz=[])
    forms = [stream.getvalue(), mat({"hx": HX, "hz": []}), f"hx: {HX}\nhz: []", barred(XZ[:2])]
    found = [read(tmp_path, content) for content in (*forms, lines(products()[:2]))]
    (tmp_path / "hz").write_text("[]")
    found.append(read_code_pair(tmp_path / "code.txt", tmp_path / "hz", name="code"))
    assert [(checks(code), code.k) for code in found] == [([HX, []], 4)] * 6


def test_mixed_generators_are_css_just_if_a_search_of_their_group_says_so(tmp_path):
    rng, verdicts = np.random.default_rng(3), set()
    for _ in range(40):
        strings = [stim.PauliString.from_numpy(xs=r[:6] > 0, zs=r[6:] > 0) for r in XZ]
        for i, j in (rng.permutation(4)[:2] for _ in range(6)):
            strings[i] *= strings[j]
        strings = strings[: rng.integers(2, 5)]
        group = [stim.PauliString(6)]
        for string in strings:
            group += [element * string for element in group]
        pure = [{str(e)[1:] for e in group if set(str(e)[1:]) <= {c, "_"}} for c in "XZ"]
        verdicts.add(is_css := len(pure[0]) * len(pure[1]) == len(group))
        text = lines(str(string)[1:] for string in strings)
        if not is_css:
            with pytest.raises(InputError, match="is not CSS"):
                read(tmp_path, text)
            continue
        with warnings.catch_warnings(action="ignore"):
            code = read(tmp_path, text)
        for matrix, letter, elements in zip((code.hx, code.hz), "XZ", pure, strict=True):
            assert {"".join(row) for row in np.where(matrix, letter, "_")} <= elements
            assert 2 ** gf2.rank(matrix) == 2 ** len(matrix) == len(elements)
    assert verdicts == {True, False}


REFUSALS = [
    (barred(FIVE), r"row 0 .*\(X\|Z\) matrix is not CSS"),
    (lines(runs(FIVE)), r"one matrix.*\n.*not CSS"),
    ("X0 Z1 Z2 X3\nX1 Z2 Z3 X4\n", "line 1: 'X0 Z1 Z2 X3' is not CSS"),
    ("1 1 1 | 0 0\n0 0 0 | 1 1\n", "line 1"),
    ("1 0 | 0 0\n0 0 | 1 0\n", "do not commute"),
    ("X0*X1\n-Z0*Z1\n", "line 2: .*minus sign"),
    ("X0*X1*\nX2*X3\n", "line 1: .*not a product"),
    ("X0*X1*Q2\nZ0*Z1\n", "line 1: .*not a product"),
    ("X0*X1\nXXII\nZ0*Z1\n", "line 2: .*not a product"),
    ("X0 X1 X1\n", "qubit 1 twice"),
    ("X0*X1 X2\n", "one product or several"),
    ("X1 X2 X4 X5\nZ1 Z2 Z4 Z5\n", "from 0 or from 1"),
    ("n = 3\nX0 X3\n", "line 2: .*qubit 3, out of range"),
    ("X0 X99999999999\n", "too large"),
    ("X0 X1 X2 X3\nLX: X0 X1\n", "line 2: .*logical"),
    ("hx: [[1, 1]]\nhz: [[1, 1]\n", "line 3: the YAML is invalid"),
    ("hx: [[1, 1]]\nhx: [[1, 0]]\n", "twice"),
    ("hx:\n- 0110\n- 0120\nhz: []\n", "holds 2"),
    ("hx:\n- 1111\n- 111\nhz: []\n", "ragged"),
    ("hx: >\n  1 1 1 1\n  1 1 1 1\nhz: []\n", "one line of text"),
    ("hx: !!python/object/apply:numpy.array [[1]]\n", "line 1: .*never loaded"),
    (f"hx: {HX}\n---\nhz: {HZ}\n", "2 documents"),
    ("hx: " + "[" * 5000, "nest"),
    ("hx: &0 []\n" + "".join(f"a{i}: &{i + 1} [*{i}, *{i}]\n" for i in range(60)), "aliases"),
    (json.dumps({"a": {"hx": HX, "hz": HZ}, "b": {"hx": HZ, "hz": HX}}), "several codes"),
    (both("{} = {}\n") + f"hx = {HZ}\n", "line 3: hx is given a second time"),
    (b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(512) + b"\x89HDF", "-v7.3.*'-v7'"),
    (mat({"hx": 2 * np.array(HX), "hz": HZ}), "holds 2"),
    (mat({"hx": scipy.sparse.csc_array((2, 30_000)), "hz": HZ}), "too large"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_refusals_name_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"code.txt: .*{message}"):
        read(tmp_path, content)
