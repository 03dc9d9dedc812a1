"""The installed release, and where its YAML files are."""

from importlib.metadata import version
from pathlib import Path

VERSION = version("qldpc-injection")
# Part of the identity of every design and task. Raise it when a search, the sampler or a decoder
# changes the statistics, and for nothing else: runs continue across releases that share it.
METHOD_VERSION = 2
# Of stored tables and designs. Raise it in a release that adds a column or a key.
FORMAT_VERSION = 3


def config_directory() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    packaged = Path(__file__).parent / "conf"
    return packaged if packaged.is_dir() else Path(__file__).parent.parent / "conf"
