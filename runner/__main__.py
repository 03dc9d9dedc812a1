"""python -m runner [-m] [option=value ...]"""

import argparse
import io
import sys

from runner.errors import exit_cleanly
from runner.installed import VERSION


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m runner", add_help=False, allow_abbrev=False)
    parser.add_argument("overrides", nargs="*", metavar="option=value")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-cd", "--config-dir")
    # Hydra answers these itself, without running anything.
    parser.add_argument("-h", "--help", action="store_true")
    parser.add_argument("--hydra-help", action="store_true")
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("-c", "--cfg", choices=["job", "hydra", "all"])
    parser.add_argument("-p", "--package")
    parser.add_argument("-i", "--info", nargs="?", const="all")
    parser.add_argument("--version", action="version", version=VERSION)
    options = vars(parser.parse_intermixed_args())
    overrides, multirun, folder = map(options.pop, ("overrides", "multirun", "config_dir"))
    queries = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in options.items()
        if value
    ]
    if isinstance(sys.stdout, io.TextIOWrapper):  # a code's name need not suit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    with exit_cleanly():  # around the imports too: they take long enough for a Ctrl-C
        if queries:
            _ask_hydra(queries, overrides, folder)
        else:
            from runner.app.launch import run

            run(overrides, config_dir=folder, multirun=multirun)


def _ask_hydra(queries: list[str], overrides: list[str], folder: str | None) -> None:
    """Of a sweep, the first job is shown."""
    import hydra

    from runner.app.launch import hydra_context
    from runner.app.sweeps import compose_job, expand, search_path
    from runner.installed import config_directory

    with hydra_context():
        job = expand([*overrides, *([search_path(folder)] if folder else [])], multirun=True)[0]
        compose_job(job)
    sys.argv[1:] = [*queries, *job]
    hydra.main(str(config_directory()), "config", version_base="1.3")(lambda config: None)()


if __name__ == "__main__":
    main()
