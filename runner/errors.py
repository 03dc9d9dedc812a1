"""Failures that need a message and no traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from codes import InputError

CONTINUE = "Counts so far are saved; the same command continues."


class RunError(RuntimeError):
    """A worker died, a file could not be written, or some jobs of a sweep failed."""


@contextmanager
def interruptible() -> Iterator[None]:
    """numba turns Ctrl-C, or a scheduler's request to exit, into a SystemError: turn it back."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt | SystemExit):
            raise cause from None
        raise


@contextmanager
def exit_cleanly() -> Iterator[None]:
    """For the top of a command."""
    try:
        yield
    except (InputError, RunError) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        print(f"Interrupted. {CONTINUE}", file=sys.stderr)
        sys.exit(130)
