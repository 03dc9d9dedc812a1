"""The kinds of value that an option takes. Each reads a value as typed, and checks it."""

import os
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

from codes import InputError
from runner.options.angles import parse_angle
from runner.options.qubit_map import check_map, listed_map, read_map
from runner.options.values import plain, typed, whole


class Kind:
    def record(self, name: str, given: Any) -> Any:
        """The value as plain data, which is what the column `config` holds."""
        return typed(name, given, str)

    def read(self, name: str, recorded: Any) -> Any:
        """The value as `Settings` holds it."""
        return recorded

    def check(self, name: str, value: Any) -> None:
        """Raise if `Settings` cannot hold this value."""


@dataclass(frozen=True)
class Whole(Kind):
    least: int
    most: int = (1 << 63) - 1
    words: dict[str | None, Any] = field(default_factory=dict)  # each with what it stands for

    def record(self, name: str, given: Any) -> Any:
        return whole(name, given, *self.words)

    def read(self, name: str, recorded: Any) -> Any:
        return self.words.get(recorded, recorded)

    def check(self, name: str, value: Any) -> None:
        if isinstance(value, int) and value < self.least:
            raise InputError(f"{name}={value} must be at least {self.least}.")
        if isinstance(value, int) and value > self.most:
            raise InputError(f"{name}={value} must be at most {self.most:,}.")


@dataclass(frozen=True)
class OneOf(Kind):
    words: tuple[str, ...]

    def check(self, name: str, value: Any) -> None:
        check_word(name, value, self.words)


class Angles(Kind):
    def record(self, name: str, given: Any) -> Any:
        return plain(given)

    def read(self, name: str, recorded: Any) -> Any:
        if isinstance(recorded, list):
            return tuple(map(parse_angle, recorded))
        return parse_angle(recorded)

    def check(self, name: str, value: Any) -> None:
        if value == ():
            raise InputError(f"{name}=[] lists no angle; give one angle, or one per state.")


class Folder(Kind):
    def record(self, name: str, given: Any) -> Any:
        if not given:
            raise InputError(f"{name} needs a value: the folder for the results.")
        return super().record(name, given)

    def read(self, name: str, recorded: Any) -> Any:
        return Path(os.path.expanduser(recorded))


class QubitMap(Kind):
    """A file is read at once, so that a hash follows its content and not its path."""

    def record(self, name: str, given: Any) -> Any:
        if given is None or isinstance(given, str | os.PathLike):
            return plain(given)
        return listed_map(given)

    def read(self, name: str, recorded: Any) -> Any:
        if recorded is None:
            return None
        return tuple(read_map(recorded) if isinstance(recorded, str) else recorded)

    def check(self, name: str, value: Any) -> None:
        if value is not None:
            check_map(value)


@dataclass(frozen=True)
class Group(Kind):
    """One of the registered classes, with options of its own. runner/api/choices.py reads it."""

    method: str  # what tells an instance of this group from some other object


class Choice(NamedTuple):
    """A registered class, built with its options."""

    name: str
    value: Any

    @property
    def options(self) -> dict[str, Any]:
        return plain(self.value if is_dataclass(self.value) else vars(self.value))

    @property
    def identity(self) -> dict[str, Any]:
        """Paths are left out: what a file holds enters through the code or the design."""
        left_out = set(getattr(self.value, "file_options", ()))
        for each in fields(self.value) if is_dataclass(self.value) else ():
            if each.metadata.get("added") and getattr(self.value, each.name) == each.default:
                left_out.add(each.name)
        options = {key: value for key, value in self.options.items() if key not in left_out}
        return {"type": self.name, **options}


def added_option(default: Any) -> Any:
    """For a registered class that a release has had without it: its default changes no hash."""
    return field(default=default, kw_only=True, metadata={"added": True})


def check_word(name: str, value: Any, words: tuple[str, ...]) -> None:
    if value not in words:
        raise InputError(f"{name}={value} is unknown; choose from {', '.join(words)}.")
