"""From the text of a table to its header, rows and numbers, as spreadsheets and scripts save it.

Its cells may be quoted or empty, so `csv` splits them, at the separator that the header shows.
"""

import csv
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple

from codes.io.contents import quoted
from codes.io.text import SPREADSHEET_ERROR, Line

NOTHING = ("", "-", "—", "nan", "na", "n/a", "<na>", "none", "null", "undefined")
# A row's number, such as #12, starts no comment.
_COMMENT = re.compile(rf'\s*"?(#(?!\d+[,;\t|"]|{SPREADSHEET_ERROR})|%|//)')
_RULE = re.compile(r"[-:=+\s]*")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_IN_PERCENT = re.compile(r"\bin (%|per ?cent)|[(\[]%[)\]]", re.IGNORECASE)


class Table(NamedTuple):
    lines: list[Line]
    start: int  # the header's place among them
    separator: str
    header: list[str]

    @property
    def heading(self) -> Line:
        return self.lines[self.start]

    def rows(self, is_row: Callable[[str], bool]) -> Iterator[tuple[Line, list[str]]]:
        """Those below the header. `is_row` tells a row's line from the rest of a quoted cell."""
        lines, separator = self.lines[self.start + 1 :], self.separator
        texts = [
            "" if _COMMENT.match(text) else re.sub(r' # [^"]*$', "", text) for _, text in lines
        ]
        reader = csv.reader(
            (_spaced(text, separator) + "\n" for text in texts), delimiter=separator, strict=True
        )
        names = list(map(plain_name, self.header))
        while (start := reader.line_num) < len(lines):
            try:
                row = _cells(next(reader))
            except csv.Error:
                row = None
            # A cell may span lines, but a stray quote must not swallow the rows below it.
            if row is None or any(map(is_row, texts[start + 1 : reader.line_num])):
                raise lines[start].error("the quotes do not match.")
            # Two tables that were joined repeat the header.
            if not _RULE.fullmatch("".join(row)) and list(map(plain_name, row)) != names:
                yield lines[start], row

    def padded(self, line: Line, row: list[str]) -> list[str]:
        """A cell for each column, and one more."""
        width = len(self.header)
        if any(row[width:]) or (self.separator == " " and len(row) != width):
            raise line.error(
                f"the row has {len(row)} cells, but the header has {width}"
                + ("; write decimals with a point, or in quotes." if self.separator == "," else ".")
            )
        return row + [""] * (width + 1 - len(row))

    def error(self, line: Line, cell: str, column: int, unit: str = "") -> Decimal:
        """A cell's number, which it or its column may say is in percent."""
        if not cell.endswith("%"):
            cell += "%" if plain_name(self.header[column]).endswith("%") else unit
        titles = (title.text for title in self.lines[: self.start])
        if not cell.endswith("%") and any(map(_IN_PERCENT.search, titles)):
            raise line.error("the title speaks of percent; if so, name the column 'error (%)'.")
        if (value := _decimal(cell.removesuffix("%"))) is None:
            raise line.error(f"the error is {quoted(cell)}, not a number such as 0.012 or 1.2%.")
        return value / 100 if cell.endswith("%") else value


def readings(text: str) -> Iterator[Table]:
    """Each line as the header, with each separator. The header shows it, so `sep=` is a title."""
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1)]
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    for index, line in enumerate(lines):
        commented = _COMMENT.match(line.text) and any(
            plain_name(later.text) == plain_name(line.text)
            for later in lines[index + 1 : index + 20]
        )
        for separator in "" if commented else (declared[1] if declared else "") + ",;\t| ":
            start = line.text[:10_000].lstrip("#") if separator == " " else line.text[:10_000]
            row = next(csv.reader([_spaced(start, separator)], delimiter=separator), [])
            yield Table(lines, index, separator, _cells(row))


def plain_name(name: str) -> str:
    return re.sub(r"[^\w%]|_", "", re.sub(r"(\bin )?(%|per ?cent|pct)", "%", name.lower()))


def qubit_number(line: Line, column: str, cell: str) -> int:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]000", cell):
        raise line.error(
            f"{column} is {quoted(cell)}, which may be in thousands; write digits only."
        )
    value = _decimal(re.sub(r"^[qQ]", "", cell))
    if value is None or value < 0 or value != int(value):
        raise line.error(f"{column} is {quoted(cell)}, which is no qubit's number.")
    return int(value)


def _spaced(text: str, separator: str) -> str:
    """A line that csv can split: no space before a quote, and single spaces between cells."""
    if separator == " ":
        return re.sub(r" (?=\(?%)", "", " ".join(text.split()))
    return re.sub(rf'(^|{re.escape(separator)}) +"|" +(?=$|{re.escape(separator)})', r'\1"', text)


def _cells(row: list[str]) -> list[str]:
    return [cell.strip().strip("'") for cell in row]


def _decimal(text: str) -> Decimal | None:
    """Exact, so that 0.7% and 0.007 agree."""
    text = re.sub(r" ?[×x*] ?10\^?(?=-)", "e", text.strip().replace(",", "."))
    return Decimal(text) if len(text) < 100 and _NUMBER.fullmatch(text) else None
