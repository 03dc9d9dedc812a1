"""The files under `out`. A reader sees a whole file or none, whatever happens to the writer."""

import errno
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import filelock
import pyarrow as pa
import pyarrow.parquet as pq

from codes import InputError
from runner.errors import RunError
from runner.results.batches import Batches, total
from runner.results.files import DamagedError, read_run_file, table_files, to_parquet, upgraded
from runner.results.locks import file_lock
from runner.results.schemas import ADDED, SCHEMAS, Row
from runner.sampling.counts import Counts

_TEMPORARY = "." + "[0-9a-f]" * 32 + ".tmp"
_ABANDONED_SECONDS = 600


class Store:
    def __init__(self, root: Path) -> None:
        self.root, self._upgraded = root, False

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
        self, table: str, run_id: str, rows: list[Row], counts: Counts | Batches | None = None
    ) -> None:
        self.upgrade()
        self.write(f"{table}/{run_id}.parquet", to_parquet(table, rows, counts))

    def upgrade(self, waiting: Callable[[], None] = lambda: None) -> None:
        """Give older files today's columns, as pandas and polars need a folder's files alike.

        Each file changes in one step, so after a kill the next writer finishes the work. Writers
        take turns here before they write a table, so none can overwrite another's new counts.
        """
        if not self._upgraded and any(self._outdated()):
            with self.lock("upgrade", waiting):
                for table, path in self._outdated():
                    # An older release may be sampling this run, and would undo the change anyway.
                    with (
                        suppress(filelock.Timeout, InputError),
                        file_lock(self.root / ".locks" / path.stem).acquire(blocking=False),
                    ):
                        self.write(f"{table}/{path.name}", upgraded(path, table))
        self._upgraded = True

    def _outdated(self) -> Iterator[tuple[str, Path]]:
        """First files first: pandas takes its columns from those, so it loses none midway."""
        for table, added in ADDED.items():
            for path in table_files(self.root, table):
                with suppress(OSError, pa.ArrowException):  # `load` names a damaged file
                    if not _columns(path, path.stat().st_mtime_ns).issuperset(added):
                        yield table, path

    def read_run(self, run_id: str) -> tuple[Row, Counts] | None:
        stored = self.read_batches(run_id)
        return (stored[0], total(stored[1])) if stored else None

    def read_batches(self, run_id: str) -> tuple[Row, Batches] | None:
        path = self.root / "results" / f"{run_id}.parquet"
        if not path.exists():
            return None
        remedy = "Move it away to start anew, or use another `shard`."
        try:
            stored = read_run_file(path)
        except DamagedError as error:
            raise InputError(f"{error} {remedy}") from error
        if stored.batches is None or stored.row["run_id"] != run_id:
            raise InputError(f"{path} no longer holds this run's counts as saved. {remedy}")
        return stored.row, stored.batches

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


@lru_cache(maxsize=1 << 16)  # each job of a sweep asks again
def _columns(path: Path, changed: int) -> frozenset[str]:
    return frozenset(pq.read_schema(path).names)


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
