"""Tells a file's format from its content, and hands it to the right reader."""

import re
from pathlib import Path

from codes.errors import InputError
from codes.io.circuits import is_circuit, parse_circuit
from codes.io.contents import UNNAMED, Contents, reading
from codes.io.keyed.json_text import load_json
from codes.io.keyed.matlab import is_matlab, load_mat
from codes.io.keyed.numpy_files import NPY_MAGIC, ZIP_MAGIC, load_npy, load_npz
from codes.io.keyed.records import parse_record
from codes.io.keyed.yaml_text import is_yaml, load_yaml
from codes.io.matrix_text.alist import is_alist, parse_alist
from codes.io.matrix_text.matrix_market import is_matrix_market, parse_matrix_market
from codes.io.matrix_text.notation import unwrapped
from codes.io.matrix_text.printed import parse_printed
from codes.io.stabilizers.strings import is_pauli_text, parse_pauli_text
from codes.io.text import content_lines, decode

_TEXT_LIMIT = 1 << 29


def read_contents(path: str | Path) -> Contents:
    with reading(path) as file:
        contents = _read_file(file)
        for role, matrix in contents.matrices.items():
            for name, value in contents.declared:
                if name == "n" and value != matrix.shape[1]:
                    raise InputError(
                        f"the file declares n = {value}, but {role} has {matrix.shape[1]} columns."
                    )
        return contents


def _read_file(file: Path) -> Contents:
    with file.open("rb") as stream:
        head = stream.read(32)
    magic = head[:4]
    if magic and NPY_MAGIC.startswith(magic):
        return parse_record(load_npy(file))
    if magic == ZIP_MAGIC:
        return parse_record(load_npz(file))
    if is_matlab(head, file.suffix.lower()):
        return parse_record(load_mat(file, head))
    if magic.startswith((b"\x1f\x8b", b"BZh", b"\xfd7zX")):
        raise InputError("the file is compressed; unpack it first.")
    if file.stat().st_size > _TEXT_LIMIT:
        raise InputError(
            f"the file is too large: the size limit for text is {_TEXT_LIMIT >> 20} MiB. "
            "Use a sparse format."
        )
    return _read_text(decode(file.read_bytes()), file.suffix.lower())


def _read_text(text: str, suffix: str) -> Contents:
    if is_matrix_market(text):
        return Contents({UNNAMED: parse_matrix_market(text)})
    lines = content_lines(text)
    if not lines:
        raise InputError("the file is empty" + (", but for comments." if text.strip() else "."))
    # Nothing but MPP is a list of Pauli products, and no memory experiment.
    if is_circuit(text, suffix) and not all(x.text.lstrip().startswith("MPP ") for x in lines):
        return parse_circuit(text)
    yaml_named = suffix in (".yaml", ".yml")
    # Mathematica's lists are in braces too.
    if re.match(r"\[|/\*|\{(?!\s*[{\d])", opening := " ".join(x.text for x in lines[:2]).lstrip()):
        try:
            record = load_json(text)
        except InputError:
            # A square bracket also opens a printed matrix, or a title such as [[7,1,3]].
            if suffix == ".json" or not (opening.startswith("[") or yaml_named):
                raise
        else:
            return parse_record(record)
    if (yaml_named or is_yaml(lines)) and not isinstance(record := load_yaml(text), str | int):
        return parse_record(record)
    if is_pauli_text(lines):
        return parse_pauli_text(lines)
    if is_alist(lines, suffix):
        return parse_alist(text, lines)
    return parse_printed(unwrapped(text))
