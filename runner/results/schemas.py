"""One explicit schema per table, so that a folder of files always loads as one frame."""

from typing import Any

import pyarrow as pa

Row = dict[str, Any]


_INT, _FLOAT, _TEXT, _BOOL = pa.int64(), pa.float64(), pa.string(), pa.bool_()
_INTS = pa.list_(_INT)


def _columns(kind: pa.DataType, names: str) -> list[pa.Field]:
    return [pa.field(name, kind) for name in names.split()]


_KEYS = _columns(_TEXT, "run_id task_id")
_SAMPLED = [
    *_columns(_INT, "shots kept errors errors_correlated wrong_states wrong_states_squared"),
    *_columns(_FLOAT, "discard_rate discard_rate_low discard_rate_high"),
    *_columns(_FLOAT, "error_total error_total_low error_total_high"),
    *_columns(_FLOAT, "error_correlated error_per_state"),
    *_columns(_FLOAT, "error_marginal error_marginal_low error_marginal_high"),
]
_VOLUME = [
    *_columns(_INT, "volume_injection volume_growth"),
    *_columns(_FLOAT, "volume volume_per_state"),
]
_DEVICE = [
    *_columns(_TEXT, "gates rotation"),
    pa.field("bias", _FLOAT),
    pa.field("calibration", _TEXT),  # a hash of the parts that have rates of their own
]
DEVICE_COLUMNS = [column.name for column in _DEVICE]

SCHEMAS = {
    "results": pa.schema(
        [
            *_KEYS,
            ("shard", _INT),
            ("version", _TEXT),
            ("format_version", _INT),
            *_columns(_TEXT, "config design_path circuit_path code"),
            *_columns(_INT, "n k"),
            *_columns(_TEXT, "schedule noise"),
            *_columns(_FLOAT, "p p_init p_meas p_idle p_1q p_2q p_wait"),
            *_columns(_TEXT, "strategy objective decoder postselect"),
            *_columns(_FLOAT, "max_discard risk_threshold"),
            ("theta", pa.list_(_FLOAT)),
            *_columns(_INT, "rounds seed states"),
            *_columns(_INTS, "logicals sites"),
            *_columns(_INT, "bell_pairs hooks fixed_stabilizers protected_qubits"),
            *_columns(_BOOL, "basis_changed exhaustive"),
            *_columns(_FLOAT, "first_order_total first_order_correlated first_order_marginal"),
            *_columns(_FLOAT, "discard_proxy accept_fixed accept_parity"),
            *_SAMPLED,
            *_columns(_INT, "qubits depth"),
            *_VOLUME,
            *_columns(_FLOAT, "seconds_design seconds_sampling"),
        ]
    ),
    "patterns": pa.schema([*_KEYS, ("logicals", _INTS), ("first_order", _FLOAT), ("errors", _INT)]),
    "budgets": pa.schema(
        [*_KEYS, ("logicals", _INTS), ("source", _TEXT), ("round", _INT), ("first_order", _FLOAT)]
    ),
    "candidates": pa.schema(
        [
            *_KEYS,
            *_columns(_INTS, "logicals sites"),
            *_columns(_INT, "bell_pairs fixed_stabilizers protected_qubits"),
            *_columns(_FLOAT, "first_order_total first_order_correlated"),
        ]
    ),
    "curves": pa.schema(
        [
            *_KEYS,
            ("risk_threshold", _FLOAT),
            ("operating_point", _BOOL),
            ("states", _INT),
            *_SAMPLED,
            *_VOLUME,
        ]
    ),
    "states": pa.schema(
        [
            *_KEYS,
            *_columns(_INT, "state logical"),
            ("kind", _TEXT),
            ("first_order", _FLOAT),
            *_columns(_INT, "kept errors"),
            *_columns(_FLOAT, "error error_low error_high"),
        ]
    ),
    "devices": pa.schema(
        [
            *_KEYS,
            *_DEVICE,
            *_columns(_INT, "calibrated_parts ignored_couplers x_checks"),
            ("qubit_labels", _INTS),
            # The parts that are worse than the model, in the exported circuit's numbers.
            ("bad_operations", pa.list_(_TEXT)),
            ("bad_qubits", pa.list_(_INTS)),
            ("bad_errors", pa.list_(_FLOAT)),
        ]
    ),
    "layouts": pa.schema(
        [
            *_KEYS,
            ("bases", _TEXT),  # per data qubit: X for |+⟩, Z for |0⟩, Y for a site
            ("torus", _INTS),  # (l, m) of a bicycle code
            ("surface_distance", _INT),
            *_columns(pa.list_(_INTS), "bell_pairs hooks"),  # pairs of data qubits
            *_columns(_INTS, "hook_checks fixed_x fixed_z"),  # rows of HZ, HX and HZ
            *_columns(pa.list_(_INTS), "fixed_x_supports fixed_z_supports"),
        ]
    ),
}

# A new column goes here, and so after the others. added_columns.py gives its value in older files.
_EXACT = _columns(_FLOAT, "infidelity_sum infidelity_sum_squared")
_PER_THRESHOLD = [
    *_columns(_INT, "hard_rejected kept_states kept_states_squared wrong_pairs_squared"),
    *_EXACT,
    *_columns(_FLOAT, "block_infidelity_sum block_infidelity_sum_squared"),
    *_columns(_FLOAT, "state_yield state_yield_low state_yield_high"),
    *_columns(_FLOAT, "error_pair error_pair_low error_pair_high error_pair_independent"),
    *_columns(_INT, "volume_rejected"),
    *_columns(_FLOAT, "expected_volume expected_volume_per_state"),
]
_ADDED = {
    "results": [
        *_DEVICE,
        *_columns(_TEXT, "basis"),
        *_columns(_INT, "basis_cnots encoder_gates"),
        *_PER_THRESHOLD,
        *_columns(_FLOAT, "trace_distance"),
    ],
    "curves": _PER_THRESHOLD,
    "states": [*_EXACT, *_columns(_FLOAT, "sine_sum trace_distance")],
    "devices": [*_columns(_INT, "ignored_1q unmapped_parts"), *_columns(_TEXT, "round_source")],
}
ADDED = {table: [column.name for column in columns] for table, columns in _ADDED.items()}
SCHEMAS |= {table: pa.schema([*SCHEMAS[table], *columns]) for table, columns in _ADDED.items()}
