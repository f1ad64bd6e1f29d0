"""The process's entry point, for the `promptlint` command and `python -m promptlint`."""

import gc


def start() -> int:
    # Imports and trees make many objects and almost no cycles, so the collector's frequent
    # passes, and its last one on the way out, would only cost time.
    gc.set_threshold(1_000_000)
    from promptlint.cli import main

    code = main()
    gc.freeze()
    return code


if __name__ == "__main__":
    raise SystemExit(start())
