"""The output formats. Each is a function from an outcome and options to a string."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from promptlint.lint.outcome import Outcome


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


# By name, the module and the function of each format.
_RENDERERS = {
    "text": "text.render",
    "concise": "text.render_concise",
    "json": "json.render",
    "github": "github.render",
    "sarif": "sarif.render",
    "gitlab": "json.render_gitlab",
    "junit": "junit.render",
    "markdown": "markdown.render",
}
REPORTERS = tuple(_RENDERERS)


def render(name: str, outcome: "Outcome", options: ReportOptions) -> str:
    module, _, function = _RENDERERS[name].partition(".")
    report: str = getattr(import_module(f"{__name__}.{module}"), function)(outcome, options)
    return report
