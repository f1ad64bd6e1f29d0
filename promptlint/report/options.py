"""How a report is to look."""

from typing import NamedTuple


class ReportOptions(NamedTuple):
    colour: bool = False
    quiet: bool = False
    encoding: str = "utf-8"
    """What the output can carry; other characters are shown by their code points."""
    fix_flags: str = ""
    """The flags that `promptlint fix` needs in order to see the same findings."""
