"""Remember configs, which take long to build, and hand each caller a copy that it may change."""

import copy
import pickle
from collections.abc import Callable, Hashable
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

from hydra.plugins.config_source import ConfigSource

_REMEMBERED = 200  # to bound the memory of a huge sweep


class Memo(dict[Hashable, Callable[[], Any]]):
    def copy_of(self, key: Hashable, build: Callable[[], Any]) -> Any:
        """Nothing is remembered under the key None."""
        if key is None:
            return build()
        if copier := self.get(key):
            return copier()
        value = build()
        if len(self) >= _REMEMBERED:
            self.pop(next(iter(self)), None)
        # OmegaConf unpickles much faster than it copies.
        if packed := _packed(value):
            self[key] = partial(pickle.loads, packed)
        else:
            self[key] = partial(copy.deepcopy, copy.deepcopy(value))
        return value


def content(source: ConfigSource, name: str) -> bytes | None:
    """All that a config depends on, so that an edit is never missed. None if that is unknown."""
    name = f"{name.removesuffix('.yaml')}.yaml"
    try:
        if source.scheme() == "file":
            return Path(source.path, name).read_bytes()
        if source.scheme() == "pkg":
            return resources.files(source.path).joinpath(name).read_bytes()
        if source.scheme() == "structured":
            node = vars(source)["store"].repo
            for part in name.split("/"):
                node = node[part]
            return _packed(node)
    except (OSError, KeyError):
        pass
    return None


def _packed(value: Any) -> bytes | None:
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError):  # a class defined in a function
        return None
