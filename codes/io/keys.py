"""The many spellings of a file's keys. A key's *role* is what it names: hx, lz, n and so on."""

import re

from codes.io.contents import UNNAMED

UNNAMED_LOGICALS = "logicals"

_FILLER = "matrix|matrices|mat|supports?|rows|operators?|ops?|generators?|basis|type|code|css"
_CHECK = f"(?:{_FILLER}|h|s|pcm|parity|checks?|stabili[sz]ers?|stabs?|paulis?|strings|symplectic)*"
_LOGICAL = f"(?:{_FILLER}|l|logicals?|logs?)*"
_GROUP = "(?:code|parameters|params|metadata|h[xz]?)?"
_COUNTS = {
    "n": "n|(?:n|num)(?:data|physical)?qubits|physicalqubitcount|(?:n|num)?col(?:umn)?s",
    "k": "k|(?:n|num)logical(?:s|qubits)|logicalqubitcount",
}


def plain(key: str) -> str:
    return re.sub(r"[^a-z0-9]", "", key.lower())


def matrix_role(key: str) -> str | None:
    """hx for H_X, checks.X or x_stabilizer_matrix, and so on; None for a key such as distance.X."""
    for words, letter, unnamed in ((_CHECK, "h", UNNAMED), (_LOGICAL, "l", UNNAMED_LOGICALS)):
        if len(key) < 80 and (match := re.fullmatch(f"{words}(?:([xz]){words})?", plain(key))):
            return letter + match[1] if match[1] else unnamed
    return None


def count_role(key: str) -> str | None:
    """n or k, if the key declares one of them."""
    for role, words in _COUNTS.items():
        if re.fullmatch(f"{_GROUP}(?:{words})", plain(key)):
            return role
    return None


def has_role(key: str) -> bool:
    return bool(matrix_role(key) or count_role(key))
