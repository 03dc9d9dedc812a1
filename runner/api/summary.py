"""The few lines that end a run, and the same as a notebook shows them."""

from contextlib import suppress
from html import escape
from pathlib import Path

from codes import InputError
from runner.analysis.infidelity import Infidelity
from runner.api.cautions import advice, breakdown
from runner.options.recorded import from_yaml
from runner.results.files import read_file
from runner.results.schemas import Row

TABLES = ("results", "devices", "states")  # whose rows `as_text` and `as_html` take

_HEADINGS = ["state", "kind", "first order", "sampled"]
_MOST_LINES = 48  # of states, in text


def summarise(row: Row, out: Path) -> str:
    """Of a run that is stored in `out`."""
    stored: dict[str, list[Row]] = {table: [] for table in TABLES[1:]}
    for table in stored:
        with suppress(InputError):
            stored[table] = read_file(out / table / f"{row['run_id']}.parquet", table).to_pylist()
    files = [f"results/{row['run_id']}.parquet", row["design_path"], row["circuit_path"]]
    if not Infidelity(row["theta"]).y_states:  # the stim circuit cannot hold these angles
        files.append(str(Path(row["circuit_path"]).with_suffix(".qasm")))
    lines = _labelled("Files", [str(out / name) for name in files])
    return "\n".join([as_text([row], *stored.values()), *lines])


def as_text(results: list[Row], devices: list[Row], states: list[Row]) -> str:
    (row,) = results
    lines = [f"  {name:<13} {text}" for name, text in _facts(row, devices, states).items()]
    cells = _state_cells(states[:_MOST_LINES])
    width = max(len(kind) for _, kind, *_ in cells)
    table = [
        f"{a:>5}  {b:<{width}}  {c:<11}  {' '.join(rest)}".rstrip() for a, b, c, *rest in cells
    ]
    if len(states) > _MOST_LINES:
        table.append(f"and {len(states) - _MOST_LINES:,} more, in the table `states`")
    return "\n".join([_title(row), *lines, *_labelled("States", table if states else [])])


def as_html(results: list[Row], devices: list[Row], states: list[Row]) -> str:
    def cells(tag: str, *texts: str) -> str:
        return "".join(f'<{tag} style="text-align:left">{escape(t)}</{tag}>' for t in texts)

    (row,), (headings, *body) = results, _state_cells(states)
    facts = [cells("th", k) + cells("td", v) for k, v in _facts(row, devices, states).items()]
    each = [cells("th", *headings), *(cells("td", *line) for line in body)]
    tables = ["".join(f"<tr>{line}</tr>" for line in lines) for lines in (facts, each)]
    inner = "".join(f"<table>{table}</table>" for table in tables)
    # Jupyter would set what stands between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(_title(row))}</b>{inner}</div>'


def _labelled(name: str, lines: list[str]) -> list[str]:
    return [f"  {'' if index else name:<13} {line}" for index, line in enumerate(lines)]


def _title(row: Row) -> str:
    return (
        f"{row['code']} [[{row['n']},{row['k']}]], {row['strategy']}, {row['noise']} noise at "
        f"p = {row['p']:g}, postselect={row['postselect']}, decoder={row['decoder']}"
    )


def _facts(row: Row, devices: list[Row], states: list[Row]) -> dict[str, str]:
    each, y_states = row["postselect"] == "each", Infidelity(row["theta"]).y_states
    labels = devices[0]["qubit_labels"] if devices else None
    origin = (
        "in qubit_map" if labels and from_yaml(row["config"])["qubit_map"] else "in your circuit"
    )
    lines = {
        "Design": _design(row, states, labels),
        "Qubits": labels
        and f"numbered as {origin} here and in the OpenQASM, and from 0 in other files",
        "Round": devices and _optional(devices[0], "read from {}", "round_source"),
        "Angle": None if y_states else _angles(row["theta"]),
        "Basis": _basis(row),
        "Device": "".join(map(_device, devices)),
        "First order": f"total {row['first_order_total']:.3e}, "
        f"correlated {row['first_order_correlated']:.2e}"
        + _optional(row, ", discard proxy {:.4f}", "discard_proxy")
        + (f"; {fault}" if (fault := breakdown(row)) else ""),
        "Sampled": f"{row['shots']:,} shots, {row['kept']:,} kept, {row['errors']:,} failed"
        if row["shots"]
        else "nothing (shots=0)",
        "Discard": _interval(row, "discard_rate", ".4f"),
        "State yield": _interval(row, "state_yield", ".4f") if each else None,
        "Error, block": _interval(row, "error_total", ".3e")
        or ("unknown: every shot was discarded" if row["shots"] else None),
        "Error, state": _interval(row, "error_marginal", ".3e"),
        "Two states": _pairs(row) if each else None,
        "Trace dist.": _optional(row, "{:.3e}", "trace_distance") * (not y_states),
        "Cost": f"{row['qubits']:,} qubits, depth {row['depth']}"
        + _optional(row, ", volume {:,.6g} per state", "volume_per_state")
        + _optional(row, ", expected {:,.6g}", "expected_volume_per_state"),
        "Advice": advice(row),
    }
    return {name: text for name, text in lines.items() if text}


