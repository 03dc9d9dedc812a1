"""Which files of a folder are codes, alone or in pairs."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path

from codes import CssCode, InputError
from codes.families.file import CodeFile

_X = re.compile("[xX]")  # as in hx.npy, toric_hx.mtx, GB_X.mtx or QX40.mtx
_LOGICAL = re.compile(r"(?<![a-zA-Z])[lL]_?[xX](?![a-zA-Z])")


def find_codes(folder: Path, note: Callable[[str], None]) -> list[tuple[CodeFile, CssCode]]:
    """The codes in `folder` and beneath it, smallest first. Any other file gets a `note`."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(part[0] == "." for part in path.relative_to(folder).parts)
    ]
    pairs = _pairs(files)
    halves = {path for pair in pairs for path in (pair.hx, pair.hz)}
    found, used, reasons = [], set[str | None](), dict[str | None, str]()
    for source in [*(CodeFile(path=str(path)) for path in files), *pairs]:
        paths = [source.path] if source.path else [source.hx, source.hz]
        if used.intersection(paths):
            continue
        try:
            with warnings.catch_warnings(action="ignore"):  # the run reads it again, and warns
                code = source.build()
        except InputError as error:
            reasons |= dict.fromkeys(paths, str(error))
            continue
        # Half of a pair, if written as Pauli strings, would pass for a code with one type of check.
        if source.path not in halves or (len(code.hx) and len(code.hz)):
            found.append((source, code))
            used.update(paths)
    for reason in dict.fromkeys(reasons[path] for path in reasons if path not in used):
        note(f"Skipped {reason}")
    return sorted(found, key=lambda pair: (pair[1].n, pair[1].k))


def _pairs(files: list[Path]) -> list[CodeFile]:
    """Files whose names differ only by an X and a Z, unless they are called lx and lz."""
    present, pairs = set(files), []
    for path in files:
        for match in _X.finditer(path.stem) if not _LOGICAL.search(path.stem) else ():
            letter = "z" if match[0] == "x" else "Z"
            other = path.with_stem(path.stem[: match.start()] + letter + path.stem[match.end() :])
            if other in present:
                pairs.append(CodeFile(hx=str(path), hz=str(other)))
    return pairs
