"""The few lines that end a run."""

from pathlib import Path

from runner.results.store import Row


def summarise(row: Row, out: Path) -> str:
    lines = {
        "Design": _design(row),
        "Basis": "changed by a CNOT circuit, taken as free; the design file has the matrix"
        if row["basis_changed"]
        else None,
        "First order": f"total {row['first_order_total']:.3e}, "
        f"correlated {row['first_order_correlated']:.2e}"
        + _optional(row, ", discard proxy {:.4f}", "discard_proxy"),
        "Sampled": f"{row['shots']:,} shots, {row['kept']:,} kept, {row['errors']:,} failed"
        if row["shots"]
        else "nothing (shots=0)",
        "Discard": _interval(row, "discard_rate", ".4f"),
        "Error, block": _interval(row, "error_total", ".3e")
        or ("unknown: every shot was discarded" if row["shots"] else None),
        "Error, state": _interval(row, "error_marginal", ".3e"),
        "Cost": f"{row['qubits']:,} qubits, depth {row['depth']}"
        + _optional(row, ", volume {:,.6g} per state", "volume_per_state"),
        "Files": out / "results" / f"{row['run_id']}.parquet",
        "": out / row["design_path"],
        " ": out / row["circuit_path"],
    }
    title = (
        f"{row['code']} [[{row['n']},{row['k']}]], {row['strategy']}, {row['noise']} noise at "
        f"p = {row['p']:g}, postselect={row['postselect']}, decoder={row['decoder']}"
    )
    return "\n".join([title, *(f"  {name:<13} {text}" for name, text in lines.items() if text)])


def _design(row: Row) -> str:
    parts = [f"{row['states']} state" + "s" * (row["states"] > 1)]
    if not row["basis_changed"]:
        parts[0] += f" on logicals {_brief(row['logicals'])}"
    parts.append(f"{row['hooks']} hooks" if row["hooks"] else f"sites {_brief(row['sites'])}")
    parts += [f"{row['bell_pairs']} Bell pairs", f"{row['fixed_stabilizers']} fixed stabilizers"]
    if row["exhaustive"] is False:
        parts.append("best found by a partial search")
    return ", ".join(parts)


def _brief(values: list[int]) -> str:
    return " ".join(map(str, values[:12])) + " …" * (len(values) > 12)


def _optional(row: Row, template: str, column: str) -> str:
    return "" if row.get(column) is None else template.format(row[column])


def _interval(row: Row, column: str, style: str) -> str | None:
    if row.get(column) is None:
        return None
    return (
        f"{row[column]:{style}}  [{row[f'{column}_low']:{style}}, {row[f'{column}_high']:{style}}]"
    )
