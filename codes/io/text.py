"""Bytes to lines to cells: all that is common to the text formats."""

import codecs
import re
import unicodedata
from typing import NamedTuple

from codes.errors import InputError
from codes.io.contents import quoted

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPOGRAPHY = str.maketrans("−–“”‘’", "--\"\"''", "\ufeff\u200b")
# After the # of a spreadsheet's #N/A or #DIV/0!, which is a bad entry and must not hide its row.
SPREADSHEET_ERROR = r"N/A|[A-Z/0]+[!?]"
_COMMENT = re.compile(rf"#(?!{SPREADSHEET_ERROR})|%|//")
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_RULE = re.compile(r"[\s,;|:=+\-\"]*")
_NUMBER = re.compile(r"[+-]?(((0|[1-9]\d*)([.,]\d*)?|\.\d+)(e[+-]?\d+)?|nan|inf)", re.IGNORECASE)
_INTEGER = re.compile(r"([+-]?\d{1,18})(\.0*)?")
LETTER = re.compile(r"[^\W\d_]")


class Line(NamedTuple):
    number: int
    text: str

    def error(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")


def decode(data: bytes) -> str:
    """The text, with every line ending as a newline."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:64]:
        encoding = "utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"
    try:
        # Entries are ASCII, so a legacy code page can only garble titles and comments.
        text = data.decode(encoding) if encoding else _decode_8_bit(data)
    except UnicodeDecodeError:
        raise InputError("the file is truncated UTF-16 or UTF-32 text, or not text.") from None
    text = text.rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text[:4096]):
        raise InputError("the file is binary, in a format that is not read; save it as text.")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _FENCE.sub("", text) if "```" in text else text


def _decode_8_bit(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def content_lines(text: str) -> list[Line]:
    """The lines, without comments, blank rows and rules such as |---|---|."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if "#" in line or "%" in line or "//" in line:
            line = _COMMENT.split(line, maxsplit=1)[0]
        if not _RULE.fullmatch(line):
            lines.append(Line(number, line))
    return lines


def cells(text: str) -> list[str]:
    """Split at one kind of separator, so that `1 0; 0 1` never passes for a row of four.

    Empty cells are kept, but for those at the end.
    """
    text = text.rstrip(" \t,;|")
    separator = next((mark for mark in ";|," if mark in text), None)
    if separator is None and "\t" in text and not re.search(r"\w +\w", text):
        separator = "\t"
    parts = text.split(separator)
    if separator or '"' in text or "'" in text:
        parts = [part.strip(" \t\"'") for part in parts]
    while parts and not parts[-1]:
        parts.pop()
    return parts


def filled_cells(text: str) -> list[str]:
    """For formats that count their own entries, where any mix of separators is safe."""
    return re.findall(r"[^\s,;|\"']+", text)


def number(cell: str) -> float | None:
    """None for anything else, such as `01`, which may be two entries."""
    if cell.lower() in ("true", "false"):
        return float(cell.lower() == "true")
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def integer(cell: str, line: Line) -> int:
    if not (match := _INTEGER.fullmatch(cell)):
        raise line.error(f"expected a size or an index, but found {quoted(cell)}.")
    return int(match[1])
