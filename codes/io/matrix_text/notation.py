"""Rewrites what GAP, Julia, galois, Mathematica and LaTeX print, as plain rows of 0s and 1s.

Every line keeps its number, for the messages of the readers that follow.
"""

import re

from codes.io.text import LETTER, Line
from codes.matrices import wrong_field

SECOND_MATRIX = "a second matrix starts here, where one was expected."

_WRAPPED = re.compile(r"^(?:.*(?<!\\)\\\n+)+.*", re.MULTILINE)
_REMARK = re.compile(r"\(\*.*?\*\)", re.DOTALL)
_COMMAND = re.compile(r"\s*((gap|julia)>|sage:|>>>?|In ?\[\d+\]:=?)")
_ECHO = re.compile(r"^\s*(Out ?\[\d+\][=:]?|>(?=\s)|return\b)")
_FIELD = re.compile(
    r"(?:[\[,*=]\s*Z\(|(?:\],|^\s)\s*order=|[Mm]atrix(?:\(\w*,? ?| over )GF\(?|One\(GF\()([\d^]+)"
)
_UNPRINTED = re.compile(r"[⋮⋱⋯\u2800-\u28ff]|<<\d+>>|^\W*<an? .*(matrix over GF|GF2 vector)")
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"(?<=\])\s*\*\s*(Z\(2\)(\^0)?|One\(GF\(2\)\))|(Z\(2\)(\^0)?|One\(GF\(2\)\))\s*\*", ""),
        (r"\b0\s*\*\s*Z\(2\)", "0"),
        (r"\bZ\(2\)(\^[01])?", "1"),
        (r"(?<=[Mm]atrix\()(\w+,\s*)?(GF\(2\)|2),\s*(\d+,\s*)?", ""),
        (r"\b0x0+([01])\b", r"\1"),
        (r"[⋅·]", "0"),
        (r"\\(left|right)\S|\\(begin|end)\{\w+\}(\{[clr|]+\})?|\\\\\s*$", ""),
        (r"\s*&\s*", ","),
        (r"\b(Bool|U?Int\d*|Float\d+|Any)(?=\[)", ""),
        (r"^\s*\w+\($", ""),
    )
]
_HEAD = re.compile(r"\b(MatrixForm|TableForm|Grid)\[(\{.*\})\]")
_DOT = re.compile(r"(?<![\w.])\.(?![\w.])")
_ZERO = re.compile(r"(?<![\w.])0(?!\w)")


def unwrapped(text: str) -> str:
    """Joins the lines that GAP and Mathematica break with a backslash, and drops (* remarks *)."""
    if "\\\n" in text:
        text = _WRAPPED.sub(lambda m: re.sub(r"\\\n+", "", m[0]) + "\n" * m[0].count("\n"), text)
    if "*)" in text:
        text = _REMARK.sub(lambda match: "\n" * match[0].count("\n"), text)
    return text


def plain_lines(lines: list[Line]) -> list[Line]:
    plain = [
        line._replace(text=_plain(line)) if re.search(r"[^\d\s,;.\[\]|]", line.text) else line
        for line in lines
    ]
    rows = [line for line in plain if line.text.strip() and not LETTER.search(line.text)]
    for line, kept in zip(lines, plain, strict=True):
        is_command = not kept.text and _COMMAND.match(line.text)
        if is_command and rows and rows[0].number < line.number < rows[-1].number:
            raise line.error(SECOND_MATRIX)
    # GAP prints every 0 as a dot. Beside 0s, a dot is a missing value.
    if not any(_ZERO.search(line.text) for line in rows):
        plain = [line._replace(text=_DOT.sub("0", line.text)) for line in plain]
    return [line for line in plain if line.text.strip()]


def _plain(line: Line) -> str:
    text = line.text
    if command := _COMMAND.match(text):
        text = text[command.end() :]
        if not re.search(r"=\s*\w*[\[{(]+\s*($|[\[{]|\d)", text):
            return ""  # it asks for the matrix, and does not spell it out
    text = _ECHO.sub("", text)
    if field := next((q for q in _FIELD.findall(text) if q not in ("2", "2^1")), None):
        raise line.error(wrong_field("the matrix", field))
    if _UNPRINTED.search(text):
        raise line.error(
            "this is a summary, without all of the entries; print them with Display(H) in GAP, "
            "print(H) in Julia, or InputForm[H] in Mathematica."
        )
    text = _HEAD.sub(r"\2", text)
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    return text.replace("{", "[").replace("}", "]")
