"""Workflow commands, which GitHub Actions shows as annotations on the pull request."""

import re
from collections import Counter

from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.redact import escape_characters, mask, visible
from promptlint.report import ReportOptions
from promptlint.report.plain import plural
from promptlint.report.text import most_serious_first, summary
from promptlint.workspace.git import path_from_root

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}
# GitHub's limits. It keeps further annotations only in the log.
_MAX_PER_LEVEL = 10
_MAX_CHARACTERS = 4096


def render(outcome: Outcome, options: ReportOptions) -> str:
    if options.quiet and not outcome.findings:
        return ""
    lines = [_annotation(f, options.encoding) for f in most_serious_first(outcome.findings)]
    levels = Counter(finding.severity for finding in outcome.findings)
    if rest := sum(max(0, count - _MAX_PER_LEVEL) for count in levels.values()):
        lines.append(
            f"GitHub annotates {_MAX_PER_LEVEL} of each level, which leaves out "
            f"{plural(rest, 'finding')} above.\n"
        )
    return "".join(lines) + summary(outcome, options)


def command(name: str, message: str, encoding: str = "utf-8", **properties: object) -> str:
    """One workflow command. Its values are escaped, so that none can start another command."""
    listed = ",".join(
        f"{key}={_property(str(value), encoding)}" for key, value in properties.items()
    )
    return f"::{name} {listed}::{_escaped(message, encoding, _MAX_CHARACTERS)}\n"


def _annotation(finding: Finding, encoding: str) -> str:
    path = path_from_root(finding.path)
    place = {"file": path, "line": finding.line, "endLine": finding.end_line}
    if finding.line == finding.end_line:  # GitHub refuses columns on a span of several lines.
        place |= {"col": finding.column, "endColumn": finding.end_column}
    fix = f" ({finding.fix} fix)" if finding.fix else ""
    # The log shows only the message, so the message repeats the place and the rule.
    heading = f"{path}:{finding.line}:{finding.column}: {finding.rule}: {finding.message}."
    message = f"{visible(heading, encoding)}\n{visible(finding.help, encoding)}{fix}"
    title = f"promptlint ({finding.rule})"
    return command(_COMMANDS[finding.severity], message, encoding, **place, title=title)


def _property(text: str, encoding: str) -> str:
    return _escaped(text, encoding).replace(":", "%3A").replace(",", "%2C")


def _escaped(text: str, encoding: str, limit: int | None = None) -> str:
    """Line breaks are percent-encoded, so `::` never starts a line and needs no escape."""
    pieces = re.split(r"([\r\n])", mask(text))
    pieces[::2] = ["".join(escape_characters(line, encoding)) for line in pieces[::2]]
    return "".join(pieces)[:limit].replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
