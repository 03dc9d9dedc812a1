"""A group's choice, from a name, a dict of options or an instance. Defaults are conf/'s."""

import importlib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields, is_dataclass
from typing import Any

import runner.api.components  # noqa: F401
from codes import InputError
from runner.options.kinds import Choice
from runner.options.recorded import Options, shipped
from runner.options.settings import DEFAULTS, OPTIONS
from runner.options.values import build, plain
from runner.registry import lookup, names


def known(group: str) -> list[str]:
    return sorted({*shipped(group), *names(group)})


def complete(group: str, given: Any) -> Any:
    """A name or a dict, with the other options of its YAML file. An instance stays as it is."""
    if not isinstance(given, str | Mapping):
        return given
    options = {"type": given} if isinstance(given, str) else dict(given)
    name = str(options.pop("type", DEFAULTS[group]))
    if name not in known(group) and "module" not in options:
        raise InputError(f"{group}={name} is unknown; choose from {', '.join(known(group))}.")
    return deepcopy(shipped(group).get(name, {"type": name})) | options


def choose(group: str, given: Any) -> tuple[Choice, Options]:
    """From a group's whole options, or an instance: the choice, and the options to record."""
    if isinstance(given, Choice):
        return given, {"type": given.name, **given.options}
    if not isinstance(given, Mapping):
        return _adopt(group, given)
    options = dict(given)
    if module := options.pop("module", None):
        try:
            importlib.invalidate_caches()  # it may have been written a moment ago
            importlib.import_module(str(module).lstrip("."))
        except (ImportError, SyntaxError) as error:
            raise InputError(
                f"{group}.module={module} cannot be imported: {error}. Install it, or put it in "
                "the current folder or on PYTHONPATH."
            ) from error
    name = str(options.pop("type", None))
    value = build(lookup(group, name), options, group, name)
    checked = {key: getattr(value, key) for key in options}
    return Choice(name, value), plain({**given, **checked})


def _adopt(group: str, value: Any) -> tuple[Choice, Options]:
    cls, method = type(value), vars(OPTIONS[group].kind)["method"]
    if isinstance(value, type) or not hasattr(value, method):
        raise InputError(
            f"{group}={value!r:.60} must be a name, a dict of options, or an instance with "
            f"`{method}`."
        )
    registered = [name for name in names(group) if lookup(group, name) is cls]
    if registered and cls.__module__.startswith(("runner.", "codes.")) and is_dataclass(value):
        # Built again, so that p=0 and p=0.0 are one task, and a wrong type is named.
        options = {field.name: getattr(value, field.name) for field in fields(value)}
        return choose(group, {"type": registered[0], **options})
    return choose(group, Choice(registered[0] if registered else cls.__name__, value))
