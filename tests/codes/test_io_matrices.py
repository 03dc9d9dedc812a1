import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from codes import gf2
from codes.errors import InputError
from codes.io import read_matrix

MM = "%%MatrixMarket matrix coordinate integer general\n"
H = [[1, 1, 0, 1], [0, 1, 1, 0]]


def read(tmp_path, content, name="matrix"):
    path = tmp_path / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_matrix(path)


def random_matrices(count):
    """Wide, of full rank, and with no empty first or last column, so every format is exact."""
    rng = np.random.default_rng(7)
    for _ in range(count):
        rows = int(rng.integers(1, 7))
        rest = rng.random((rows, int(rng.integers(3, 40)))) < rng.uniform(0.1, 0.9)
        matrix = rng.permutation(np.hstack([np.eye(rows), rest]), axis=1).astype(np.uint8)
        matrix[rng.integers(rows), 0] = matrix[rng.integers(rows), -1] = 1
        if gf2.rank(matrix) == rows:
            yield matrix


def saved(writer, *args, **options):
    stream = io.BytesIO()
    writer(stream, *args, **options)
    return stream.getvalue()


def joined(matrix, separator=" ", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in matrix)


def alist(matrix, padded=False):
    halves = [[(np.flatnonzero(row) + 1).tolist() for row in h] for h in (matrix, matrix.T)]
    weights = [[len(row) for row in half] for half in halves]
    lists = [
        row + [0] * (max(counts) - len(row)) * padded
        for half, counts in zip(halves, weights, strict=True)
        for row in half
    ]
    return joined([matrix.shape, map(max, weights), *weights, *lists])


def market(matrix, **options):
    return saved(scipy.io.mmwrite, matrix, **options).decode()


def csr(matrix):
    sparse = scipy.sparse.csr_array(matrix)
    return {
        "indices": sparse.indices.tolist(),
        "indptr": sparse.indptr.tolist(),
        "shape": matrix.shape,
    }


def named(matrix):
    return pd.DataFrame(matrix, columns=[f"q{i}" for i in range(matrix.shape[1])])


