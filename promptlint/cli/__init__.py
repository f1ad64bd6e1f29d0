"""The command line: arguments in, exit code out."""

import os
import sys
from collections.abc import Sequence

from promptlint import __version__
from promptlint.cli.output import notice, prepare_streams
from promptlint.errors import COULD_NOT_RUN, PromptlintError
from promptlint.system import WINDOWS, as_on_disk

_INTERRUPTED = 130


def _paths_not_flags(arguments: Sequence[str]) -> list[str]:
    """pre-commit passes a file named `-draft.prompt.yaml` as it is, with no `--` before it."""
    return [f"./{word}" if _looks_like_a_flag(word) else word for word in arguments]


def _looks_like_a_flag(path: str) -> bool:
    """No real flag has a dot before its `=`, so a file named `--quiet` does not replace one."""
    return path.startswith("-") and "." in path.partition("=")[0] and os.path.isfile(path)


def _run(arguments: list[str]) -> int:
    from promptlint.cli.quick import check_flags, is_idle_hook

    if flags := check_flags(arguments):
        if is_idle_hook(flags):
            return 0
        from promptlint.cli.check_run import run_check

        return run_check(**flags)
    from promptlint.cli.commands import run_command

    return run_command(arguments)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Nothing escapes as a traceback."""
    prepare_streams()
    try:
        if WINDOWS:  # It reports the working folder in whatever case it was entered with.
            os.chdir(as_on_disk(os.getcwd()))
        return _run(_paths_not_flags(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return _INTERRUPTED
    except PromptlintError as error:
        notice(f"error: {error}")
    except OSError as error:
        notice(f"error: {error.filename or 'Input or output failed'}: {error.strerror or error}.")
    except Exception as error:
        if os.environ.get("PROMPTLINT_TRACEBACK"):
            raise
        notes = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
        notice(
            f"error: promptlint {__version__} failed{notes} ({type(error).__name__}). This is a "
            "bug: please report it, with the traceback that PROMPTLINT_TRACEBACK=1 prints."
        )
    return COULD_NOT_RUN
