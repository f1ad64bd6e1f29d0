"""One line for each finding, which editors and `grep` can read, then a count."""

from promptlint.lint.outcome import Outcome
from promptlint.redact import visible
from promptlint.report.options import ReportOptions
from promptlint.report.text import heading, without_endpoint_notes


def render(outcome: Outcome, options: ReportOptions) -> str:
    if options.quiet and not outcome.findings:
        return ""
    findings, closing = without_endpoint_notes(outcome, options)
    lines = (f"{heading(f, options)} {visible(f.message, options.encoding)}\n" for f in findings)
    return "".join(lines) + closing
