"""JSON, with the comments and trailing commas that editing by hand leaves."""

import json
import re
from typing import Any

from codes.errors import InputError

_STRING = r'("(?:[^"\\\n]|\\.)*+")'
_COMMENT = re.compile(_STRING + r"|(?://|#|%)[^\n]*|/\*(?s:.*?)\*/")
_TRAILING_COMMA = re.compile(_STRING + r"|(?<=[^\s\[{,])\s*+,(?=\s*+[\]}])")


def load_json(text: str) -> Any:
    try:
        return _loads(text)
    except InputError:
        for extra in (_COMMENT, _TRAILING_COMMA):
            text = extra.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)
        return _loads(text)


def _loads(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: the JSON is invalid or truncated "
            f"({error.msg.removesuffix(' at')})."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds an overlong number.") from None


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record and record[key] != value:
            raise InputError(f"the key {key!r} appears twice, with different values.")
        record[key] = value
    return record
