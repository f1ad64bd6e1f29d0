"""How a report is to look."""

from typing import NamedTuple


class ReportOptions(NamedTuple):
    colour: bool = False
    quiet: bool = False
    encoding: str = "utf-8"
    """The encoding of the output. Characters that it lacks are shown by their code points."""
    fix_flags: str = ""
    """The flags that `promptlint fix` needs in order to see the same findings."""
    endpoint: str = "auto"
    """The run's `endpoint` setting."""

    def style(self, text: str, colour: str | None = None, bold: bool = False) -> str:
        if not self.colour:
            return text
        import click

        return click.style(text, fg=colour, bold=bold or None)
