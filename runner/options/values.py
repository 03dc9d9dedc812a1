"""From a value as it was typed to the type that its option declares, and back to plain data."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from codes import InputError

_UNSET = "???"  # in a YAML file: the user must give this option
_TRUTH = dict.fromkeys(["true", "yes", "y", "on", "1"], True)
_TRUTH |= dict.fromkeys(["false", "no", "n", "off", "0"], False)
_KINDS = {
    int: "a whole number",
    float: "a number, such as 0.001 or 1e-3",
    str: "text",
    bool: "true or false",
    list[int]: "a list of whole numbers, such as [0,1]",
}


def build(cls: type, options: Mapping[str, Any], place: str, name: str) -> Any:
    """The dataclass `cls`, which is called `name` and whose options are written `place`.key."""
    known = {field.name: field for field in fields(cls) if field.init}
    if unknown := [key for key in options if key not in known]:
        raise InputError(
            f"{place}.{unknown[0]} is not an option of {name}, which has: "
            f"{', '.join(known) or 'none'}."
        )
    needed = [k for k, f in known.items() if f.default is MISSING and f.default_factory is MISSING]
    unset = [key for key, value in options.items() if isinstance(value, str) and value == _UNSET]
    if missing := unset + [key for key in needed if key not in options]:
        names = ", ".join(f"{place}.{key}" for key in missing)
        raise InputError(f"{place}={name} needs a value for {names}.")
    kinds = get_type_hints(cls)
    return cls(**{key: typed(f"{place}.{key}", options[key], kinds[key]) for key in options})


def typed(option: str, value: Any, kind: Any) -> Any:
    try:
        return _convert(option, value, kind)
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, OverflowError):
        kinds = [part for part in _alternatives(kind) if part is not NoneType]
        raise InputError(f"{option}={value} must be {' or '.join(map(_spell, kinds))}.") from None


def whole(option: str, value: Any, *words: str | None) -> Any:
    """A whole number, which may be written 1e6, or one of `words`."""
    if isinstance(value, str | None) and value in words:
        return value
    with suppress(TypeError, ValueError, OverflowError):
        return _scalar(value, int)
    allowed = " or ".join(["a whole number", *filter(None, words)])
    raise InputError(f"{option}={value} must be {allowed}.")


def plain(value: Any) -> Any:
    """What YAML and JSON can hold. Nothing is cut short, so a hash of it follows the value."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Enum):
        return value.name
    if type(value) in (NoneType, bool, int, float, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if is_dataclass(value) and not isinstance(value, type):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if _is_list(value) else repr(value)


def _alternatives(kind: Any) -> tuple[Any, ...]:
    return get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)


def _spell(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return " or ".join(map(str, get_args(kind)))
    return _KINDS.get(kind, f"of type {kind.__name__ if isinstance(kind, type) else kind}")


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)


def _convert(option: str, value: Any, kind: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    kinds, origin, parts = _alternatives(kind), get_origin(kind) or kind, get_args(kind)
    if kind is Any or type(value) in kinds:
        return value
    if len(kinds) > 1:
        *others, last = (part for part in kinds if part is not NoneType)
        for part in others:
            with suppress(TypeError, ValueError, KeyError):
                return _convert(option, value, part)
        return _convert(option, value, last)
    if origin is Literal:
        return parts[parts.index(value)]
    if origin in (list, tuple, Sequence) and _is_list(value):
        each = parts if origin is tuple and parts and ... not in parts else None
        pairs = zip(value, each or [(*parts, Any)[0]] * len(value), strict=True)
        return (tuple if origin is tuple else list)(_convert(option, *pair) for pair in pairs)
    if origin in (dict, Mapping) and isinstance(value, Mapping):
        keys, items = parts or (Any, Any)
        return {_convert(option, k, keys): _convert(option, v, items) for k, v in value.items()}
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, Mapping):
        return build(kind, value, option, kind.__name__)
    return _scalar(value, kind)


def _scalar(value: Any, kind: Any) -> Any:
    number = isinstance(value, Real | str) and not isinstance(value, bool)
    if kind is bool:
        return _TRUTH[str(value).lower()]
    if kind is int and number:
        if isinstance(value, Integral) or str(value).lstrip("+-").isdigit():
            return int(value)
        if float(value).is_integer():
            return int(float(value))
    elif kind is float and number:
        return float(value)
    elif kind in (str, Path) and isinstance(value, Real | str | os.PathLike):
        return kind(os.fspath(value) if isinstance(value, os.PathLike) else str(value))
    elif isinstance(kind, type) and issubclass(kind, Enum) and not isinstance(value, kind):
        return kind[value.rpartition(".")[2]] if isinstance(value, str) else kind(value)
    elif kind not in (int, float) and isinstance(value, kind):
        return value
    raise TypeError(value)
