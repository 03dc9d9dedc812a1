"""Tables, figures and one HTML page from results folders.

`runner.report("outputs", ...)` does what `python -m runner.report outputs ...` does.
"""

import sys
from pathlib import Path
from types import ModuleType
from typing import Any


class _Callable(ModuleType):
    """A function named `report` would be replaced by this package as soon as that was imported."""

    def __call__(self, *folders: Any, **options: Any) -> Path:
        from runner.report.build import write_report

        return write_report(*folders, **options)


sys.modules[__name__].__class__ = _Callable
