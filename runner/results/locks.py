"""A lock that ends with its holder, on file systems with `flock` and without."""

import sys
from pathlib import Path

import filelock

# Without flock, a holder renews a marker file. One left unrenewed for this long is taken over.
LEASE_SECONDS = 30.0


def file_lock(path: Path) -> filelock.BaseFileLock:
    path.parent.mkdir(parents=True, exist_ok=True)
    if _has_flock(path.parent):
        return filelock.FileLock(path)
    return filelock.SoftFileLease(
        f"{path}.lease", lease_duration=LEASE_SECONDS, heartbeat_interval=LEASE_SECONDS / 15
    )


def _has_flock(folder: Path) -> bool:
    if sys.platform == "win32":
        return True  # its own locks end with the process too
    import fcntl

    with (folder / "probe").open("a+") as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:
            return False
    return True
