"""What a reader finds in one file, and how its errors say where."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from codes.errors import InputError
from codes.gf2 import Bits
from codes.limits import check_size
from codes.schedules.round import Round

UNNAMED = "matrix"


@dataclass(frozen=True)
class Contents:
    """Matrices under the keys hx, hz, lx and lz, or a single one under UNNAMED."""

    matrices: dict[str, Bits]
    declared: list[tuple[str, int]] = field(default_factory=list)  # ("n" or "k", its value)
    maybe_transposed: bool = False  # an alist that does not say which lists come first
    maybe_wider: bool = False  # supports without n, which cannot show trailing zero columns
    round: Round | None = None  # a memory circuit's, as are the rest
    qubit_labels: tuple[int, ...] | None = None
    round_source: str | None = None


def declared_qubits(declared: list[tuple[str, int]]) -> int | None:
    n = next((value for role, value in declared if role == "n"), None)
    check_size(n or 0)
    return n


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file name or a key before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def reading(path: str | Path) -> Iterator[Path]:
    """The user's file, known to exist. Any failure to read it is an InputError with its name."""
    with located(path):
        try:
            yield _existing(path)
        except OSError as error:
            raise InputError(f"cannot read the file ({error.strerror or error}).") from None


def _existing(path: str | Path) -> Path:
    try:
        file = Path(path).expanduser()
    except RuntimeError:
        raise InputError("no such file: that home folder does not exist.") from None
    if file.is_dir():
        raise InputError("this is a folder; name a file inside it.")
    if not file.is_file():
        raise InputError("no such file" + ("." if file.is_absolute() else f" in {Path.cwd()}."))
    return file


def quoted(value: object) -> str:
    """A piece of the input, short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
