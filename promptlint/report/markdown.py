"""The findings as a Markdown table, and how users' text stays text in GitHub's Markdown."""

import re
from collections.abc import Iterable

from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.redact import visible
from promptlint.report import ReportOptions
from promptlint.report.plain import plural
from promptlint.report.text import left_out, most_serious_first, summary
from promptlint.workspace.git import path_from_root

_HEADER = "\n| Level | Place | Rule | Finding | Help |\n|---|---|---|---|---|\n"


def render(outcome: Outcome, options: ReportOptions) -> str:
    if options.quiet and not outcome.findings:
        return ""
    lead = [*summary(outcome, options).splitlines(), *left_out(outcome)]
    findings = most_serious_first(outcome.findings)
    if outcome.earlier and (old := sum(map(outcome.earlier.has, findings))):
        findings.sort(key=outcome.earlier.has)
        lead.append(_how_many_are_new(len(findings) - old, outcome.earlier.base))
    rows = (_row(finding, options.encoding) for finding in findings)
    table = truncated(rows, len(outcome.findings), "finding", "promptlint check")
    return f"## promptlint\n\n{prose(' '.join(lead))}\n{_HEADER if table else ''}{table}"


def _how_many_are_new(count: int, base: str) -> str:
    if not count:
        return f"No finding is new since {base}."
    return f"Only the first {'finding is' if count == 1 else f'{count:,} are'} new since {base}."


def _row(finding: Finding, encoding: str) -> str:
    cells = (
        finding.severity,
        code(f"{path_from_root(finding.path)}:{finding.line}:{finding.column}", encoding),
        code(finding.rule),
        prose(finding.message, encoding),
        prose(finding.help, encoding) + (f" ({finding.fix} fix)" if finding.fix else ""),
    )
    return f"| {' | '.join(cells)} |\n"


MAX_BYTES = 480_000
"""The limit for one report. The action writes two, and GitHub drops a summary above 1 MiB."""

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_IN_HTML = str.maketrans(_ENTITIES | {character: f"&#{ord(character)};" for character in "`|"})
# Markdown syntax, and the characters that would start a link, an emoji or a formula.
_SPECIAL = r"[\\*_~\[\]$]|:(?=\S)|(?<=www)\."


def html(text: str) -> str:
    """Escape the result of `visible` for use inside an HTML block."""
    return text.translate(_IN_HTML)


def code(text: str, encoding: str = "utf-8") -> str:
    """Any text as inline code, fit for a table's cell."""
    shown = visible(text, encoding)
    if shown.strip() and not re.search(r"[`|<>&]|\]\(|\\\Z", shown):
        return f"`{shown}`"
    return f"<code>{_inline(shown)}</code>"


def prose(text: str, encoding: str = "utf-8") -> str:
    """A message as Markdown. Names between backticks become code; all the rest is escaped."""
    pieces = re.split(r"(?<!`)`([^`]++)`(?!`)", visible(text, encoding))
    # A word joiner keeps `@name` and `#1` from notifying anyone in a comment.
    pieces[::2] = [re.sub(r"(@|(?<!&)#)(?=\w)", r"\1&#8288;", _inline(p)) for p in pieces[::2]]
    pieces[1::2] = [code(piece, encoding) for piece in pieces[1::2]]
    return "".join(pieces)


def truncated(blocks: Iterable[str], total: int, noun: str, command: str) -> str:
    """As many whole blocks as fit in a report, then a count of the others."""
    kept: list[str] = []
    size = 0
    for block in blocks:
        size += len(block.encode())
        if size > MAX_BYTES:
            rest = plural(total - len(kept), f"more {noun}")
            return "".join(kept) + f"\n{rest} did not fit here. `{command}` shows all.\n"
        kept.append(block)
    return "".join(kept)


def _inline(text: str) -> str:
    return re.sub(_SPECIAL, r"\\\g<0>", html(text))
