"""The rows that describe a design, its analysis and its counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from codes import gf2
from runner.analysis.first_order import Pattern
from runner.circuit.program import Program
from runner.design.model import Design
from runner.design.task import Candidate, Search
from runner.digest import digest
from runner.noise import Device
from runner.results.rates import derived_columns, state_columns
from runner.results.schemas import Row
from runner.sampling.counts import STATE_SUMS, Counts
from runner.sampling.soft import THRESHOLDS

Budget = dict[tuple[Pattern, str, int], float]

_PER_ATTEMPT = ("states", "volume_injection", "volume_growth", "volume_rejected")


def design_columns(search: Search) -> Row:
    design = search.design
    return {
        "n": design.code.n,
        "k": design.code.k,
        "states": design.states,
        "logicals": design.logicals,
        "sites": design.sites,
        "bell_pairs": len(design.bell_pairs),
        "hooks": len(design.hooks),
        "fixed_stabilizers": len(design.fixed_stabilizers),
        "protected_qubits": design.protected_qubits,
        "basis_changed": design.basis_changed,
        "exhaustive": search.exhaustive,
    }


def layout_rows(design: Design) -> list[Row]:
    code, fixed, x_count = design.code, design.fixed_stabilizers, len(design.code.hx)
    fixed_x, fixed_z = fixed[fixed < x_count], fixed[fixed >= x_count] - x_count
    return [
        {
            "bases": design.bases,
            "torus": code.torus,
            "surface_distance": code.surface_distance,
            "bell_pairs": design.bell_pairs,
            "hooks": [(hook.a, hook.b) for hook in design.hooks],
            "hook_checks": [hook.check - x_count for hook in design.hooks],
            "fixed_x": fixed_x.tolist(),
            "fixed_z": fixed_z.tolist(),
            "fixed_x_supports": gf2.supports(design.fixed_supports[0]),
            "fixed_z_supports": gf2.supports(design.fixed_supports[1]),
        }
    ]


def device_columns(program: Program, device: Device) -> Row:
    parts = device.used_parts(program.ops)
    return {
        "gates": device.gates,
        "rotation": program.design.rotation if program.design.hooks else None,
        "bias": device.bias,
        "calibration": digest(parts) if parts else None,
    }


def device_rows(program: Program, device: Device) -> list[Row]:
    code, parts = program.design.code, device.used_parts(program.ops)
    bad = [part for part in parts if part.rate > device.rates.of(part.source)]
    return [
        {
            **device_columns(program, device),
            "calibrated_parts": len(parts),
            "ignored_couplers": device.unused_couplers(program.ops),
            "ignored_1q": sum(part.source == "1q" for part in set(device.parts) - set(parts))
            + sum(operation == "1q" for operation, _ in device.chip.dead),
            "unmapped_parts": device.chip.unmapped,
            "x_checks": len(code.hx),
            "qubit_labels": device.chip.labels or code.qubit_labels,
            "round_source": code.round_source,
            "bad_operations": [part.source for part in bad],
            "bad_qubits": [part.qubits for part in bad],
            "bad_errors": [part.rate for part in bad],
        }
    ]


def candidate_rows(search: Search, scale: float) -> list[Row]:
    """`scale` is the run's noise strength over the one that the search used."""
    return [scaled(candidate, scale)._asdict() for candidate in search.candidates]


def scaled(candidate: Candidate, scale: float) -> Candidate:
    return candidate._replace(
        first_order_total=candidate.first_order_total * scale,
        first_order_correlated=candidate.first_order_correlated * scale,
    )


def budget_rows(design: Design, budget: Budget) -> list[Row]:
    labels = design.logicals
    return [
        {"logicals": _label(pattern, labels), "source": source, "round": number, "first_order": p}
        for (pattern, source, number), p in sorted(budget.items())
    ]


def pattern_rows(design: Design, budget: Budget, counts: Counts) -> list[Row]:
    first_order: dict[Pattern, float] = defaultdict(float)
    for (pattern, _, _), p in budget.items():
        first_order[pattern] += p
    return labelled_pattern_rows(design.logicals, first_order, counts)


def labelled_pattern_rows(
    labels: Sequence[int], first_order: dict[Pattern, float] | None, counts: Counts
) -> list[Row]:
    seen = counts.patterns
    return [
        {
            "logicals": _label(pattern, labels),
            "first_order": None if first_order is None else first_order.get(pattern, 0.0),
            "errors": seen.get(pattern, 0) if counts.shots and pattern else None,
        }
        for pattern in sorted({*(first_order or ()), *seen}, key=lambda p: (len(p), p))
    ]


def state_rows(
    labels: Sequence[int],
    kinds: Sequence[str | None],
    first_order: Sequence[float | None],
    sums: Sequence[Row] | None,
    y_states: bool,
) -> list[Row]:
    """`sums` has each state's columns that add, and is None without shots."""
    return [
        {"state": state, "logical": label, "kind": kinds[state], "first_order": first_order[state]}
        | (state_columns(sums[state], y_states) if sums else dict.fromkeys(STATE_SUMS))
        for state, label in enumerate(labels)
    ]


def by_logical(patterns: list[Row], column: str) -> Counter[int]:
    """A column of `patterns`, summed over the patterns that hold each logical qubit."""
    sums: Counter[int] = Counter()
    for row in patterns:
        for label in row["logicals"] or ():
            sums[label] += row[column] or 0
    return sums


def counted_columns(
    row: Row, counts: Counts, grade: int, expected_acceptance: float | None = None
) -> Row:
    """The sums and rates at a threshold, for a run with this row's states and volumes."""
    columns = {name: row[name] for name in _PER_ATTEMPT} | {"shots": counts.shots}
    if counts.shots:
        columns |= counts.sums(grade, row["states"])
    return columns | derived_columns(columns, expected_acceptance)


def threshold_rows(row: Row, counts: Counts, grade: int) -> list[Row]:
    return [
        {"risk_threshold": threshold, "operating_point": level == grade}
        | counted_columns(row, counts, level)
        for level, threshold in enumerate(THRESHOLDS.tolist())
        if counts.shots
    ]


def grade_of(threshold: float | None) -> int:
    """The nearest on the grid, whose last digits can differ between machines."""
    if threshold == np.inf:
        return len(THRESHOLDS) - 1
    return int(np.abs(THRESHOLDS - (threshold or 0)).argmin())


def _label(pattern: Pattern, labels: Sequence[int]) -> list[int] | None:
    return sorted(labels[state] for state in pattern) or None
