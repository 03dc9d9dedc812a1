"""The size beyond which dense check matrices no longer fit a laptop."""

from codes.errors import InputError

QUBIT_LIMIT = 20_000
ROW_LIMIT = 2 * QUBIT_LIMIT


def check_size(qubits: int) -> None:
    """Call this before allocating anything that grows with the code."""
    if qubits >= QUBIT_LIMIT:
        raise InputError(
            f"The code is too large: it has {qubits:,} qubits, and the size limit is "
            f"fewer than {QUBIT_LIMIT:,}."
        )


def check_rows(rows: int) -> None:
    if rows >= ROW_LIMIT:
        raise InputError(
            f"the matrix is too large: it has {rows:,} rows, and the size limit is "
            f"fewer than {ROW_LIMIT:,}."
        )
