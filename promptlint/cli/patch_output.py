"""Prints diffs. Like all output, they must not act on a terminal or on a CI runner."""

import os
import sys
from collections.abc import Iterable

import click

from promptlint.cli.output import emit, stdout_encoding, use_colour
from promptlint.fix.changes import FileChange
from promptlint.fix.patches import diff_of
from promptlint.redact import escape_controls, visible

_COLOURS = {"@": "cyan", "-": "red", "+": "green"}


def print_diff(change: FileChange, header: Iterable[str] = ()) -> None:
    """A terminal or a CI log shows invisible characters as codes. A pipe gets a valid patch."""
    diff = diff_of(change, header)
    if sys.stdout is not None and (sys.stdout.isatty() or os.environ.get("GITHUB_ACTIONS")):
        emit("".join(map(_for_reader, diff.removesuffix("\n").split("\n"))))
    else:
        emit(escape_controls(diff).encode())


def _for_reader(line: str) -> str:
    is_header = line.startswith(("diff ", "new file ", "--- ", "+++ "))
    # git ends a header with a tab if the file's name has a space.
    shown = visible(line.removesuffix("\r").rstrip("\t" if is_header else ""), stdout_encoding())
    if is_header and use_colour():
        shown = click.style(shown, bold=True)
    elif line[:1] in _COLOURS and use_colour():
        shown = click.style(shown, fg=_COLOURS[line[0]])
    return shown + "\n"
