"""One module per output format, each with a `render(outcome, options) -> str`."""

from importlib import import_module
from typing import TYPE_CHECKING

from promptlint.report.options import ReportOptions

if TYPE_CHECKING:
    from promptlint.lint.outcome import Outcome

__all__ = ["REPORTERS", "ReportOptions", "render"]

REPORTERS = ("text", "concise", "json", "github", "sarif", "gitlab", "junit", "markdown")


def render(name: str, outcome: "Outcome", options: ReportOptions) -> str:
    report: str = import_module(f"promptlint.report.{name}").render(outcome, options)
    return report
