"""The numbers of arXiv:2604.05126, with the digits it prints and the settings behind them."""

from typing import NamedTuple

PAPER = "arXiv:2604.05126"
FOUR_LOGICALS = [4, 5, 7, 10]
CODE_SIZES = {"bb144": 144, "hgp225": 225, "surface": 121}
INJECT_DISTANCE = 5
SURFACE_PATCHES = 4
# p_init, p_meas, p_idle, p_1q, p_2q and p_wait, in units of p
NOISE = {"uniform": (1, 1, 1, 1, 1, 0), "asymmetric": (0.1, 0.1, 0.1, 0.1, 1, 0)}


class Entry(NamedTuple):
    """One row of a table. Where the paper leaves a setting open, each reading is listed."""

    values: dict[str, str]
    states: int
    p: float = 1e-3
    code: str = "bb144"
    noise: str = "uniform"
    strategy: str = "noise_aware"
    rounds: tuple[int, ...] = (3, 4)
    postselect: tuple[str, ...] = ("full",)
    logicals: list[int] | None = None
    rotation: str = "z"
    basis: str | None = None  # None where it may be either


class Result(NamedTuple):
    name: str
    title: str
    preset: str
    note: str
    entries: list[Entry]


def _rows(columns: str, text: str) -> list[tuple[int, float, dict[str, str]]]:
    """Each line holds the number of states, p, and then the columns."""
    return [
        (int(states), float(p), dict(zip(columns.split(), values, strict=True)))
        for states, p, *values in map(str.split, text.strip().splitlines())
    ]


_ANALYSIS = """total_per_state_over_p total_over_p correlated_per_state_over_p correlated_over_p
    correlated_share fixed_stabilizers discard_proxy bell_pairs"""
_UNIFORM = """
    1 1e-3   1.40  1.40  0     0     0     26  0.9298   0
    2 1e-3   1.43  2.87  0     0     0     32  0.9315   0
    3 1e-3   1.53  4.60  0     0     0     31  0.9315   2
    4 1e-3   1.57  6.27  0.02  0.07  0.01  32  0.9318   3
    5 1e-3   6.04 30.20  0.96  4.80  0.16  28  0.9311   5
    6 1e-3  13.76 82.53  1.77 10.60  0.13  18  0.9281  10
"""
_ASYMMETRIC = """
    1 1e-3   0.50  0.50  0     0     0     26  0.8082   0
    2 1e-3   0.53  1.07  0     0     0     32  0.8100   0
    3 1e-3   0.63  1.90  0     0     0     31  0.8101   2
    4 1e-3   0.67  2.67  0.02  0.07  0.02  32  0.8104   3
    5 1e-3   2.55 12.77  0.51  2.57  0.20  28  0.8099   5
    6 1e-3   5.61 33.63  0.92  5.50  0.16  18  0.8070  10
"""
_HGP = """
    1 1e-4   6.33  6.33  0     0     0     14  0.6278   0
    2 1e-4   6.50 13.00  0     0     0     19  0.6359   0
    3 1e-4   6.78 20.33  0     0     0     26  0.6413   0
    4 1e-4   7.25 29.00  0.08  0.33  0.01  25  0.6407   0
    5 1e-4   7.67 38.33  0.13  0.67  0.02  27  0.6443   0
    6 1e-4   8.00 48.00  0.17  1.00  0.02  28  0.6410   0
"""

_FACTORS = "fixed_stabilizers accept_fixed accept_parity discard_proxy discard_rate"
_DISCARD = """
    1 1e-4  26  0.9563  0.8018  0.2333  0.2331
    2 1e-4  32  0.9487  0.8062  0.2351  0.2352
    3 1e-4  31  0.9495  0.8056  0.2351  0.2346
    4 1e-4  32  0.9484  0.8061  0.2355  0.2352
    5 1e-4  28  0.9517  0.8040  0.2348  0.2346
    6 1e-4  18  0.9650  0.7965  0.2314  0.2315
    1 5e-4  26  0.7996  0.3313  0.7351  0.7344
    2 5e-4  32  0.7683  0.3407  0.7383  0.7380
    3 5e-4  31  0.7716  0.3393  0.7382  0.7383
    4 5e-4  32  0.7672  0.3404  0.7388  0.7387
    5 5e-4  28  0.7808  0.3360  0.7376  0.7382
    6 5e-4  18  0.8367  0.3205  0.7318  0.7316
    1 1e-3  26  0.6394  0.1097  0.9298  0.9300
    2 1e-3  32  0.5903  0.1160  0.9315  0.9312
    3 1e-3  31  0.5954  0.1151  0.9315  0.9311
    4 1e-3  32  0.5886  0.1159  0.9318  0.9318
    5 1e-3  28  0.6096  0.1129  0.9312  0.9313
    6 1e-3  18  0.7001  0.1027  0.9281  0.9278
"""

