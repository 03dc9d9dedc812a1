"""From options as plain values, which the command line and `inject` both hold, to Settings."""

from collections.abc import Mapping
from typing import Any

from runner.api.choices import choose
from runner.options.kinds import Group
from runner.options.recorded import to_yaml
from runner.options.settings import OPTIONS, Settings


def make_settings(options: Mapping[str, Any], cores: int) -> Settings:
    """Keys that are no run's options are passed over. `cores` is what `workers=auto` means."""
    values: dict[str, Any] = {}
    recorded: dict[str, Any] = {}
    for name, (default, kind, _) in OPTIONS.items():
        if isinstance(kind, Group):
            values[name], recorded[name] = choose(name, options[name])
        else:
            recorded[name] = kind.record(name, options.get(name, default))
            values[name] = kind.read(name, recorded[name])
    if recorded["workers"] == "auto":
        values["workers"] = cores
    return Settings(**values, config=to_yaml(recorded))
