"""CSS codes: families, logical operators, schedules and file readers."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from typing import Any

from codes.css import CodeFamily, CssCode, css_code
from codes.errors import InputError
from codes.schedules.round import Round

__all__ = ["CodeFamily", "CssCode", "InputError", "Round", "css_code"]


class _OldPaths:
    """Python asks this last, so `runner` is imported only for a module that is no longer here."""

    @staticmethod
    def find_spec(name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("codes."):
            return None
        return importlib.import_module("runner.legacy").OldPaths().find_spec(name, path)


sys.meta_path.append(_OldPaths)
