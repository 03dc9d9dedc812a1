"""YAML, built from the parser's events: no tag is run, and 0110 is never taken for octal."""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from codes.errors import InputError
from codes.io.contents import quoted
from codes.io.keyed.json_text import without_repeats
from codes.io.keyed.sparse import PARTS
from codes.io.keys import matrix_role
from codes.io.text import Line, filled_cells, number

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_KEY = re.compile(r"\s*[\"']?([\w .-]+?)[\"']?\s*:(?:\s+(.*))?$")
_TAG = re.compile(r"!|tag:yaml\.org,2002:(python/(tuple|list)|seq|map|str|int|float|bool|null)")
_MOST_ALIASES = 8  # of lists and mappings that hold aliases themselves, which can double the size


def is_yaml(lines: list[Line]) -> bool:
    """A matrix's key before a YAML value, or a list of rows. `HX:` alone may be just a title."""
    if re.match(r"\s*- +(\[|- |[\"']?[01]{2,}\W*$)", lines[0].text):
        return True
    for line, following in zip(lines, [*lines[1:], Line(0, "")], strict=True):
        if ":" in line.text and (key := _KEY.match(line.text)) and matrix_role(key[1]):
            value = (key[2] or "").strip()
            if re.match(
                r"[\[{|>&!]" if value else r"\s*-\s|\s+\w+:\s+[\[\d]", value or following.text
            ):
                return True
    return False


def load_yaml(text: str) -> Any:
    if not re.search(r"^ +\S", text, re.MULTILINE):
        text = text.expandtabs(4)
    try:
        events = iter(yaml.parse(text, _LOADER))
        builder = _Builder(events)
        documents = [builder.node(e) for e in events if isinstance(e, yaml.NodeEvent)]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"line {line}: the YAML is invalid or truncated ({error.problem})."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError("the YAML is nested too deeply, or holds control characters.") from None
    if len(documents := [document for document in documents if document != ""]) != 1:
        raise InputError(f"the YAML holds {len(documents)} documents, where one was expected.")
    return _typed(documents[0], "")


class _Builder:
    """Lists and dicts whose scalars are all still text."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, bool]] = {}  # a value, and whether it holds an alias
        self.aliases = self.nested = 0

    def node(self, event: Any) -> Any:
        line, aliases = Line(event.start_mark.line + 1, ""), self.aliases
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise line.error(f"*{event.anchor} refers to no earlier anchor.")
            value, nested = self.anchors[event.anchor]
            self.aliases, self.nested = aliases + 1, self.nested + nested
            if self.nested > _MOST_ALIASES:
                raise line.error("the aliases are nested too deeply.")
            return value
        if event.tag and not _TAG.fullmatch(event.tag):
            raise line.error(
                f"the tag {quoted(event.tag)} makes a Python object, which is never loaded; "
                "save plain lists, as from array.tolist()."
            )
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
        else:
            value = []
            while not isinstance(inner := next(self.events), yaml.CollectionEndEvent):
                value.append(self.node(inner))
            if isinstance(event, yaml.MappingStartEvent):
                value = without_repeats(list(zip(map(str, value[::2]), value[1::2], strict=True)))
        if event.anchor:
            self.anchors[event.anchor] = value, self.aliases > aliases
        return value


def _typed(value: Any, key: str) -> Any:
    """Right under a key, a run of digits is a row of bits. Deeper down, it is a number."""
    if isinstance(value, dict):
        return {name: _typed(inner, name) for name, inner in value.items()}
    if isinstance(value, str) and value.strip() and key and matrix_role(key):
        rows = [row.strip() for row in value.strip().split("\n") if row.strip()]
        if re.fullmatch(r"[\dIXYZ_*+\s,-]{2,}", value):
            if len(rows) == 1 and re.search(r"[\dIXYZ] +[\d]", value):
                raise InputError(
                    f"key {key!r} is one line of text; list the rows, each after '- '."
                )
            value = rows
    if isinstance(value, list) and key not in PARTS:
        return [_row(item) if isinstance(item, str) else _numbers(item) for item in value]
    return _numbers(value)


def _row(text: str) -> Any:
    cells = filled_cells(text)
    if len(cells) > 1 and "|" not in text and all(number(cell) is not None for cell in cells):
        return _numbers(cells)
    return text if len(text) > 1 and text.isdigit() else _numbers(text)


def _numbers(value: Any) -> Any:
    if isinstance(value, list):
        return [_numbers(item) for item in value]
    if not isinstance(value, str) or "," in value or (found := number(value)) is None:
        return value
    return int(found) if found.is_integer() else found
