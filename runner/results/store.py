"""The files under `out`. A reader sees a whole file or none, whatever happens to the writer."""

import errno
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from codes import InputError
from runner.errors import RunError
from runner.results.files import DamagedError, Row, read_file, read_run_file, to_parquet
from runner.results.ledger import Ledger, total
from runner.results.locks import file_lock
from runner.results.schemas import SCHEMAS
from runner.sampling.counts import Counts

__all__ = ["Row", "Store", "read_file"]

_TEMPORARY = "." + "[0-9a-f]" * 32 + ".tmp"
_ABANDONED_SECONDS = 600


class Store:
    def __init__(self, root: Path) -> None:
        self.root = root

    def read(self, relative: str) -> bytes | None:
        try:
            return (self.root / relative).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise RunError(f"Cannot read {self.root / relative}: {error.strerror}.") from error

    def write(self, relative: str, content: bytes) -> None:
        path = self.root / relative
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                # Not beside the file: polars would read what a kill leaves in a table's folder.
                _replace(path, content, self.root)
            except OSError as error:
                if error.errno != errno.EXDEV:  # the folder is a link to another file system
                    raise
                _replace(path, content, path.parent)
        except OSError as error:
            raise _unwritable(path, error) from error

    def write_table(
        self, table: str, run_id: str, rows: list[Row], counts: Counts | Ledger | None = None
    ) -> None:
        self.write(f"{table}/{run_id}.parquet", to_parquet(table, rows, counts))

    def read_run(self, run_id: str) -> tuple[Row, Counts] | None:
        stored = self.read_sittings(run_id)
        return (stored[0], total(stored[1])) if stored else None

    def read_sittings(self, run_id: str) -> tuple[Row, Ledger] | None:
        path = self.root / "results" / f"{run_id}.parquet"
        if not path.exists():
            return None
        remedy = "Move it away to start anew, or use another `shard`."
        try:
            stored = read_run_file(path)
        except DamagedError as error:
            raise InputError(f"{error} {remedy}") from error
        if stored.sittings is None or stored.row["run_id"] != run_id:
            raise InputError(f"{path} no longer holds this run's counts as saved. {remedy}")
        return stored.row, stored.sittings

    def tidy(self) -> None:
        """Remove the temporary files of writers that were killed."""
        for folder in [self.root, *(self.root / table for table in SCHEMAS)]:
            for path in folder.glob(_TEMPORARY):
                with suppress(OSError):
                    if path.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                        path.unlink()

    @contextmanager
    def lock(self, name: str, waiting: Callable[[], None]) -> Iterator[None]:
        """One job at a time per design or run. The lock is freed if the job dies."""
        if self.root.is_file():
            raise InputError(f"out={self.root} is a file; it must be a folder.")
        try:
            lock = file_lock(self.root / ".locks" / name)
            try:
                lock.acquire(blocking=False)
            except filelock.Timeout:
                waiting()
                lock.acquire()
        except OSError as error:
            raise _unwritable(self.root, error) from error
        try:
            yield
        finally:
            lock.release()


def _replace(path: Path, content: bytes, scratch: Path) -> None:
    temporary = scratch / f".{uuid.uuid4().hex}.tmp"
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _unwritable(path: Path, error: OSError) -> RunError:
    return RunError(f"Cannot write {path}: {error.strerror}. What was already stored is intact.")
