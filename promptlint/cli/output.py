"""Results go to standard output or a file; notices go to standard error."""

import errno
import io
import os
import sys

from promptlint.errors import PromptlintError
from promptlint.system import WINDOWS, enable_terminal_escapes


def prepare_streams() -> None:
    """Pipes and files get UTF-8. A terminal that lacks a character must not crash the run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )


def use_colour() -> bool:
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return wanted and sys.stdout is not None and sys.stdout.isatty() and enable_terminal_escapes()


def stdout_encoding() -> str:
    """The encoding whose characters a text report may show."""
    if os.environ.get("PYTHONIOENCODING", "").lower().startswith("ascii"):
        return "ascii"
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def emit(result: str | bytes) -> None:
    """Print a result. A reader that stops early, such as `head`, changes nothing else."""
    if sys.stdout is None:
        return
    try:
        if isinstance(result, bytes):
            sys.stdout.buffer.write(result)
        else:
            sys.stdout.write(result)
        sys.stdout.flush()
    except OSError as error:
        # Without this, Python's own flush on the way out would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno != errno.EPIPE and not (WINDOWS and error.errno == errno.EINVAL):
            raise


def write_report(path: str, report: str) -> None:
    try:
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        with open(path, "w", encoding="utf-8", errors="backslashreplace", newline="") as file:
            file.write(report)
    except OSError as error:
        raise PromptlintError(
            f"Cannot write {path}: {error.strerror}. Name another file."
        ) from None


def notice(message: str) -> None:
    """Print one line that may hold users' text."""
    from promptlint.redact import visible

    if sys.stderr is not None:
        print(visible(message, sys.stderr.encoding or "utf-8"), file=sys.stderr)