TEXT = {
    "coordinate": lambda h: market(scipy.sparse.coo_array(h.astype(int))),
    "pattern": lambda h: market(scipy.sparse.coo_array(h), field="pattern"),
    "real": lambda h: market(scipy.sparse.coo_array(h.astype(float))),
    "array": market,
    "alist rows": alist,
    "alist columns": lambda h: alist(h.T),
    "alist padded": lambda h: alist(h.T, padded=True),
    "spaces": joined,
    "commas": lambda h: joined(h, ", ", ",\n"),
    "semicolons": lambda h: joined(h, ";"),
    "tabs": lambda h: joined(h, "\t", "\t\n"),
    "pipes": lambda h: joined(h, " | "),
    "unseparated": lambda h: joined(h, ""),
    "size line": lambda h: joined([h.shape, *h]),
    "floats": lambda h: saved(np.savetxt, h).decode(),
    "decimal commas": lambda h: joined(h.astype(float), ";").replace(".", ","),
    "booleans": lambda h: joined(h.astype(bool), ","),
    "str": str,
    "str of floats": lambda h: str(h.astype(float)),
    "repr": repr,
    "assignment": lambda h: "H = np.array([\n" + joined(zip(h.tolist()), end=",\n") + "])",
    "matlab": lambda h: f"H = [{joined(h, end='; ')[:-2]}];",
    "sage": lambda h: "".join(f"[{joined([row], end='')}]\n" for row in h),
    "pandas": lambda h: pd.DataFrame(h).to_csv(),
    "pandas tabs": lambda h: pd.DataFrame(h).to_csv(sep="\t"),
    "pandas no index": lambda h: pd.DataFrame(h).to_csv(index=False),
    "pandas names": lambda h: named(h).to_csv(index_label="check", quoting=1),
    "pandas labels": lambda h: named(h).rename(index="X{}".format).to_csv(),
    "pandas printed": lambda h: pd.DataFrame(h).to_string(),
    "paulis": lambda h: joined(np.where(h, "X", "I"), ""),
    "signed paulis": lambda h: "".join(f"+{''.join(row)}\n" for row in np.where(h, "Z", "_")),
    "separated paulis": lambda h: joined(np.where(h, "X", "I"), ","),
}
JSON = {
    "dense": lambda h: json.dumps(h.tolist()),
    "keyed": lambda h: json.dumps({"H": h.astype(float).tolist()}, indent=1),
    "supports": lambda h: json.dumps(
        {"n": h.shape[1], "supports": [np.flatnonzero(row).tolist() for row in h]}
    ),
    "supports from 1": lambda h: json.dumps(
        {"n": h.shape[1], "supports": [(np.flatnonzero(row) + 1).tolist() for row in h]}
    ),
    "csr": lambda h: json.dumps(csr(h)),
    "strings": lambda h: json.dumps(joined(h, "").split()),
    "json paulis": lambda h: json.dumps(joined(np.where(h, "Z", "I"), "").split()),
}
BINARY = {
    "npy": lambda h: saved(np.save, h),
    "fortran floats": lambda h: saved(np.save, np.asfortranarray(h, ">f4")),
    "npz": lambda h: saved(np.savez, h.astype(bool)),
    "npz keyed": lambda h: saved(np.savez_compressed, H=h, notes=np.array([{}])),
} | {
    f"npz {layout}": lambda h, layout=layout: saved(
        scipy.sparse.save_npz, scipy.sparse.coo_array(h).asformat(layout)
    )
    for layout in ("csr", "csc", "coo", "bsr", "dia")
}
VARIANTS = [
    lambda text: text,
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.encode("utf-16-le"),
    lambda text: text.encode("utf-16-be"),
    lambda text: text.replace("\n", "\r"),
    lambda text: "\n" + text.replace("\n", "\n\n"),
    lambda text: ("# Gödel's code\n" + text + "\n# 1 0 1\n").encode("cp1252"),
    lambda text: text.rstrip("\n"),
]


@pytest.mark.parametrize("form", TEXT | JSON)
def test_text_round_trip(tmp_path, form):
    titled = [lambda text: "Table 1\n" + text] if form in TEXT else []
    for matrix in random_matrices(4):
        for variant in VARIANTS + titled:
            result = read(tmp_path, variant((TEXT | JSON)[form](matrix)))
            assert result.dtype == np.uint8
            assert result.tolist() == matrix.tolist()


@pytest.mark.parametrize("form", BINARY)
def test_binary_round_trip(tmp_path, form):
    for matrix in random_matrices(4):
        assert read(tmp_path, BINARY[form](matrix)).tolist() == matrix.tolist()


