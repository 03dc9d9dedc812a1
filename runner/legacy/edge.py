"""What runner.launch and runner.sweeps offered beside today's names."""

from pathlib import Path

from runner.app.job import Row
from runner.app.launch import config_folder
from runner.app.overrides import quoted

Outcome = Row | str  # a job's row, or why it failed


def search_path(folder: str | Path) -> str:
    """The override that adds a folder of the user's own YAML files."""
    return f"hydra.searchpath=[{quoted(f'file://{config_folder(folder)}')}]"
