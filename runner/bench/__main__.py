"""python -m runner.bench [CASE | PATH ...] [option=value ...]"""

import argparse
from pathlib import Path

import pandas as pd

from codes import InputError
from runner.api.console import Console
from runner.bench.cases import CASES, PEERS, find_case
from runner.bench.compare import RATE, bench_case
from runner.errors import exit_cleanly

_LEGEND = """\
Rates are attempted shots per second on one core. A peer is stim's sampler with that decoder, and
the baseline is ldpc's BP+OSD at the paper's settings. Beside a soft case a peer decodes every shot
and grades none. Failures are counted on the same kept shots, as many as the peer had time for, and
"only" counts those that the other decoder got right."""


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m runner.bench", description=_LEGEND)
    parser.add_argument(
        "cases",
        nargs="*",
        help=f"any of {', '.join(CASES)} (default: all); a code file; a .stim circuit, which is "
        "decoded as it is; and option=value, which applies to every case",
    )
    parser.add_argument("--seconds", type=float, default=4, help="of CPU time per measurement")
    parser.add_argument("--kept", type=int, default=0, help="the fewest kept shots to compare on")
    parser.add_argument("--failures", type=int, default=0, help="the fewest of ours among them")
    parser.add_argument("--peers", help=f"none, or some of {','.join(PEERS)} (default: all)")
    parser.add_argument(
        "--out", type=Path, default=Path("outputs"), help="where designs are cached"
    )
    given = parser.parse_intermixed_args(arguments)
    with exit_cleanly():
        if not 0 < given.seconds < float("inf"):
            raise InputError(f"--seconds {given.seconds:g} must be a positive number.")
        if min(given.kept, given.failures) < 0:
            raise InputError("--kept and --failures must be at least 0.")
        options = [word for word in given.cases if "=" in word and not Path(word).is_file()]
        names = [word for word in given.cases if word not in options] or list(CASES)
        cases, peers = {name: find_case(name, options) for name in names}, _peers(given.peers)
        columns = {}
        try:
            for name, case in cases.items():
                Console().note(f"Measuring {name}")
                label = Path(name).name if Path(name).name not in columns else name
                columns[label] = bench_case(
                    case, given.out, given.seconds, given.kept, given.failures, peers
                )
        finally:  # a case that fails does not lose those before it
            if columns:
                print(_table(columns), _LEGEND, sep="\n\n")


def _peers(typed: str | None) -> list[str]:
    """Of the default ones, those that are not installed are left out."""
    peers = []
    for name in PEERS if typed is None else [] if typed == "none" else typed.split(","):
        if name not in PEERS:
            raise InputError(f"There is no peer {name!r}; choose from {', '.join(PEERS)}, or none.")
        try:
            PEERS[name]()
            peers.append(name)
        except InputError as error:
            if typed:
                raise
            Console().note(f"{name} is left out: {error}")
    return peers


def _table(columns: dict[str, dict[str, str]]) -> str:
    rates = [float(column[RATE].replace(",", "")) for column in columns.values()]
    for column, rate in zip(columns.values(), rates, strict=True):
        column["time per shot / first case"] = f"{rates[0] / rate:,.2f}"
    rows = dict.fromkeys(
        row for column in sorted(columns.values(), key=len)[::-1] for row in column
    )
    return str(pd.DataFrame(columns).reindex(list(rows)).to_string(na_rep=""))


if __name__ == "__main__":
    main()
