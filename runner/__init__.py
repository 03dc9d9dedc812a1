"""In-situ magic state injection on CSS codes: design, analyse, sample, store."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from runner.legacy import OldPaths

if TYPE_CHECKING:
    from codes import InputError
    from runner.api.injection import Injection, inject
    from runner.app.launch import run
    from runner.errors import RunError
    from runner.registry import register
    from runner.results.merge import load
    from runner.sampling.decoders.cluster import sinter_decoders

__all__ = [
    "Injection",
    "InputError",
    "RunError",
    "inject",
    "load",
    "register",
    "run",
    "sinter_decoders",
]

# Imported on first use, so that a sampling worker does not pay for Hydra and pandas.
_HOMES = {
    "Injection": "runner.api.injection",
    "InputError": "codes",
    "RunError": "runner.errors",
    "inject": "runner.api.injection",
    "load": "runner.results.merge",
    "register": "runner.registry",
    "run": "runner.app.launch",
    "sinter_decoders": "runner.sampling.decoders.cluster",
}

sys.meta_path.insert(0, OldPaths())


def __getattr__(name: str) -> Any:
    if name == "report":  # a package that can be called
        return importlib.import_module("runner.report")
    if name not in _HOMES:
        raise AttributeError(f"module 'runner' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
