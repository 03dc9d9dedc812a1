"""python -m runner.catalogue FOLDER [option=value ...]"""

import argparse
import io
import sys
from pathlib import Path

from runner.errors import exit_cleanly


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m runner.catalogue",
        description="Inject into every code of a folder, and print one Markdown table.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="option=value",
        help="as for `python -m runner`, but the default strategy is mixed, "
        "and both bases are run unless `basis` is given",
    )
    given = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with exit_cleanly():
        from runner.catalogue.command import catalogue  # not needed to answer --help

        catalogue(given.folder.expanduser(), given.overrides)


if __name__ == "__main__":
    main()
