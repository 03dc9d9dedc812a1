"""All that serves only programs written for earlier releases. Nothing else uses this folder.

paths.toml says where each old name is now. The modules beside it hold what has no successor.
"""

import importlib
import pkgutil
import tomllib
from functools import partial
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_OLD = tomllib.loads(Path(__file__).with_name("paths.toml").read_text(encoding="utf-8"))


class OldPaths(MetaPathFinder):
    """Makes a module that is gone anew, and gives one that is still here its lost names."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in _OLD:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # a folder that is gone can leave its __pycache__
            return ModuleSpec(name, _Gone(name, __file__), is_package=True)
        spec.loader = _Present(name, spec.origin)
        return spec


class _Gone(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        _add_old_names(module)


class _Present(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_name, module.__name__)


def _add_old_names(module: ModuleType) -> None:
    old = _OLD[module.__name__]
    for home in old.get("*", ()):
        names = vars(importlib.import_module(home))
        vars(module).update({key: names[key] for key in names if not key.startswith("__")})
    vars(module).update({name: pkgutil.resolve_name(old[name]) for name in old if name != "*"})


def _old_name(module: str, name: str) -> Any:
    """On first use only, as an old name's home may itself import the module that had it."""
    old = _OLD[module]
    if name in old:
        return pkgutil.resolve_name(old[name])
    for home in () if name.startswith("__") else old.get("*", ()):
        if name in (names := vars(importlib.import_module(home))):
            return names[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")
