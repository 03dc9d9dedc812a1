"""python -m runner.report [FOLDER ...]"""

import argparse
import sys
import warnings
from pathlib import Path

from runner.errors import exit_cleanly
from runner.report.build import MOST_FIGURES, write_report


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m runner.report",
        description="Write a page, figures and tables for one results folder or several.",
    )
    parser.add_argument("out", nargs="*", default=["outputs"], type=Path, metavar="FOLDER")
    parser.add_argument(
        "--to", type=Path, metavar="FOLDER", help="where to write (default: report/ in the first)"
    )
    parser.add_argument(
        "--figures",
        type=int,
        default=MOST_FIGURES,
        metavar="N",
        help="the most figures in each section (default: %(default)s)",
    )
    arguments = parser.parse_intermixed_args()
    with exit_cleanly(), warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)
        print(write_report(arguments.out, figures=arguments.figures, to=arguments.to))


if __name__ == "__main__":
    main()
