"""From results folders to their report."""

import os
import warnings
from collections import Counter
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from codes import InputError
from runner.report.comparison import comparison_section
from runner.report.content import Section
from runner.report.figures.angles import angles_section
from runner.report.figures.breakdown import breakdown_section
from runner.report.figures.headline import headline_section
from runner.report.figures.layout import layout_section
from runner.report.figures.objectives import compare_objectives, objectives_section
from runner.report.figures.scaling import scaling_section
from runner.report.figures.style import render
from runner.report.figures.tradeoff import tradeoff_section
from runner.report.folder import replace_files, to_csv
from runner.report.page import render_page
from runner.report.run_table import runs_section, states_section
from runner.report.runs import Run, load_runs, rows_by_task
from runner.results.store import Row
from runner.sampling.intervals import LIKELIHOOD_FACTOR

MOST_FIGURES = 36
_CSV_ONLY = ("curves", "patterns", "budgets", "layouts")

_CONVENTIONS = (
    "Error rates are among kept attempts. “Total / states” is the chance that any state is wrong, "
    "divided by the number of states, as in arXiv:2604.05126; it is below the chance that a given "
    "state is wrong when states fail together. An interval holds the rates that are at least "
    f"1/{LIKELIHOOD_FACTOR} as likely as the best. Where no failure was seen, the upper limit is "
    "shown. A dash means not measured. A first-order figure is a sum of fault rates, and a "
    "probability only while it is small."
)
_NUMBERING = (
    " For a code from a memory circuit, figures use that circuit's numbers for the qubits, and "
    "under a qubit_map the device's. The CSV files count from 0, data qubits first: their qubit i "
    "is the figures' qubit_labels[i], which runs.csv lists."
)


def write_report(
    out: str | Path | Iterable[str | Path] = "outputs",
    *more: str | Path,
    figures: int = MOST_FIGURES,
    to: str | Path | None = None,
) -> Path:
    """Report on one results folder or several, and return the page's path.

    It is written in the folder `to`, or else in report/ of the first, with at most `figures`
    figures a section.
    """
    if figures < 0:
        raise InputError(f"The number of figures cannot be {figures}; use 0 or more.")
    given = [out] if isinstance(out, str | os.PathLike) else out
    if not (roots := [Path(folder).expanduser() for folder in (*given, *more)]):
        raise InputError("Name at least one results folder.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        runs = load_runs(roots)
        sections, data = _contents(roots, runs) if runs else ([], {})
    # Whoever is handed the page must learn of missing counts too.
    problems = list(dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning))
    for problem in problems:
        warnings.warn(problem, stacklevel=2)
    sections = [_limited(section, figures) for section in sections]

    files = {f"tables/{name}.csv": to_csv(rows) for name, rows in data.items() if rows}
    linked = list(files)
    for section in sections:
        files |= {f"tables/{table.name}.csv": to_csv(table.rows) for table in section.tables}
        for plot in section.plots:
            files |= {f"figures/{plot.name}.{kind}": image for kind, image in render(plot).items()}
    introduction = (
        f"{len(runs):,} run{'s' * (len(runs) > 1)}. {_CONVENTIONS}"
        if runs
        else "This folder holds no runs yet. Make one with python -m runner."
    )
    if any(run.device.get("qubit_labels") for run in runs):
        introduction += _NUMBERING
    files["index.html"] = render_page(introduction, sections, files, linked, problems).encode()
    target = roots[0] / "report" if to is None else Path(to).expanduser()
    replace_files(target, files)
    return target / "index.html"


def _contents(roots: list[Path], runs: list[Run]) -> tuple[list[Section], dict[str, list[Row]]]:
    """The sections, and the tables that go only to CSV."""
    tables = {name: rows_by_task(roots, name) for name in _CSV_ONLY}
    curves, patterns, budgets, layouts = tables.values()
    states = rows_by_task(roots, "states")
    # The largest table by far, and of use only with both objectives.
    both = len({run["objective"] for run in runs}) > 1
    objectives = compare_objectives(runs, rows_by_task(roots, "candidates") if both else {})
    data = {name: list(chain(*table.values())) for name, table in tables.items()}
    data["objectives"] = [row for _, rows in objectives for row in rows]
    sections = [
        runs_section(runs, states),
        headline_section(runs, curves),
        comparison_section(runs),
        scaling_section(runs),
        angles_section(runs),
        tradeoff_section(runs, curves),
        breakdown_section(runs, patterns, budgets),
        objectives_section(objectives),
        layout_section(runs, layouts, states),
        states_section(runs, states),
    ]
    return [section for section in sections if section.plots or section.tables], data


def _limited(section: Section, most: int) -> Section:
    """At most `most` plots, under names that differ."""
    seen: Counter[str] = Counter()
    plots = []
    for plot in section.plots[:most]:
        seen[plot.name] += 1
        plots.append(plot._replace(name=plot.name + f"_{seen[plot.name]}" * (seen[plot.name] > 1)))
    total = len(section.plots)
    more = f" This shows {most} of {total} figures; --figures {total} draws them all."
    return section._replace(plots=plots, text=section.text + more * (total > most))
