"""Keep the import paths of earlier releases working after their modules have moved."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def redirect(homes: Mapping[str, Sequence[str]]) -> None:
    """Make each old module path offer the names of the modules that now hold its content."""
    sys.meta_path.append(_Redirect(homes))


class _Redirect(MetaPathFinder, Loader):
    def __init__(self, homes: Mapping[str, Sequence[str]]) -> None:
        self.homes = homes

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self.homes else None

    def exec_module(self, module: ModuleType) -> None:
        for home in self.homes[module.__name__]:
            names = vars(importlib.import_module(home))
            vars(module).update({key: names[key] for key in names if not key.startswith("__")})
