"""The runs of several folders by task, with every sampled shot in exactly one contribution."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from runner.results.batches import total
from runner.results.files import DamagedError, RunFile, read_run_file, shared_by_copies, table_files
from runner.results.tables import grade_of
from runner.sampling.counts import Counts


class Contribution(NamedTuple):
    """What one results file adds to its task."""

    file: RunFile
    counts: Counts | None  # None where only the row's own totals are known

    @property
    def whole(self) -> bool:
        return self.counts is None or self.counts.shots == self.file.row["shots"]


def gather(roots: Sequence[Path]) -> list[list[Contribution]]:
    tasks = defaultdict(list)
    for file in _run_files(roots):
        tasks[file.row["task_id"]].append(file)
    return [_contributions(_distinct(_one_threshold(tasks[task]))) for task in sorted(tasks)]


def skip(error: DamagedError) -> None:
    warnings.warn(f"{error} It is left out; restore it from a copy, or delete it.", stacklevel=2)


def _run_files(roots: Sequence[Path]) -> Iterator[RunFile]:
    for root in roots:
        for path in table_files(root, "results"):
            try:
                yield read_run_file(path)
            except DamagedError as error:
                skip(error)


def _one_threshold(files: list[RunFile]) -> list[RunFile]:
    """Shots that were accepted by different rules do not add."""
    grades = [grade_of(file.row["risk_threshold"]) for file in files]
    shots: Counter[int] = Counter()
    for file, grade in zip(files, grades, strict=True):
        shots[grade] += file.row["shots"]
    usual, kept = shots.most_common(1)[0][0], []
    for file, grade in zip(files, grades, strict=True):
        if grade == usual:
            kept.append(file)
        elif file.row["shots"]:
            warnings.warn(
                f"{file.path} has another risk threshold than the other shards of its task, and "
                f"its {file.row['shots']:,} shots are left out. Read it by itself.",
                stacklevel=2,
            )
    return kept


def _distinct(files: list[RunFile]) -> list[RunFile]:
    """Largest first. Without batches to go by, one copy of a run stands for all its copies."""
    files = sorted(files, key=lambda f: (-f.row["shots"], not f.has_ids, f.renamed))
    largest: dict[str, RunFile] = {}
    kept = []
    for file in files:
        first = largest.setdefault(shared_by_copies(file.row), file)
        if first is file or (first.has_ids and file.has_ids):
            kept.append(file)
        elif file.row["shots"] and file.row != first.row:
            warnings.warn(
                f"There are two different files of run {file.row['run_id']}. {file.path} is taken "
                f"for an earlier copy of {first.path}, and only the latter is counted.",
                stacklevel=2,
            )
    return kept


def _contributions(files: list[RunFile]) -> list[Contribution]:
    """A batch goes to the file that has followed it furthest."""
    furthest: dict[str, tuple[int, int]] = {}
    for index, file in enumerate(files):
        for name, counts in (file.batches or {}).items():
            if counts.shots > furthest.get(name, (0, 0))[0]:
                furthest[name] = counts.shots, index
    contributions, runs = [], set()
    for index, file in enumerate(files):
        own = {k: c for k, c in (file.batches or {}).items() if furthest.get(k) == (c.shots, index)}
        contribution = Contribution(file, None if file.batches is None else total(own))
        # A shard without shots is a shard too.
        if (
            own
            or (file.row["shots"] and contribution.counts is None)
            or file.row["run_id"] not in runs
        ):
            contributions.append(contribution)
            runs.add(file.row["run_id"])
    return contributions
