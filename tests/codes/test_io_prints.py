"""Matrices as other programs print them."""

import numpy as np
import pytest

from codes import InputError
from codes.io import read_matrix

H = [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]]
DOTS = " 1 1 1 1 . .\n . . 1 1 1 1\n"
ROWS = DOTS.replace(".", "0")
ELEMENTS = (
    "[ [ Z(2)^0, Z(2)^0, Z(2)^0, Z(2)^0, 0*Z(2), \n      0*Z(2) ], \n"
    "  [ 0*Z(2), 0*Z(2), Z(2)^0, Z(2)^0, Z(2)^0, Z(2)^0 ] ]"
)
LIST = str(H)
BRACES = LIST.replace("[", "{").replace("]", "}")
INDICES = "[1, 1, 1, 2, 1, 2, 2, 2], [1, 2, 3, 3, 4, 4, 5, 6]"
RULES = ", ".join(f"{{{i}, {j}}} -> 1" for i, j in np.argwhere(H) + 1)
SPARSE = "2×6 SparseMatrixCSC{Int64, Int64} with 8 stored entries:\n"

PRINTS = {
    "gap display": DOTS,
    "gap session": f"gap> Display(H);\n{DOTS}gap> \n",
    "gap wrapped": " 1 1 1\\\n 1 .\\\n .\n . . 1\\\n 1 1 1\n",
    "gap with commas": DOTS.replace("\n ", "\n").strip().replace(" ", ","),
    "gap elements": ELEMENTS,
    "gap file": f"return \n{ELEMENTS};\n",
    "gap integers wrapped": "[ [  1,  1,  1\\\n,  1,  0, \\\n 0 ],\n  [  0,  0,  1,  1,  1,  1 ] ]",
    "gap typed": f"gap> H := {LIST}*Z(2)^0;;\n",
    "gap times one": f"H := One(GF(2)) * {LIST};",
    "gap object": f"NewMatrix(IsPlistMatrixRep,GF(2),6,\n{ELEMENTS})\n",
    "gap object display": f"<2x6-matrix over GF(2):\n[{H[0]}\n {H[1]}\n]>",
    "julia dense": f"julia> H\n2×6 Matrix{{Int64}}:\n{ROWS}",
    "julia bits": f"2×6 BitMatrix:\n{ROWS}",
    "julia adjoint": f"2×6 adjoint(::Matrix{{Int64}}) with eltype Int64:\n{ROWS}",
    "julia bytes": "2×6 Matrix{UInt8}:\n" + ROWS.replace(" ", "  0x0"),
    "julia sparse": SPARSE + DOTS.replace(".", "⋅"),
    "julia stored zero": SPARSE + DOTS.replace(".", "0", 1).replace(".", "⋅"),
    "julia typed": "H = UInt8[0x01 0x01 0x01 0x01 0x00 0x00; 0x00 0x00 0x01 0x01 0x01 0x01]",
    "julia typed lines": "Bool[1 1 1 1 0 0\n     0 0 1 1 1 1]",
    "julia triplets": f"sparse({INDICES}, Bool[1, 1, 1, 1, 1, 1, 1, 1], 2, 6)",
    "julia vectors": f"2-element Vector{{Vector{{Int64}}}}:\n {H[0]}\n {H[1]}",
    "galois": f"GF([{H[0]},\n    {H[1]}], order=2)",
    "galois wrapped": f">>> H\nGF([[1, 1, 1, 1,\n     0, 0],\n    {H[1]}],\n   order=2)",
    "sage": f"matrix(GF(2), {LIST})",
    "mathematica": BRACES,
    "mathematica file": f"(* Created with the Wolfram Language : www.wolfram.com *)\n{BRACES}",
    "mathematica named": f"h = {BRACES};",
    "mathematica terminal": "In[2]:= h\n\nOut[2]= " + BRACES.replace("}, ", "}, \n \n>    "),
    "mathematica form": f"Out[3]//MatrixForm=\n{ROWS}",
    "mathematica head": f"MatrixForm[{BRACES}]",
    "mathematica booleans": BRACES.replace("1", "True").replace("0", "False"),
    "mathematica rules": f"SparseArray[{{{RULES}}}, {{2, 6}}]",
    "mathematica compressed": "SparseArray[Automatic, {2, 6}, 0, {1, {{0, 4, 8}, {{1}, {2}, {3}, "
    "{4}, {3}, {4}, \n {5}, {6}}}, {1, 1, 1, 1, 1, 1, 1, 1}}]",
    "latex": "\\left(\n\\begin{array}{cccccc}\n 1 & 1 & 1 & 1 & 0 & 0 \\\\\n"
    " 0 & 0 & 1 & 1 & 1 & 1 \\\\\n\\end{array}\n\\right)",
}