def _angles(theta: list[float]) -> str:
    shown = [f"{angle:.6g}" for angle in (theta if len(set(theta)) > 1 else theta[:1])]
    return f"θ = {_brief(shown)}; the .qasm and .exact.stim files have the real rotations"


def _basis(row: Row) -> str | None:
    if not row["basis_changed"]:
        return None
    count = row.get("basis_cnots")
    size = "a CNOT circuit" if count is None else _plural(count, "logical CNOT")
    return f"differs from the code's by {size}, not applied or priced; basis=code keeps the code's"


def _pairs(row: Row) -> str | None:
    both = _interval(row, "error_pair", ".2e")
    return both and f"both wrong {both}, against {row['error_pair_independent']:.2e} if independent"


def _state_cells(states: list[Row]) -> list[list[str]]:
    lines = [
        [str(s["state"]), s["kind"], f"{s['first_order']:.3e}", _interval(s, "error", ".3e") or ""]
        for s in states
    ]
    width = len(_HEADINGS) - (not any(line[-1] for line in lines))
    return [line[:width] for line in [_HEADINGS, *lines]]


def _device(device: Row) -> str:
    parts = [f"gates={device['gates']}"] * (device["gates"] != "cx")
    parts += ["ZZ rotations"] * (device["rotation"] == "zz")
    parts.append(_optional(device, "bias {:g}", "bias"))
    if count := device["calibrated_parts"]:
        parts.append(f"{_plural(count, 'calibrated part')}, {len(device['bad_errors']):,} worse")
    if count := device["ignored_couplers"]:
        parts.append(f"{_plural(count, 'unused coupler')} ignored")
    if count := device["ignored_1q"]:
        parts.append(f"{_plural(count, 'unused 1q rate')} ignored")
    if count := device["unmapped_parts"]:
        parts.append(f"{_plural(count, 'part')} outside qubit_map left out")
    return ", ".join(filter(None, parts))


def _plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def _design(row: Row, states: list[Row], labels: list[int] | None) -> str:
    parts = [_plural(row["states"], "state")]
    if not row["basis_changed"]:
        parts[0] += f" on logicals {_brief(row['logicals'])}"
    if row["hooks"]:
        parts.append(_plural(row["hooks"], "hook"))
    if len(row["sites"]):
        bare = sum(state["kind"] == "bare" for state in states)
        sites = [labels[site] for site in row["sites"]] if labels else row["sites"]
        parts.append(f"sites {_brief(sites)}" + f" ({bare} bare)" * bool(bare))
    parts += [f"{row['bell_pairs']} Bell pairs", f"{row['fixed_stabilizers']} fixed stabilizers"]
    if count := row.get("encoder_gates"):
        parts.append(f"{_plural(count, 'CX gate')} between data qubits")
    if row["exhaustive"] is False:
        parts.append("best found by a partial search")
    return ", ".join(parts)


def _brief(values: list[int] | list[str]) -> str:
    return " ".join(map(str, values[:12])) + " …" * (len(values) > 12)


def _optional(row: Row, template: str, column: str) -> str:
    return "" if row.get(column) is None else template.format(row[column])


def _interval(row: Row, column: str, style: str) -> str | None:
    if row.get(column) is None:
        return None
    return (
        f"{row[column]:{style}}  [{row[f'{column}_low']:{style}}, {row[f'{column}_high']:{style}}]"
    )
