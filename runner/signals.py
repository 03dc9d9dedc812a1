"""Ctrl-C, and a scheduler's SIGTERM or SIGUSR2, stop a run without losing its counts.

An exception raised by a handler while numba passes values to Python becomes a SystemError, or
crashes the process. So a signal is noted, and acted on where that is safe.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType
from typing import Any, NoReturn

from runner.errors import CONTINUE, RunError, interruptible

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGUSR2") if hasattr(signal, name)
]
# The modules whose Python a kernel runs as it returns. pyproject.toml bounds numba for their sake.
_CALLED_BY_COMPILED_CODE = ("numba.core.serialize", "llvmlite.", "namedtuple_")


def _within(frame: FrameType | None, modules: tuple[str, ...]) -> bool:
    return frame is not None and str(frame.f_globals.get("__name__")).startswith(modules)


class _Stop(BaseException):
    pass


class _Handler:
    def __init__(self, waits: bool) -> None:
        self.waits, self.closed = waits, False
        self.received: list[int] = []

    def __call__(self, number: int, frame: FrameType | None) -> None:
        impatient = number == signal.SIGINT and number in self.received
        self.received.append(number)
        if self.closed or (self.waits and not impatient):
            return
        if not _within(frame, _CALLED_BY_COMPILED_CODE):
            raise _Stop
        sys.setprofile(self._stop_in_our_code)

    def _stop_in_our_code(self, frame: FrameType, event: str, argument: Any) -> None:
        ours = _within(frame, ("runner.", "codes.")) and not _within(frame, (__name__,))
        if ours and not self.closed:
            raise _Stop  # which also unsets the profiler

    def stopping(self) -> bool:
        return bool(self.received)


@contextmanager
def stop_between_batches() -> Iterator[Any]:
    """Gives a function that says whether to stop. The signal takes effect as the block ends."""
    with _handling(_Handler(waits=True)) as handler:
        yield handler.stopping


@contextmanager
def stop_at_once() -> Iterator[None]:
    """For a whole job: outside sampling it has nothing to save."""
    with _handling(_Handler(waits=False)), interruptible():
        yield


@contextmanager
def _handling(handler: _Handler) -> Iterator[_Handler]:
    before = {}
    if threading.current_thread() is threading.main_thread():
        wanted = [each for each in SIGNALS if signal.getsignal(each) not in (signal.SIG_IGN, None)]
        before = {number: signal.signal(number, handler) for number in wanted}
    try:
        yield handler
    except BaseException:
        # Whatever broke after the signal, such as a worker that got it too, broke because of it.
        if not handler.received:
            raise
    finally:
        handler.closed = True
        for number, theirs in before.items():
            signal.signal(number, theirs)
    if handler.received:
        _pass_on(handler.received[0], before[handler.received[0]], announce=not handler.waits)


def _pass_on(number: int, theirs: Any, announce: bool) -> NoReturn:
    if number == signal.SIGINT and not isinstance(theirs, _Handler):
        raise KeyboardInterrupt
    if announce and not isinstance(theirs, _Handler):
        print(f"Stopped by {signal.Signals(number).name}. {CONTINUE}", file=sys.stderr, flush=True)
    if callable(theirs):
        try:
            theirs(number, None)  # submitit's queues the job again and exits, if it may
        except Exception as error:
            raise RunError(f"{error} {CONTINUE}") from None
    raise SystemExit(128 + number)


@cache
def exit_with_parent(parent: int) -> None:
    """Without this, a killed run would leave its workers behind."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
