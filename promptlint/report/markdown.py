"""The findings as a Markdown table, for a step summary or a comment."""

from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.report.markup import code, prose, truncated
from promptlint.report.options import ReportOptions
from promptlint.report.ordering import most_serious_first
from promptlint.report.plain import plural
from promptlint.report.text import summary
from promptlint.workspace.git import path_from_root

_HEADER = "\n| Level | Place | Rule | Finding | Help |\n|---|---|---|---|---|\n"


def render(outcome: Outcome, options: ReportOptions) -> str:
    if options.quiet and not outcome.findings:
        return ""
    lead = summary(outcome, options).splitlines()
    if outcome.hidden:
        lead.append(f"The baseline hides {plural(outcome.hidden, 'finding')}.")
    rows = (_row(finding, options.encoding) for finding in most_serious_first(outcome.findings))
    table = truncated(rows, len(outcome.findings), "finding", "promptlint check")
    return f"## promptlint\n\n{prose(' '.join(lead))}\n{_HEADER if table else ''}{table}"


def _row(finding: Finding, encoding: str) -> str:
    cells = (
        finding.severity,
        code(f"{path_from_root(finding.path)}:{finding.line}:{finding.column}", encoding),
        code(finding.rule),
        prose(finding.message, encoding),
        prose(finding.help, encoding) + (f" ({finding.fix} fix)" if finding.fix else ""),
    )
    return f"| {' | '.join(cells)} |\n"
