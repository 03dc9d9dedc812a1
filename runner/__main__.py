"""python -m runner [-m] [option=value ...]"""

import atexit
import gc
import io
import sys


def main() -> None:
    from runner.errors import exit_cleanly

    if isinstance(sys.stdout, io.TextIOWrapper):  # a code's name need not suit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    with exit_cleanly():  # around the imports too: they take long enough for a Ctrl-C
        from runner.app.command import command

        command(sys.argv[1:])


if __name__ == "__main__":
    # The install compiles no bytecode, and each worker and later run imports the libraries again.
    sys.dont_write_bytecode = False
    atexit.register(gc.freeze)  # Python's last collections would take half a second
    main()
