"""The rows that each file adds to a table: as stored, or else from the counts in its footer."""

from contextlib import suppress

from codes import InputError
from runner.analysis.infidelity import Infidelity
from runner.design.storage import read_search
from runner.results import tables
from runner.results.files import DamagedError, RunFile, read_file
from runner.results.gather import Contribution, skip
from runner.results.schemas import Row
from runner.sampling.counts import STATE_SUMS


def rows_of_task(table: str, contributions: list[Contribution]) -> list[list[Row]]:
    if table == "results":
        return [[_result(contribution)] for contribution in contributions]
    stored = [_stored(table, contribution.file) for contribution in contributions]
    # The columns that sampling does not change are the same in every contribution.
    model = next((rows for rows in stored if rows is not None), None)
    shards = []
    for contribution, rows in zip(contributions, stored, strict=True):
        if table in _RECOUNT and (rows is None or not _current(table, contribution, rows)):
            rows = _RECOUNT[table](contribution, model)
        keys = {key: contribution.file.row[key] for key in ("run_id", "task_id")}
        shards.append([row | keys for row in rows or ()])
    return shards


def _stored(table: str, file: RunFile) -> list[Row] | None:
    """The file of the same name. A renamed copy may have only its original's."""
    names = [file.path.name] + [f"{file.row['run_id']}.parquet"] * bool(file.batches)
    for name in dict.fromkeys(names):
        if (path := file.path.parent.parent / table / name).exists():
            try:
                return read_file(path, table).to_pylist()
            except DamagedError as error:
                skip(error)
    return None


def _current(table: str, contribution: Contribution, rows: list[Row]) -> bool:
    """A kill between two writes leaves a table behind the results file."""
    if contribution.counts is None:
        return True
    if not contribution.whole or contribution.file.renamed:
        return False
    if table == "patterns":
        return sum(row["errors"] or 0 for row in rows) == sum(contribution.counts.patterns.values())
    if table == "curves":
        return bool(rows) and rows[0]["shots"] == contribution.file.row["shots"]
    return sum(row["kept"] or 0 for row in rows) == (contribution.file.row["kept_states"] or 0)


def _result(contribution: Contribution) -> Row:
    """Only its counts need be right, as a part of a file is always added to another file."""
    row, counts = contribution.file.row, contribution.counts
    if counts is None or contribution.whole:
        return row
    sums = counts.sums(tables.grade_of(row["risk_threshold"]), row["states"])
    return row | sums | {"seconds_sampling": counts.seconds}


def _patterns(contribution: Contribution, model: list[Row] | None) -> list[Row]:
    labels = contribution.file.row["logicals"]
    if contribution.counts is None or not labels:
        return []
    first_order = {
        tuple(sorted(map(labels.index, row["logicals"] or ()))): row["first_order"]
        for row in model or ()
        if row["first_order"]
    }
    return tables.labelled_pattern_rows(
        labels, None if model is None else first_order, contribution.counts
    )


def _curves(contribution: Contribution, model: list[Row] | None) -> list[Row]:
    row = contribution.file.row
    if contribution.counts is None or row["risk_threshold"] is None:
        return []
    return tables.threshold_rows(row, contribution.counts, tables.grade_of(row["risk_threshold"]))


def _states(contribution: Contribution, model: list[Row] | None) -> list[Row]:
    """Format 1 has no such table, and it follows from the patterns and the design."""
    row = _result(contribution)
    if not (labels := row["logicals"]):
        return []
    (patterns,) = rows_of_task("patterns", [contribution])
    if model:
        kinds, first_order = ([state[key] for state in model] for key in ("kind", "first_order"))
    else:
        # A rate that is not split by state, or is unknown, cannot be shared out.
        split = all(p["logicals"] and p["first_order"] is not None for p in patterns)
        known = split and (bool(patterns) or not row["first_order_total"])
        rates = tables.by_logical(patterns, "first_order")
        kinds, first_order = (
            _kinds(contribution.file),
            [rates[i] if known else None for i in labels],
        )
    sums = _state_sums(contribution, patterns) if row["shots"] else None
    return tables.state_rows(labels, kinds, first_order, sums, Infidelity(row["theta"]).y_states)


def _state_sums(contribution: Contribution, patterns: list[Row]) -> list[Row] | None:
    row = contribution.file.row
    if contribution.counts is not None:
        return contribution.counts.state_sums(tables.grade_of(row["risk_threshold"]), row["states"])
    # Without its footer, only drawn failures under a rule for whole blocks can be recovered.
    simple = row["kept_states"] == row["kept"] * row["states"] and row["infidelity_sum"] is None
    if not simple or sum(pattern["errors"] or 0 for pattern in patterns) != row["errors"]:
        return None
    errors, blank = tables.by_logical(patterns, "errors"), dict.fromkeys(STATE_SUMS)
    return [blank | {"kept": row["kept"], "errors": errors[label]} for label in row["logicals"]]


def _kinds(file: RunFile) -> list[str | None]:
    row = file.row
    with suppress(InputError):
        search = read_search(file.path.parent.parent / (row["design_path"] or ""))
        # In format 1, merged folders can hold another design under that name.
        columns = tables.design_columns(search).items()
        if all(row[key] == (list(v) if isinstance(v, tuple) else v) for key, v in columns):
            return list(search.design.kinds)
    return ["hook" if state < (row["hooks"] or 0) else None for state in range(row["states"])]


_RECOUNT = {"patterns": _patterns, "curves": _curves, "states": _states}