def read(tmp_path, content):
    (path := tmp_path / "h.txt").write_bytes(content)
    return read_matrix(path).tolist()


@pytest.mark.parametrize("name", PRINTS)
def test_a_print_reads_alike_however_it_is_saved(tmp_path, name):
    for text in (PRINTS[name], f"# Gödel\n\n{PRINTS[name]}\n\n", f"Table 1\n{PRINTS[name]}"):
        for encoding, ending in (("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r")):
            assert read(tmp_path, text.replace("\n", ending).encode(encoding)) == H


BOUNDED = {name for name, text in PRINTS.items() if "[" in text[:30] or "×" in text}


@pytest.mark.parametrize(
    "name", sorted(BOUNDED - {"mathematica form", "julia vectors", "julia bytes"})
)
def test_a_cut_print_that_shows_its_end_or_size_is_never_misread(tmp_path, name):
    for end in range(0, len(PRINTS[name]), 1 + len(PRINTS[name]) // 50):
        try:
            found = read(tmp_path, PRINTS[name][:end].encode())
        except InputError:
            continue
        assert found == H, PRINTS[name][:end]


REFUSALS = [
    (ELEMENTS.replace("Z(2)", "Z(3)"), r"line 1: .*GF\(3\), which is not binary"),
    (f"{LIST}*Z(3)^0", "not binary"),
    ("z = Z(4)\n z^1   1   .\n", r"GF\(4\)"),
    (" 1 2 .\n . 1 1\n", "entry 2 is '2'"),
    (f"GF({LIST}, order=2^2)", "not binary"),
    (f"GF({LIST},\n   order=3)", "line 2: .*not binary"),
    ("1 0 .\n0 1 1\n", r"line 1: entry 3 is '\.'"),
    (" 1 1\\\n 1\n 1 . 2\n", "line 3"),
    ("<an immutable 2x6 matrix over GF2>", "summary"),
    (SPARSE + "⎡⠉⠛⠒⎤\n", "line 2: .*summary"),
    ("40×6 Matrix{Int64}:\n 1 0 1\n ⋮\n 1 1 0\n", "summary"),
    ("2×60 Matrix{Int64}:\n 1  0  …  1\n 1  1     0\n", "line 2"),
    ("{{1, 0, <<56>>, 1}}", "summary"),
    (f"3×6 BitMatrix:\n{ROWS}", "given as 3×6"),
    (f"2×6 BitMatrix:\n{ROWS}2×6 BitMatrix:\n{ROWS}", "line 4"),
    (f"gap> Display(HX);\n{DOTS}gap> Display(HZ);\n{DOTS}", "line 4: a second"),
    (f"{BRACES}\n{BRACES}", "several matrices"),
    (f"transpose(sparse({INDICES}, [1, 1, 1, 1, 1, 1, 1, 1], 2, 6))", "sparse matrix"),
    (f"sparse({INDICES}, [1, 1, 1, 1, 1, 1, 1, 2], 2, 6)", "holds 2"),
    (f"SparseArray[{{{RULES}}}, {{2, 6}}, 1]", "sparse matrix"),
    (f"Transpose[{BRACES}]", "line 1"),
    ("3 2 4\n2 2\n1 1 1\n2 1\n", r"alist is over GF\(4\), which is not binary"),
    ("3 2\n1 2\n1 1 1\n2 1\n1 3\n1 2\n2 1\n1 3 2 2\n3 1\n", "not binary"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=range(len(REFUSALS)))
def test_what_is_not_a_whole_binary_matrix_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text.encode())
