"""Searches that jobs share through `out`: a design by its content, found by what it was asked."""

import json
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from codes import Round
from runner.api.console import Console
from runner.design import storage
from runner.design.task import Search
from runner.digest import digest
from runner.results.store import Store


class Unsaved(Store):
    """Holds what a search would store, until there is a folder for it."""

    def __init__(self) -> None:
        super().__init__(Path())
        self.files: dict[str, bytes] = {}

    def read(self, relative: str) -> bytes | None:
        return None

    def write(self, relative: str, content: bytes) -> None:
        self.files[relative] = content

    @contextmanager
    def lock(self, name: str, waiting: Callable[[], None]) -> Iterator[None]:
        yield

    def copy_to(self, store: Store) -> None:
        """What is cached there stays, since a long run may rest on it."""
        for path, content in self.files.items():
            if not (_intact(store, path) if path.startswith("designs/") else store.read(path)):
                store.write(path, content)


def cached_round(store: Store, key: str, search: Callable[[], Round], console: Console) -> Round:
    path = f"cache/{key}.round"
    with store.lock(key, lambda: console.note("Waiting for another job's search for this round.")):
        with suppress(ValueError, TypeError, KeyError):
            name, stored = json.loads(store.read(path) or "")
            if name == digest(stored):
                gates = np.array(stored["gates"], np.int64).reshape(-1, 3)
                return Round(gates, stored["period"], stored["lockstep"])
        described = storage.describe_round(found := search())
        store.write(path, json.dumps([digest(described), described]).encode())
        return found


def cached_design(
    store: Store, key: str, origin: dict[str, Any], search: Callable[[], Search], console: Console
) -> tuple[Search, str]:
    """The design and its file. Solvers can break ties differently, so `key` only points to it."""
    pointer = f"cache/{key}.design"
    with store.lock(key, lambda: console.note("Waiting for another job's search for this design.")):
        name = store.read(pointer) or b""
        if name.isalnum() and _intact(store, path := f"designs/{name.decode()}.json"):
            return storage.read_search(store.root / path), path
        content = storage.to_json(found := search(), origin).encode()
        path = f"designs/{storage.content_name(content)}.json"
        if not _intact(store, path):
            store.write(path, content)
        store.write(pointer, Path(path).stem.encode())
        return found, path


def _intact(store: Store, path: str) -> bool:
    """Whether the file holds what its name says. If it does not, a copy is put aside."""
    if (content := store.read(path)) is None:
        return False
    with suppress(ValueError, TypeError, KeyError):
        if storage.content_name(content) == Path(path).stem:
            return True
    aside = path.replace(".json", f".changed-{digest(content.hex())[:6]}.json")
    if store.read(aside) is None:
        store.write(aside, content)
        warnings.warn(
            f"{store.root / path} was edited or damaged, and is made anew. What it held is in "
            f"{store.root / aside}; run an edited design with strategy=saved.",
            stacklevel=2,
        )
    return False
