"""Estimate a run's memory from its code, and refuse what cannot fit before any work starts."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from codes import CssCode, InputError
from runner.cores import cgroups

# Fitted to the peak memory of surface, bicycle and dense codes. A gate has about seven distinct
# faults, and the detectors that they fire grow with the qubit's degree and the check's weight.
_PER_GATE, _PER_NEIGHBOUR = 5000, 100


def bytes_per_round(code: CssCode) -> float:
    gates, checks = int(code.checks.sum()), len(code.checks)
    neighbours = min(gates**2 / (code.n * max(checks, 1)), checks)
    return max(gates, code.n) * (_PER_GATE + _PER_NEIGHBOUR * neighbours)


def check_analysis(code: CssCode, rounds: int) -> None:
    each, room = bytes_per_round(code), min([math.inf, *_shared_room(), *_own_room()])
    if each * rounds > room:
        most = int(room / each)
        raise InputError(
            f"rounds={rounds} on {code.name} needs about {_size(each * rounds)} of memory "
            f"({_size(each)} a round), and {_size(room)} is free. "
            + (f"At most {most:,} rounds fit." if most >= 2 else "Use a machine with more.")
        )


def check_workers(code: CssCode, rounds: int, workers: int) -> None:
    """A worker's own error model and decoder take about what the analysis does."""
    each, room = bytes_per_round(code) * rounds, min([math.inf, *_shared_room()])
    if workers > 1 and each * workers > room:
        raise InputError(
            f"workers={workers} need about {_size(each * workers)} more memory at rounds={rounds}, "
            f"and {_size(room)} is free. Use workers={max(1, int(room / each))}."
        )


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{max(count, 0) / 1e6:,.3g} MB"


def _shared_room() -> Iterator[int]:
    """What the machine has free, and what a container or a scheduler still allows."""
    if free := _kilobytes("/proc/meminfo", "MemAvailable"):
        yield free
    else:
        with suppress(AttributeError, ValueError, OSError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    used = _kilobytes("/proc/self/status", "VmRSS")
    for folder in cgroups("memory"):
        for name in ("memory.max", "memory.limit_in_bytes"):  # v2, v1
            with suppress(OSError, ValueError):  # no such file, or a limit of "max"
                yield int((folder / name).read_text()) - used


def _own_room() -> Iterator[int]:
    """`ulimit -v` binds each process by itself."""
    if sys.platform != "win32":
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            yield limit - _kilobytes("/proc/self/status", "VmSize")


def _kilobytes(path: str, key: str) -> int:
    """An entry of one of Linux's memory reports, in bytes; 0 where there is none."""
    with suppress(OSError):
        for line in Path(path).read_text().splitlines():
            if line.startswith(f"{key}:"):
                return 1024 * int(line.split()[1])
    return 0
