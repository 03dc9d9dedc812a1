"""From options as plain values, which the command line and `inject` both hold, to Settings."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from codes import InputError
from runner.api.angles import parse_angle
from runner.api.choices import choose
from runner.api.settings import Settings
from runner.api.values import plain, typed, whole
from runner.registry import GROUPS

# The whole numbers, and the words that each may be instead.
_WHOLE: dict[str, tuple[str | None, ...]] = {
    "states": ("auto", "max"),
    "rounds": (),
    "seed": (),
    "shots": ("auto",),
    "max_errors": (None,),
    "workers": ("auto",),
    "shard": (),
}


def make_settings(options: Mapping[str, Any], cores: int) -> Settings:
    """Keys that are no run's options are passed over. `cores` is what `workers=auto` means."""
    if not options["out"]:
        raise InputError("out needs a value: the folder for the results.")
    chosen = {group: choose(group, options[group]) for group in GROUPS}
    words: dict[str, Any] = {
        name: typed(name, options[name], str) for name in ("schedule", "gates")
    }
    numbers = {name: whole(name, options[name], *others) for name, others in _WHOLE.items()}
    theta, out = plain(options["theta"]), typed("out", options["out"], str)
    recorded = {group: given for group, (_, given) in chosen.items()}
    recorded |= words | {"theta": theta, "out": out} | numbers
    meant = {"shots": None, "workers": cores}
    values: dict[str, Any] = {group: choice for group, (choice, _) in chosen.items()} | words
    values |= numbers | {name: meant[name] for name in meant if numbers[name] == "auto"}
    return Settings(
        **values,
        theta=tuple(map(parse_angle, theta)) if isinstance(theta, list) else parse_angle(theta),
        out=Path(os.path.expanduser(out)),
        config=to_yaml(recorded),
    )


def to_yaml(options: Mapping[str, Any]) -> str:
    return yaml.dump(options, Dumper=_Dumper, sort_keys=False, allow_unicode=True)


class _Dumper(yaml.SafeDumper):
    """Quotes a name such as 1e-3, which PyYAML reads as text and Hydra as a number."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?[\d_.]+[eE][-+]?\d+$"), list("-+0123456789.")
)
