"""The tables of all runs, and of all their states."""

from collections import Counter
from collections.abc import Sequence

from runner.report.columns import columns
from runner.report.content import Section, Table
from runner.report.runs import RowsByTask, Run

_SHOWN = """run code strategy basis states noise p postselect details kinds error_per_state
    error_marginal state_yield discard_rate error_total error_pair error_pair_independent
    trace_distance first_order_total discard_proxy shots kept errors
    fixed_stabilizers qubits depth
    volume_per_state expected_volume_per_state run_id"""


def runs_section(runs: Sequence[Run], states: RowsByTask | None = None) -> Section:
    def kinds(run: Run) -> str:
        counts = Counter(row["kind"] for row in (states or {}).get(run["task_id"], []))
        return ", ".join(f"{count} {kind}" for kind, count in counts.items() if kind)

    rows = [
        {"run": run.number, "details": ", ".join(run.details), "kinds": kinds(run)}
        | {key: value for key, value in (run.device | run.row).items() if key != "config"}
        for run in runs
    ]
    note = (
        "Shards are added together. Unless listed, a run has three rounds, θ = π/2, the native "
        "schedule, CX gates, the protection objective, the cluster decoder and seed 0, and "
        "matching is correlated. Volume is qubits × two-qubit layers, discarded attempts "
        "included. The expected volume spares the rounds after a hard rejection. Without shots "
        "both rest on the discard proxy. The CSV has every column but "
        "config."
    )
    return Section("All runs", "", tables=[Table("runs", "", note, columns(_SHOWN), rows)])


def states_section(runs: Sequence[Run], states: RowsByTask) -> Section:
    rows = [
        {"run": run.number} | {key: run[key] for key in ("code", "strategy", "p")} | row
        for run in runs
        for row in states.get(run["task_id"], [])
    ]
    note = (
        "The chance that each state is wrong, where it was kept. A site is bare if a fault in "
        "preparing some other qubit of its logical operators goes uncaught."
    )
    shown = columns("run code strategy p state kind first_order kept errors error")
    return Section("Each state", "", tables=[Table("states", "", note, shown, rows)] * bool(rows))
