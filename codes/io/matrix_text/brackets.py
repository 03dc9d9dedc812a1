"""The rows of a matrix that is printed in square brackets."""

import re
from itertools import accumulate

from codes.errors import InputError
from codes.io.contents import quoted
from codes.io.text import Line

UNMATCHED = "the brackets do not match; is the file truncated?"

_CLOSING = re.compile(r"[\s,;)>]*((shape|dtype|order)=[\w\s.,()'=]*)?[;\s]*")


def unbracket(lines: list[Line]) -> list[Line]:
    """One line per row, from the way that NumPy, Python, Sage, MATLAB or Julia print a matrix."""
    text = "\n".join(line.text for line in lines)

    def line_at(offset: int) -> Line:
        return lines[text.count("\n", 0, offset)]

    if "..." in text:
        raise line_at(text.index("...")).error(
            "'...' stands for entries that were not printed; "
            "save the whole matrix, as numpy.savetxt does."
        )
    depths = list(accumulate(1 if mark == "[" else -1 for mark in re.findall(r"[\[\]]", text)))
    if depths[-1] or min(depths) < 0:
        raise lines[-1].error(UNMATCHED)
    if max(depths) > 2 or (max(depths) == 2 and depths.count(0) > 1):
        raise InputError("the brackets hold several matrices, where one was expected.")
    end = text.rindex("]") + 1
    if not _CLOSING.fullmatch(text, end):
        raise line_at(end).error(f"unexpected {quoted(text[end:].strip())} after the matrix.")
    if len(depths) == 2:
        pieces = [
            line._replace(text=piece)
            for line, inside in zip(lines, text[1 : end - 1].split("\n"), strict=False)
            for piece in inside.split(";")
        ]
    else:
        pieces, done, index = [], 0, 0
        for row in re.finditer(r"\[([^\[\]]*)\]", text):
            if stray := text[done : row.start()].strip("[], \t\n;"):
                raise line_at(done).error(f"unexpected {quoted(stray)} between the rows.")
            index += text.count("\n", done, row.start())
            pieces.append(lines[index]._replace(text=row[1].replace("\n", " ")))
            index += row[1].count("\n")
            done = row.end()
        if stray := text[done:end].strip("], \t\n;"):
            raise line_at(done).error(f"unexpected {quoted(stray)} between the rows.")
    if not any(piece.text.strip() for piece in pieces):
        raise InputError("the matrix is empty.")
    return [piece for piece in pieces if len(depths) > 2 or piece.text.strip()]
