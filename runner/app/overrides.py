"""Put what the user typed into Hydra's grammar, so that paths and names mean what they say."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import fields
from functools import lru_cache

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from codes import InputError
from runner.options.settings import OPTIONS
from runner.registry import GROUPS, registered

_PARAMS = "hydra.sweeper.params"
# A comma in one of these is no sweep.
_FOLDERS = {"hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir"}
_FOLDERS |= {name for name, option in OPTIONS.items() if option.text}


def in_grammar(typed: Iterable[str]) -> list[str]:
    """Of two values for one key, the later wins."""
    # `experiment` is always in the defaults list, where Hydra would refuse to add it again.
    texts = [re.sub(r"^\+{1,2}(?=experiment=)", "", text) for text in typed]
    return [_spelled(text) for text in {t.partition("=")[0]: t for t in texts}.values()]


def key_of(text: str) -> str:
    return text.partition("=")[0].lstrip("+~")


def is_sweep(text: str) -> bool:
    override = _parse(text)
    return override is not None and override.is_sweep_override()


def quoted(text: str) -> str:
    return QuotedString(text, Quote.double).with_quotes()


def refuse_sweeps(overrides: Iterable[str]) -> None:
    for text in filter(is_sweep, overrides):
        key, _, value = text.partition("=")
        raise InputError(
            f"{text} is a sweep: add -m to run it. For a list, write '{key}=[{value}]'; "
            f"for text that holds commas, '{key}=\"{value}\"'."
        )


def values_of(text: str) -> list[str]:
    """An override for each value that this one lists, spelled as Hydra's own sweeper would."""
    override = _parse_with_groups(text)
    key = override.get_key_element()
    if override.is_interval_sweep():
        raise InputError(f"{text} needs hydra/sweeper=optuna.")
    if override.is_sweep_override():
        return [f"{key}={value}" for value in override.sweep_string_iterator()]
    return [f"{key}={override.get_value_element_as_str()}"]


def takes_text(key: str) -> bool:
    """Whether an option is a path or a name, to be kept as typed even if it looks like a number."""
    group, _, option = key.partition(".")
    if group not in GROUPS or not option:
        return key in _FOLDERS
    import runner.api.components  # noqa: F401 (slow, and --help can do without)

    kinds = {each.type for cls in registered(group) for each in fields(cls) if each.name == option}
    return bool(kinds) and kinds <= {str, str | None}


def _spelled(text: str) -> str:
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
        sweep = _parse_with_groups(f"{key}={part}")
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
    if takes_text(name):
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


def _parse_with_groups(text: str) -> Override:
    """A glob needs to know its group's files."""
    return OverridesParser.create(GlobalHydra.instance().config_loader()).parse_overrides([text])[0]


@lru_cache(maxsize=1024)
def _parse(text: str) -> Override | None:
    try:
        return OverridesParser.create().parse_overrides([text])[0]
    except HydraException:
        return None
