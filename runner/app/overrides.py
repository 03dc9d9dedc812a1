"""Put what the user typed into Hydra's grammar, so that paths and names mean what they say."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from codes import InputError
from runner.app.config import takes_text
from runner.registry import GROUPS

_PARAMS = "hydra.sweeper.params"
_FOLDERS = ("out", "hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir")


def in_grammar(typed: Iterable[str], loader: ConfigLoader) -> list[str]:
    """Of two values for one key, the later wins."""
    # `experiment` is always in the defaults list, where Hydra would refuse to add it again.
    texts = [re.sub(r"^\+{1,2}(?=experiment=)", "", text) for text in typed]
    return [_spelled(text, loader) for text in {t.partition("=")[0]: t for t in texts}.values()]


def key_of(text: str) -> str:
    return text.partition("=")[0].lstrip("+~")


def is_sweep(text: str) -> bool:
    override = _parse(text)
    return override is not None and override.is_sweep_override()


def quoted(text: str) -> str:
    return QuotedString(text, Quote.double).with_quotes()


def _spelled(text: str, loader: ConfigLoader) -> str:
    key, equals, value = text.partition("=")
    name = key_of(text)
    if not equals and key.startswith("~") and _parse(key):
        return text
    if not equals or not name or not _parse(f"{key}=0"):
        raise InputError(f"Cannot read {text!r}; options are written key=value.")
    # Hydra crashes on adding to params that are null, and would split a key such as noise.p.
    if name.startswith(f"{_PARAMS}.") and not key.startswith("~"):
        whole = len(_split(value)) == 1 and value.startswith(("'", '"'))
        entry = f"{name.removeprefix(f'{_PARAMS}.')}:{value if whole else quoted(value)}"
        name, value = _PARAMS, f"{{{entry}}}"
    if name == _PARAMS and value.startswith("{"):
        return f"++hydra.sweeper={{params:{value}}}"
    if name in _FOLDERS or (takes_text(name) and os.path.lexists(value)):
        return f"{key}={_literal(key, value)}"
    parts, values = _split(value), []
    for part in parts:
        if not is_sweep(f"{key}={part}"):
            values.append(_literal(key, part))
            continue
        (sweep,) = OverridesParser.create(loader).parse_overrides([f"{key}={part}"])
        listed: list[str] = []
        with suppress(ValueError, HydraException):  # an interval, a step of 0, a glob of no group
            listed += sweep.sweep_string_iterator()
        if len(parts) == 1 and (listed or sweep.is_interval_sweep()):
            return text
        values += listed
    if not values:
        raise InputError(f"{text} does not list any values to sweep over.")
    return f"{key}={','.join(values)}"


def _literal(key: str, value: str) -> str:
    """Quote what Hydra cannot read (x^3+y, π/4), and names that it would misread (1e-3, [a])."""
    override, name = _parse(f"{key}={value}"), key_of(key)
    single = override if override and not override.is_sweep_override() else None
    if name in GROUPS:
        return value if single and isinstance(single.value(), str) else quoted(value)
    if name in _FOLDERS or takes_text(name):
        return value if single and isinstance(single.value(), str | None) else quoted(value)
    if single:
        return value or quoted(value)
    if value.startswith("[") and value.endswith("]"):
        return f"[{','.join(_literal(key, item) for item in _split(value[1:-1]))}]"
    return quoted(value)


def _split(value: str) -> list[str]:
    """Split at the commas that are not escaped, quoted or within brackets."""
    parts: list[str] = []
    for piece in re.split(r"(?<!\\),", value):
        if parts and _is_open(parts[-1].strip()):
            parts[-1] += f",{piece}"
        else:
            parts.append(piece)
    return [part.strip() for part in parts]


def _is_open(part: str) -> bool:
    if part.startswith(("'", '"')):
        return not part[1:].endswith(part[0])
    return sum(map(part.count, "([{")) > sum(map(part.count, ")]}"))


@lru_cache(maxsize=1024)
def _parse(text: str) -> Override | None:
    try:
        return OverridesParser.create().parse_overrides([text])[0]
    except HydraException:
        return None
