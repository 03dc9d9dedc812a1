"""One table's rows as a Parquet file, and back. A results file has its counts in its footer."""

import json
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from codes import InputError
from runner.installed import FORMAT_VERSION
from runner.results import batches
from runner.results.added_columns import implied
from runner.results.batches import Batches
from runner.results.schemas import ADDED, SCHEMAS, Row
from runner.sampling.counts import Counts

Footer = dict[bytes, bytes]

# The footer's keys. Format 1 has the plain total, and later formats have the batches.
_VERSION, _TOTAL, _BATCHES = b"format_version", b"counts", b"sittings"


class DamagedError(InputError):
    """A file that cannot be read as one of its table's."""


class RunFile(NamedTuple):
    path: Path
    row: Row
    batches: Batches | None  # None if the footer is gone, as after saving the file again
    has_ids: bool  # whether the file itself names its batches, which format 1 does not

    @property
    def renamed(self) -> bool:
        return self.path.stem != self.row["run_id"]


def table_files(root: Path, table: str) -> list[Path]:
    """In the order in which pandas reads them, and without the hidden ones that it skips."""
    return sorted((root / table).glob("[!._]*.parquet"))


def to_parquet(table: str, rows: list[Row], counts: Counts | Batches | None = None) -> bytes:
    """`counts` go in the file's footer, so that they and their row change in one step."""
    schema = SCHEMAS[table]
    if unknown := {key for row in rows[:1] for key in row} - set(schema.names):
        raise KeyError(f"{table} has no columns {sorted(unknown)}")
    footer = {}
    if isinstance(counts, Counts):
        footer[_TOTAL] = json.dumps(counts.custom).encode()
    elif counts is not None:
        footer[_BATCHES] = batches.to_json(counts).encode()
    return _encode(pa.Table.from_pylist(rows, schema), footer)


def read_file(path: Path, table: str) -> pa.Table:
    """With today's columns, whatever the file's format."""
    return _read(path, table)[0].select(SCHEMAS[table].names)


def upgraded(path: Path, table: str) -> bytes:
    """The same file with today's columns. Its footer stays, and so does any column of a user's."""
    content, footer = _read(path, table)
    return _encode(content, {key: footer[key] for key in footer if key != b"ARROW:schema"})


def read_run_file(path: Path) -> RunFile:
    content, footer = _read(path, "results")
    try:
        (row,) = content.select(SCHEMAS["results"].names).to_pylist()
        if None in (row["run_id"], row["task_id"], row["shots"]):
            raise ValueError(row)
        if _BATCHES in footer:
            return RunFile(path, row, batches.from_json(footer[_BATCHES]), True)
        if _TOTAL not in footer:
            return RunFile(path, row, None, False)
        custom = Counter(dict(json.loads(footer[_TOTAL])))
    except (ValueError, TypeError) as error:
        raise _damaged(path, "results") from error
    counts = Counts(row["shots"], row["seconds_sampling"] or 0.0, custom)
    return RunFile(path, row, batches.union({shared_by_copies(row): counts}), False)


def shared_by_copies(row: Row) -> str:
    """What a run's copies share and other runs lack: a resume keeps the first `seconds_design`."""
    return f"{row['run_id']} {row['seconds_design']!r}"


def _encode(content: pa.Table, footer: Footer) -> bytes:
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, content.schema, write_page_checksum=True) as writer:
        writer.write_table(content)
        writer.add_key_value_metadata(footer | {_VERSION: str(FORMAT_VERSION).encode()})
    return sink.getvalue().to_pybytes()


def _read(path: Path, table: str) -> tuple[pa.Table, Footer]:
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            footer = file.metadata.metadata or {}
            version = int(footer.get(_VERSION, FORMAT_VERSION))
            content = file.read(use_threads=False)
        if version <= FORMAT_VERSION:
            return _with_todays_columns(content, path, table), footer
    except (OSError, KeyError, ValueError, pa.ArrowException) as error:
        raise _damaged(path, table) from error
    raise InputError(f"{path} has format version {version}; upgrade this tool to read it.")


def _with_todays_columns(content: pa.Table, path: Path, table: str) -> pa.Table:
    """The table's own columns come first, and then any others that the file has."""
    schema = SCHEMAS[table]
    if lacking := [name for name in ADDED.get(table, ()) if name not in content.column_names]:
        rows = [implied(table, row, partial(_sibling, path, row)) for row in content.to_pylist()]
        for field in map(schema.field, lacking):
            values = pa.array([row.get(field.name) for row in rows], field.type)
            content = content.append_column(field, values)
    own = content.select(schema.names).cast(schema)
    for name in content.column_names:
        own = own if name in schema.names else own.append_column(name, content[name])
    return own


def _sibling(path: Path, row: Row, table: str) -> list[Row]:
    with suppress(InputError):
        return read_file(path.parents[1] / table / f"{row['run_id']}.parquet", table).to_pylist()
    return []


def _damaged(path: Path, table: str) -> DamagedError:
    return DamagedError(f"{path} is damaged, or is not one of this tool's {table} files.")
