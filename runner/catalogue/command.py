"""Hand each code of a folder to the pipeline, and gather the rows."""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

import yaml

from codes import InputError
from runner.api.console import Console
from runner.app.launch import run
from runner.app.overrides import is_sweep, key_of, quoted
from runner.catalogue.folder import find_codes
from runner.catalogue.table import Run, markdown
from runner.errors import RunError
from runner.results.files import read_file


def catalogue(folder: Path, overrides: list[str]) -> None:
    """Print the table. If any code failed, raise after it."""
    bases = [text for text in overrides if key_of(text) == "basis"][-1:]
    overrides = [text for text in overrides if key_of(text) != "basis"]
    if bases in ([], ["basis=free,code"], ["basis=code,free"]):
        bases = ["basis=free", "basis=code"]
    for text in [*overrides, *bases]:
        if key_of(text).partition(".")[0] == "code" or text == "strategy=saved":
            raise InputError(f"{text} does not go with a catalogue, whose codes are the folder's.")
        if is_sweep(text) or key_of(text) == "experiment":
            raise InputError(f"{text} is a sweep, and a catalogue has one line for each code.")
    note = Console().note
    codes = find_codes(folder, note)
    if not codes:
        raise InputError(f"{folder} holds no code that can be read.")
    runs, beside, failures = [], [], []
    for number, (source, code) in enumerate(codes, start=1):
        note(f"[{number}/{len(codes)}] {code.name} [[{code.n},{code.k}]]")
        paths = {key: path.replace("${", r"\${") for key, path in asdict(source).items() if path}
        chosen = [f"code.{key}={quoted(path)}" for key, path in paths.items()]
        first, *second = (
            _run(["strategy=mixed", *overrides, basis, "code=file", *chosen]) for basis in bases
        )
        if first:
            runs.append(first)
            beside += second
        if None in (first, *second):
            failures.append(code.name)
    if runs:
        print(markdown(runs, beside), flush=True)
    if failures:
        raise RunError(f"{len(failures)} of {len(codes)} codes failed: {', '.join(failures)}.")


def _run(overrides: list[str]) -> Run | None:
    try:
        with Console():  # shows the run's warnings
            (row,) = run(overrides, multirun=False, quiet=True).to_dict("records")
    except Exception as error:
        Console().note(
            f"Error: {error if isinstance(error, InputError | RunError) else repr(error)}"
        )
        return None
    out = Path(yaml.safe_load(row["config"])["out"]).expanduser()
    states = read_file(out / "states" / f"{row['run_id']}.parquet", "states")
    return row, Counter(states["kind"].to_pylist())
