"""One table's rows as a Parquet file, and back. A results file has its counts in its footer."""

import json
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from codes import InputError
from runner.results import ledger
from runner.results.ledger import Ledger
from runner.results.schemas import FORMAT_VERSION, SCHEMAS
from runner.sampling.counts import Counts

Row = dict[str, Any]


class DamagedError(InputError):
    """A file that cannot be read as one of its table's."""


class RunFile(NamedTuple):
    path: Path
    row: Row
    sittings: Ledger | None  # None if the footer is gone, as after saving the file again
    traced: bool  # whether the file itself names its sittings, which format 1 does not

    @property
    def renamed(self) -> bool:
        return self.path.stem != self.row["run_id"]


def to_parquet(table: str, rows: list[Row], counts: Counts | Ledger | None = None) -> bytes:
    """`counts` go in the file's footer, so that they and their row change in one step."""
    schema = SCHEMAS[table]
    if unknown := {key for row in rows[:1] for key in row} - set(schema.names):
        raise KeyError(f"{table} has no columns {sorted(unknown)}")
    footer = {"format_version": str(FORMAT_VERSION)}
    if isinstance(counts, Counts):
        footer["counts"] = json.dumps(counts.custom)
    elif counts is not None:
        footer["sittings"] = ledger.to_json(counts)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, schema, write_page_checksum=True) as writer:
        writer.write_table(pa.Table.from_pylist(rows, schema))
        writer.add_key_value_metadata(footer)
    return sink.getvalue().to_pybytes()


def read_file(path: Path, table: str) -> pa.Table:
    return _read(path, table)[0]


def read_run_file(path: Path) -> RunFile:
    content, footer = _read(path, "results")
    try:
        (row,) = content.to_pylist()
        if None in (row["run_id"], row["task_id"], row["shots"]):
            raise ValueError(row)
        if b"sittings" in footer:
            return RunFile(path, row, ledger.from_json(footer[b"sittings"]), True)
        if b"counts" not in footer:
            return RunFile(path, row, None, False)
        custom = Counter(dict(json.loads(footer[b"counts"])))
    except (ValueError, TypeError) as error:
        raise _damaged(path, "results") from error
    counts = Counts(row["shots"], row["seconds_sampling"] or 0.0, custom)
    return RunFile(path, row, ledger.union({lineage(row): counts}), False)


def lineage(row: Row) -> str:
    """What a run's copies share and other runs lack: a resume keeps the first `seconds_design`."""
    return f"{row['run_id']} {row['seconds_design']!r}"


def _read(path: Path, table: str) -> tuple[pa.Table, dict[bytes, bytes]]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            footer = file.metadata.metadata or {}
            version = int(footer.get(b"format_version", FORMAT_VERSION))
            content = file.read(use_threads=False)
        if version <= FORMAT_VERSION:
            return content.select(SCHEMAS[table].names).cast(SCHEMAS[table]), footer
    except (OSError, KeyError, ValueError, pa.ArrowException) as error:
        raise _damaged(path, table) from error
    raise InputError(f"{path} has format version {version}; upgrade this tool to read it.")


def _damaged(path: Path, table: str) -> DamagedError:
    return DamagedError(f"{path} is damaged, or is not one of this tool's {table} files.")
