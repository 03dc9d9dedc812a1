"""The kinds of operation. They are plain numbers, so that compiled loops can use them.

An operation is a row (moment, kind, qubit, other). `other` is the second qubit of a two-qubit gate
(a CX's target, or the data qubit of a ROTATE_ZZ), the state of a SITE or a ROTATE, or a
measurement's record. IDLE and WAIT are never rows: they are what a live qubit does in between.
"""

RESET_Z, RESET_X, SITE, CX, ROTATE, MEASURE_Z, MEASURE_X = range(7)
ROTATE_ZZ, CZ, HADAMARD, MEASURE_Y, SQRT_X, SQRT_X_DAG, IDLE, WAIT = range(7, 15)

# By kind, for those that are rows. Sites and rotations are spelled out once the angle is known.
NAMES = (
    "R",
    "RX",
    "SITE",
    "CX",
    "ROTATE",
    "M",
    "MX",
    "ROTATE_ZZ",
    "CZ",
    "H",
    "MY",
    "SQRT_X",
    "SQRT_X_DAG",
)

RESETS = (RESET_Z, RESET_X, SITE)
MEASUREMENTS = (MEASURE_Z, MEASURE_X, MEASURE_Y)
COLLAPSING = RESETS + MEASUREMENTS
TWO_QUBIT = (CX, CZ, ROTATE_ZZ)
