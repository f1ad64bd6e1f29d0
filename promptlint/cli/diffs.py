"""Prints diffs. Like all output, they must not act on a terminal or on a CI runner."""

import os
import re
import sys
from collections.abc import Iterable

from promptlint.cli.output import emit, stdout_encoding, use_colour
from promptlint.fix.patches import Change, diff_of
from promptlint.report.plain import visible

_CONTROL = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]|\r(?!\n)"
_COLOURS = (("diff ", "1"), ("--- ", "1"), ("+++ ", "1"), ("@@", "36"), ("-", "31"), ("+", "32"))


def print_diff(change: Change, header: Iterable[str] = ()) -> None:
    """A reader gets invisible characters spelt out; a pipe gets a diff that applies."""
    diff = diff_of(change, header)
    if sys.stdout is not None and (sys.stdout.isatty() or os.environ.get("GITHUB_ACTIONS")):
        emit("".join(map(_for_reader, diff.removesuffix("\n").split("\n"))))
    else:
        emit(re.sub(_CONTROL, lambda match: f"<U+{ord(match[0]):04X}>", diff).encode())


def _for_reader(line: str) -> str:
    shown = visible(
        line.removesuffix("\r").rstrip("\t" if line.startswith(("---", "+++")) else ""),
        stdout_encoding(),
    )
    colour = next((code for start, code in _COLOURS if line.startswith(start)), None)
    return f"\x1b[{colour}m{shown}\x1b[0m\n" if colour and use_colour() else shown + "\n"
