"""What a job needs when it starts in another process, or on another machine."""

import os
import sys
from dataclasses import dataclass

import cloudpickle
from hydra.types import HydraContext

from runner.options.settings import Settings
from runner.registry import GROUPS, register


def portable(context: HydraContext, jobs: list[Settings]) -> HydraContext:
    """Every launcher pickles its context with a job, and unpickles it before it composes one."""
    choices = [(group, getattr(settings, group)) for settings in jobs for group in GROUPS]
    classes = {(group, choice.name): type(choice.value) for group, choice in choices}
    folders = [os.path.abspath(folder) for folder in sys.path]
    return _PortableContext(context.config_loader, context.callbacks, classes, os.getcwd(), folders)


@dataclass
class _PortableContext(HydraContext):
    """Unpickling it gives a process our folder, our import path, and a notebook's classes."""

    classes: dict[tuple[str, str], type]
    folder: str
    import_path: list[str]

    def __reduce__(self) -> tuple:
        rest = cloudpickle.dumps((self.config_loader, self.callbacks, self.classes))
        return _unpickle, (rest, self.folder, self.import_path)


def _unpickle(rest: bytes, folder: str, import_path: list[str]) -> _PortableContext:
    import runner.api.components  # noqa: F401 (first, as a user's class may replace one of ours)

    os.chdir(folder)
    sys.path += [entry for entry in import_path if entry not in sys.path]
    loader, callbacks, classes = cloudpickle.loads(rest)
    for (group, name), cls in classes.items():
        register(group, name)(cls)
    return _PortableContext(loader, callbacks, classes, folder, import_path)
