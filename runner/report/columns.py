"""How each quantity is headed and printed, in every table."""

from runner.report.content import Column

_COLUMNS = [
    Column("source", "source"),
    Column("run", "run", "d"),
    Column("run_id", "run_id"),
    Column("code", "code"),
    Column("strategy", "strategy"),
    Column("states", "states", "d"),
    Column("noise", "noise"),
    Column("p", "p", "g"),
    Column("postselect", "postselect"),
    Column("rounds", "rounds", "d"),
    Column("decoder", "decoder"),
    Column("details", "other options"),
    Column("kinds", "kinds of state"),
    Column("state", "state", "d"),
    Column("kind", "kind"),
    Column("first_order", "first order", ".2e"),
    Column("error", "sampled error", ".2e", failures=True),
    Column("first_order_total", "first order, total", ".2e"),
    Column("total_over_p", "first order, total / p", ".2f"),
    Column("total_per_state_over_p", "first order, total / states / p", ".2f"),
    Column("correlated_over_p", "correlated / p", ".2f"),
    Column("correlated_per_state_over_p", "correlated / states / p", ".2f"),
    Column("correlated_share", "correlated / total", ".2f"),
    Column("fixed_stabilizers", "fixed stabilizers |F|", "d"),
    Column("bell_pairs", "Bell pairs", "d"),
    Column("accept_fixed", "a_fix", ".4f"),
    Column("accept_parity", "a_par", ".4f"),
    Column("discard_proxy", "discard proxy", ".4f"),
    Column("shots", "shots", ",d"),
    Column("kept", "kept", ",d"),
    Column("errors", "failed", ",d"),
    Column("discard_rate", "sampled discard", ".4f"),
    Column("error_total", "sampled error, total", ".2e", failures=True),
    Column("error_per_state", "sampled error, total / states", ".2e", failures=True),
    Column("error_marginal", "chance that a state is wrong", ".2e", failures=True),
    Column("basis", "basis"),
    Column("state_yield", "states kept", ".4f"),
    Column("error_pair", "chance that two states are both wrong", ".2e"),
    Column("error_pair_independent", "the same, if independent", ".2e"),
    Column("trace_distance", "trace distance", ".2e"),
    Column("expected_volume_per_state", "expected volume per state", ",.0f"),
    Column("qubits", "qubits", ",d"),
    Column("depth", "depth", "d"),
    Column("volume_per_state", "volume per state", ",.0f"),
    Column("volume_four_states", "volume, 4 states", ".0f"),
    Column("qubits_four_states", "qubits, 4 states", "d"),
]


def columns(keys: str) -> list[Column]:
    by_key = {column.key: column for column in _COLUMNS}
    return [by_key[key] for key in keys.split()]
