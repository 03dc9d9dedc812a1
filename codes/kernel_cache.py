"""A place for numba's cache, which raises at import if it finds none that it can write."""

import atexit
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import numba


def ensure_kernel_cache() -> None:
    """For a read-only install with no home folder, use the temporary folder."""
    try:
        numba.njit(cache=True)(lambda: None)  # only looks for a folder; nothing is compiled
    except RuntimeError:
        folder = os.environ["NUMBA_CACHE_DIR"] = _private_folder()
        numba.config.CACHE_DIR = folder  # type: ignore[attr-defined]


def _private_folder() -> str:
    """The cache holds machine code, so a folder that someone else could write to will not do."""
    with suppress(OSError, AttributeError):  # Windows has no getuid
        folder = Path(tempfile.gettempdir(), f"qldpc-injection-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return str(folder)
    fresh = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, fresh, ignore_errors=True)
    return fresh


ensure_kernel_cache()