@pytest.mark.parametrize(
    "form",
    [
        "coordinate",
        "array",
        "alist rows",
        "alist padded",
        "size line",
        "str",
        "repr",
        *JSON,
        *BINARY,
    ],
)
def test_a_truncated_file_is_never_misread(tmp_path, form):
    matrix = np.array([[1, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 0]], np.uint8)
    content = (TEXT | JSON | BINARY)[form](matrix)
    for end in range(0, len(content), 1 + len(content) // 80):
        try:
            result = read(tmp_path, content[:end])
        except InputError as error:
            assert str(error).startswith(str(tmp_path))
        else:
            assert result.tolist() == matrix.tolist()


@pytest.mark.parametrize("form", ["spaces", "commas", "unseparated", "pandas", "repr", "paulis"])
@pytest.mark.parametrize("typo", ["2", "-1", "0.5", "nan", "q", ""])
def test_a_damaged_entry_is_never_misread(tmp_path, form, typo):
    text = TEXT[form](np.array([[1, 1, 0, 1], [1, 1, 1, 0], [1, 0, 1, 1]]))
    start = text.index("\n") if form == "pandas" else 0
    for at in (i for i in range(start, len(text)) if text[i] in "01XI"):
        with pytest.raises(InputError):
            read(tmp_path, text[:at] + typo + text[at + 1 :])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (MM.replace("general", "symmetric") + "2 2 2\n1 1 1\n2 1 1\n", [[1, 1], [1, 0]]),
        (
            "%%MatrixMarket matrix array real symmetric\n3 3\n1\n0\n1\n0\n1\n0\n",
            [[1, 0, 1], [0, 0, 1], [1, 1, 0]],
        ),
        (MM + "1 3 2\n1,1,0\n1;3;1;\n", [[0, 0, 1]]),
        ("0,1,1\n1,1,0\n", [[0, 1, 1], [1, 1, 0]]),
        ("a,b,c\n0,1,1\n1,1,0\n", [[0, 1, 1], [1, 1, 0]]),
        ("Parity check\n0 1 1\n1 1 0\n", [[0, 1, 1], [1, 1, 0]]),
        ("0,1,1\n1,1,0\n2,0,1\n", [[1, 1], [1, 0], [0, 1]]),
        (",0,1\n0,1,1\n", [[1, 1]]),
        ("| a | b | c | d |\n|---|---|---|---|\n| 1 | 1 | 0 | 1 |\n| 0 | 1 | 1 | 0 |\n", H),
        ("[[4,2,2]] code\n1101\n0110\n", H),
        ("```csv\n1,1,0,1\n0,1,1,0\n```\n", H),
        ("X stabilizers:\nXXIX\nIXXI\nZ stabilizers:\nIIII\n", H),
        ("S1 1101\nS2 0110\n", H),
        ("[[0, 1, 3], [1, 2]]", H),
        ("[[0, 1, 3,], // first\n [1, 2],]", H),
        ("['XXIX', 'IXXI']", H),
        ("g1: XX_X\ng2: _XX_\n", H),
        ("# rows first\n" + alist(np.array(H).T), np.array(H).T.tolist()),
        ("# columns first\n" + alist(np.array([[1, 1], [0, 1]])), [[1, 0], [1, 1]]),
        (saved(np.save, np.array([1, 0, 1])), [[1, 0, 1]]),
    ],
)
def test_special_forms(tmp_path, content, expected):
    assert read(tmp_path, content).tolist() == expected


def test_a_lone_alist_with_dependent_rows_says_how_it_was_read(tmp_path):
    matrix = np.array([*H, H[0]])
    with pytest.warns(UserWarning, match="3 checks on 4 bits"):
        assert read(tmp_path, alist(matrix.T)).tolist() == matrix.tolist()


def npy_header(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, content)
    return stream.getvalue()