_COSTS = "error_per_state discard_rate volume_four_states qubits_four_states"
_SURFACE = """
    1 1e-4  5.3e-5  0.04   5538  968
    1 2e-4  1.2e-4  0.08   5607  968
    1 3e-4  1.8e-4  0.11   5679  968
    1 5e-4  3.3e-4  0.18   5832  968
    1 7e-4  4.8e-4  0.25   5996  968
    1 1e-3  8.4e-4  0.33   6274  968
"""
_BICYCLE = """
    4 1e-4  1.5e-4  0.24   7908  288
    4 2e-4  3.1e-4  0.42  10340  288
    4 3e-4  4.6e-4  0.55  13545  288
    4 5e-4  8e-4    0.74  23143  288
    4 7e-4  1.1e-3  0.85  39526  288
    4 1e-3  1.7e-3  0.93  88719  288
"""

DISCARD_FACTORS = Result(
    "discard-factors",
    "Discard factors of bb144, uniform noise",
    "paper_discard",
    "The proxy is 1 − a_fix·a_par. How acceptance splits between the two factors follows |F|, "
    "which depends on how the solver breaks ties. Our acceptance is higher by a factor of about "
    "exp(144p), the size of one idle moment on every data qubit.",
    [Entry(values, states, p) for states, p, values in _rows(_FACTORS, _DISCARD)],
)
SURFACE_COMPARISON = Result(
    "surface-comparison",
    "bb144 against the surface code, uniform noise",
    "paper_surface",
    "Volume and qubits are for four states: one bb144 block, or four surface-code patches. The "
    "paper counts 242 qubits a patch and 21 layers on bb144; we count the qubits in use, and the "
    "layer that makes the Bell pairs. The paper decodes with BP+OSD and PyMatching.",
    [
        Entry(values, states, p, "surface", strategy="surface_hook", rounds=(3,))
        for states, p, values in _rows(_COSTS, _SURFACE)
    ]
    + [Entry(values, states, p, rounds=(3,)) for states, p, values in _rows(_COSTS, _BICYCLE)],
)
RESULTS = [
    Result(
        "bb144-uniform",
        "First-order analysis of bb144, uniform noise",
        "paper_bb_uniform",
        "Each side shows the best configuration it found, so the logicals and sites may differ. "
        "|F| depends on how the solver breaks ties, and the proxy on idle timing between rounds.",
        [Entry(values, states, p) for states, p, values in _rows(_ANALYSIS, _UNIFORM)],
    ),
    Result(
        "bb144-asymmetric",
        "First-order analysis of bb144, asymmetric noise",
        "paper_bb_asymmetric",
        "Two-qubit gates fail at rate p, and everything else at p/10.",
        [
            Entry(values, states, p, noise="asymmetric")
            for states, p, values in _rows(_ANALYSIS, _ASYMMETRIC)
        ],
    ),
    Result(
        "hgp225",
        "First-order analysis of hgp225, uniform noise",
        "paper_hgp",
        "Not like for like: the circuit that the paper's authors released has no two-qubit "
        "depolarizing noise or preparation flips, and ours has the full noise model. The logical "
        "operators and the edge colouring are also our own.",
        [Entry(values, states, p, "hgp225") for states, p, values in _rows(_ANALYSIS, _HGP)],
    ),
    DISCARD_FACTORS,
    SURFACE_COMPARISON,
    Result(
        "four-states",
        "Sampled error of logicals 4, 5, 7 and 10 on bb144, uniform noise",
        "paper_breakdown",
        "The paper gives r = 2 for this run, which is either two rounds in all or two after the "
        "post-selected pair. Runs of either kind are shown. It decodes with BP+OSD.",
        [
            Entry(
                {"total_over_p": "6.27", "error_total": "0.00647"},
                states=4,
                rounds=(2, 4),
                logicals=FOUR_LOGICALS,
            )
        ],
    ),
    Result(
        "general-k",
        "General-k injection into bb144, uniform noise",
        "paper_general_k",
        "A rough comparison. The paper gives 0.0422 per logical qubit, which elsewhere means total "
        "over states, but not its peeling order or whether it post-selects. Here one fault often "
        "spoils several states, so total over states is well below the chance that a state is "
        "wrong.",
        [
            Entry(
                {"error_per_state": "0.0422"},
                states=12,
                strategy="general_k",
                postselect=("none", "full"),
            )
        ],
    ),
]
