"""Names for the classes that YAML files choose between."""

from collections.abc import Callable
from dataclasses import is_dataclass
from typing import TypeVar

from codes import InputError

GROUPS = ("code", "noise", "strategy", "objective", "decoder", "postselect")

_Class = TypeVar("_Class", bound=type)
_registered: dict[str, dict[str, type]] = {group: {} for group in GROUPS}


def register(group: str, name: str) -> Callable[[_Class], _Class]:
    """Make a dataclass of options available to YAML files of `group` that say `type: name`.

    Args:
        group: One of code, noise, strategy, objective, decoder and postselect.
        name: The name by which options choose the class.

    Returns:
        A decorator that registers the class, and leaves it unchanged.

    >>> from dataclasses import dataclass
    >>> import runner
    >>> from runner.noise import NoiseModel, Rates
    >>> @runner.register("noise", "gates_only")
    ... @dataclass(frozen=True)
    ... class GatesOnly(NoiseModel):
    ...     multiples = Rates(p_init=0, p_meas=0, p_idle=0, p_1q=1, p_2q=1)
    >>> job = runner.inject("steane", strategy="general_k", noise="gates_only", quiet=True)
    >>> float(job.analyse().p_meas)
    0.0
    """
    if group not in GROUPS:
        raise InputError(f"There is no group {group!r}; choose from {', '.join(GROUPS)}.")

    def decorate(cls: _Class) -> _Class:
        if not is_dataclass(cls):
            raise InputError(f"{cls.__name__} must be a dataclass, whose fields are its options.")
        _registered[group][name] = cls
        return cls

    return decorate


def registered(group: str) -> list[type]:
    return list(_registered[group].values())


def names(group: str) -> list[str]:
    return sorted(_registered[group])


def lookup(group: str, name: str) -> type:
    if name not in _registered[group]:
        raise InputError(
            f"No {group} type {name!r} is registered; choose from "
            f"{', '.join(names(group))}, or name its module with `module:`."
        )
    return _registered[group][name]
