"""Rounds of syndrome extraction, and the ways to find one for any code.

`round` defines a round, and `crossings` says which orders of gates are valid. `optimized` compares
the rounds of `coloring`, `left_right` and `interleaved`, after `annealing` has reordered each
against the estimate of `hook_errors`. `compact` times the round of a user's circuit.
"""