REFUSALS = [
    ("", "empty"),
    ("# nothing\n", "empty"),
    ("[]", "empty"),
    ("hello\n", "no rows"),
    ("1 0 1\n1 0\n", "line 2: .*ragged"),
    ("1 0 1\n1 2 0\n", r"line 2: entry 2 is '2'.*GF\(2\)"),
    ("1,,1\n,1,1\n", "line 1: entry 2 is empty"),
    ("#N/A,0,1\n0,1,1\n", "line 1: entry 1 is .#N/A"),
    ("1\t\t1\n\t1\t1\n", "line 1: entry 2 is empty"),
    ("1 0 1; 0 1 1\n", "line 1"),
    ("01 00\n00 01\n", "line 1"),
    ("0,1\n1,1\n", "header or a row"),
    ("0,1,2,3\n1,1,0\n", "header names 4"),
    ("HX\n1 1 1\nHZ\n1 1 0\n", "line 3"),
    ("[[1 1 0]]\n[[0 1 1]]", "several matrices"),
    (str(np.ones((40, 40), int)), "not printed"),
    ("1 " * 20_000, "too large"),
    ("1" * 20_000 + "\n" + "1" * 20_000, "too large"),
    ("X" * 20_000, "too large"),
    (MM + "% Field: GF(3)\n1 2 1\n1 1 1\n", r"GF\(3\)"),
    (MM + "1 2 1\n1 1 0.5\n", "line 3: .*0.5"),
    (MM + "1 2 2\n1 1 1\n1 1 1\n", "line 4: .*twice"),
    (MM + "1 2 1\n1 3 1\n", "line 3: .*out of range"),
    (MM + "1 2 1\n0 1 1\n", "line 3: .*out of range"),
    (MM + "1 2 2\n1 1 1\n", "truncated"),
    (MM + "1 2 1\n1 1 1\n1 2 1\n", "promises 1 entries"),
    (MM + "10 20000 0\n", "20,000 qubits"),
    (MM + "999999999999 10 0\n", "too large"),
    (MM.replace("integer", "complex") + "1 2 1\n1 1 1 0\n", "complex"),
    (alist(np.array([[1, 1], [0, 1]])), "square.*\n.*rows first"),
    ("2 3\n1 1\n1 1\n1 1 0\n1\n2\n2\n1\n", "line 5: .*disagree"),
    ("2 3\n1 1\n1 1\n1 1 0\n1\n4\n1\n2\n", "line 6: .*out of range"),
    ("30000 10000\n3 6\n", "too large"),
    ("[[1, 0, 2, 1], [0, 1, 1, 0]]", "holds 2"),
    ("[[1, 0, 2], [0, 2, 1]]", "holds 2"),
    ("[[1, 0, NaN]]", "nan"),
    ("[[1, 0, 1], [1, 1]]", "ragged"),
    ("[[0, 3, 3, 5]]", "twice"),
    ("[[1, 2], [2, 3]]", "from 0 or from 1"),
    ("[[0, 99999999999999999999999]]", "too large"),
    ('{"n": 3, "H": [[0, 3]]}', "out of range"),
    ('{"n": 3, "H": [[-1, 2]]}', "out of range"),
    ('{"n": 4, "H": [[1, 1, 0]]}', "declares n = 4"),
    ('{"k": 1, "H": [[1, 1, 0]]}', "declares k = 1"),
    ('{"H": [[1, 1, 0]], "H": [[0, 1, 1]]}', "twice"),
    ('{"hx": [[1, 1]], "hz": [[1, 1]]}', "one matrix was expected"),
    ('{"shape": [1, 3], "indptr": [0, 1], "indices": [0, 1]}', "indptr"),
    ('{"shape": [1, 3], "indptr": [0, 2], "indices": [1, 1]}', "twice"),
    ('{"shape": [1, 3], "indptr": [0, 1], "indices": [1.5]}', "whole numbers"),
    ('{"shape": [1, 3], "indptr": [0, 1], "indices": [1], "data": [3]}', "holds 3"),
    ("XXII\nXZZX\n", "line 2: 'XZZX' is not CSS"),
    ("YYYY\n", "not CSS"),
    ("-XXXX\n", "minus sign"),
    ("XXII\nX0X1\nIIXX\n", "not a Pauli string"),
    ("S1: XXXX\nLX: XXII\n", "line 2: .*logical"),
    (saved(np.save, np.array([[1, 256]])), "holds 256"),
    (saved(np.save, np.zeros((2, 2, 2))), "two axes"),
    (saved(np.save, np.array([{}])), "pickled"),
    (saved(np.savez, np.eye(2), np.eye(2)), "arr_0, arr_1"),
    (npy_header((10**6, 10**6)), "too large"),
    (npy_header((10**4, 10**4)), "truncated"),
    (zipped("hx.npy", npy_header((10**12,))), "too large"),
    (zipped("sheet.xml", ""), "no NumPy arrays"),
    (b"\x80\x04\x95\x01\x02\x03", "binary"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_refusals_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"bad.dat: .*{message}") as caught:
        read(tmp_path, content, "bad.dat")
    assert str(caught.value).count("\n") < 2


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read_matrix(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        read_matrix(tmp_path)
