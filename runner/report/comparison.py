"""The paper's tables, each row followed by the runs that have its settings."""

from collections.abc import Sequence

from runner.report import paper_numbers as paper
from runner.report.columns import columns
from runner.report.content import Section, Table
from runner.report.matching import matches
from runner.report.paper_numbers import Entry, Result
from runner.report.runs import Run
from runner.results.store import Row

# Shown for our runs alone, where the paper's number cannot be read without them.
_CONTEXT = {"general-k": "error_marginal discard_rate", "surface-comparison": "depth"}


def comparison_section(runs: Sequence[Run]) -> Section:
    tables = [_table(result, runs) for result in paper.RESULTS]
    text = (
        f"A row of {paper.PAPER} appears only above runs with its code, schedule, gates, noise, "
        "angle, rounds, post-selection, strategy and objective."
    )
    missing = [
        result.preset for result, table in zip(paper.RESULTS, tables, strict=True) if not table.rows
    ]
    if missing:
        text += f" No run here matches the results of experiment={', '.join(missing)}."
    return Section(
        "Comparison with the paper", text, tables=[table for table in tables if table.rows]
    )


def _table(result: Result, runs: Sequence[Run]) -> Table:
    quantities = [*result.entries[0].values, *_CONTEXT.get(result.name, "").split()]
    settings = ["rounds"]
    settings += ["postselect"] * (len(result.entries[0].postselect) > 1)
    settings += ["decoder"] * any(quantity.startswith("error") for quantity in quantities)
    shown = columns(" ".join(["code states p source run", *settings, *quantities, "details"]))
    rows, absent = [], 0
    for entry in result.entries:
        ours = [_our_row(run, entry, settings + quantities) for run in runs if matches(run, entry)]
        rows += [_setup(entry, "paper") | entry.values, *ours] if ours else []
        absent += not ours
    note = result.note
    if absent:
        note += f" No run here matches {absent} of its rows; experiment={result.preset} runs them."
    return Table(f"paper_{result.name}", result.title, note, shown, rows)


def _setup(entry: Entry, source: str) -> Row:
    return {"code": entry.code, "states": entry.states, "p": entry.p, "source": source}


def _our_row(run: Run, entry: Entry, keys: list[str]) -> Row:
    total, correlated = run["first_order_total"], run["first_order_correlated"]
    copies = paper.SURFACE_PATCHES if entry.code == "surface" else 1
    values = run.row | {
        "total_over_p": total / run["p"],
        "total_per_state_over_p": total / run["p"] / run["states"],
        "correlated_over_p": correlated / run["p"],
        "correlated_per_state_over_p": correlated / run["p"] / run["states"],
        "correlated_share": correlated / total if total else None,
        # Without shots the volume rests on the proxy, and the paper's does not.
        "volume_four_states": copies * run["volume"] if run["kept"] else None,
        "qubits_four_states": copies * run["qubits"],
        "decoder": run["decoder"] + ", correlated" * bool(run.options.get("decoder.correlated")),
    }
    names = [name for key in keys for name in (key, f"{key}_low", f"{key}_high") if name in values]
    details = [word for word in run.details if word.partition("=")[0] not in keys]
    return (
        _setup(entry, "ours")
        | {"run": run.number, "run_id": run["run_id"]}
        | {name: values[name] for name in names}
        | {"details": ", ".join(details)}
    )
