"""The process's entry point, for the `promptlint` command and `python -m promptlint`."""

import gc
import os
import sys
from contextlib import suppress


def run() -> int:
    # Imports and trees make many objects and almost no cycles, so the collector's frequent
    # passes, and its last one on the way out, would only cost time.
    gc.set_threshold(100_000)
    from promptlint.cli import main

    code = main()
    gc.freeze()
    return code


def start() -> int:
    """The `promptlint` command. `python -m promptlint` ends as usual, which profilers need."""
    code = run()
    if sys.argv[1:2] == ["check"]:
        # Taking the interpreter apart would be a twentieth of a hook's time, and `check` leaves
        # no file open and no thread running.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError):
                stream.flush()
        os._exit(code)
    return code


if __name__ == "__main__":
    raise SystemExit(run())
