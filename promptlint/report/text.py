"""The reports for people, and the summary and order of findings that other reports share."""

from collections import Counter
from collections.abc import Iterable, Iterator

from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.redact import visible
from promptlint.report import ReportOptions
from promptlint.report.frame import frame
from promptlint.report.plain import count_prompts, plural
from promptlint.rules import all_rules

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def render(outcome: Outcome, options: ReportOptions) -> str:
    if options.quiet and not outcome.findings:
        return ""
    findings, closing = without_endpoint_notes(outcome, options)
    return "\n".join([*(_block(finding, options) for finding in findings), closing])


def is_endpoint_note(finding: Finding, endpoint: str) -> bool:
    """Whether a finding is about the retired prompt-tools endpoints, and nobody asked for it."""
    if finding.severity != "note" or endpoint != "auto":
        return False
    return all_rules()[finding.rule].family == "prompt-tools"  # Last, as it imports every rule.


def without_endpoint_notes(outcome: Outcome, options: ReportOptions) -> tuple[list[Finding], str]:
    """The findings to show, and the closing lines, which count those notes instead."""
    findings = [f for f in outcome.findings if not is_endpoint_note(f, options.endpoint)]
    closing = summary(outcome._replace(findings=findings), options)
    if notes := len(outcome.findings) - len(findings):
        closing += (
            f"`--endpoint prompt-tools` shows {plural(notes, 'note')} about the retired "
            "prompt-tools endpoints.\n"
        )
    return findings, closing


def heading(finding: Finding, options: ReportOptions) -> str:
    """`path:line:column: severity[rule]`"""
    place = visible(f"{finding.path}:{finding.line}:{finding.column}", options.encoding)
    label = options.style(f"{finding.severity}[{finding.rule}]", _COLOURS[finding.severity], True)
    return f"{options.style(place, bold=True)}: {label}"


def _block(finding: Finding, options: ReportOptions) -> str:
    style, colour = options.style, _COLOURS[finding.severity]
    lines = [f"{heading(finding, options)}: {visible(finding.message, options.encoding)}"]
    margin = " " * (len(str(finding.line)) + 1)
    code, carets = frame(finding.span, options.encoding)
    if code.strip():
        lines.append(f"{style(f' {finding.line} |', 'blue')} {code}")
        lines.append(f"{style(f'{margin} |', 'blue')} {style(carets, colour, bold=True)}")
    fix = f" ({finding.fix} fix)" if finding.fix else ""
    help = visible(finding.help, options.encoding)
    lines.append(f"{margin} {style('help', bold=True)}: {help}{fix}")
    return "\n".join(lines) + "\n"


def summary(outcome: Outcome, options: ReportOptions) -> str:
    levels = Counter(finding.severity for finding in outcome.findings)
    counts = [
        plural(levels[level], level) for level in ("error", "warning", "note") if levels[level]
    ]
    checked = count_prompts(outcome.prompts, outcome.model_ids, outcome.unseen, outcome.files)
    lines = [f"Checked {checked}: {', '.join(counts) or 'no findings'}."]
    fixes = Counter(finding.fix for finding in outcome.findings)
    flags = visible(options.fix_flags, options.encoding)
    if flags:  # `fix --model` always needs `--unsafe`, also for the safe fixes.
        fixes["unsafe"] += fixes.pop("safe", 0)
    if fixes["safe"]:
        lines.append(f"`promptlint fix` repairs {fixes['safe']}.")
    if fixes["unsafe"]:
        more = " more" if fixes["safe"] else ""
        lines.append(
            f"`promptlint fix --unsafe{flags}` repairs {fixes['unsafe']}{more}; "
            "add `--diff` to see the changes first."
        )
    return "\n".join(lines) + "\n"


def render_concise(outcome: Outcome, options: ReportOptions) -> str:
    """One line for each finding, which editors and `grep` can read, then a count."""
    if options.quiet and not outcome.findings:
        return ""
    findings, closing = without_endpoint_notes(outcome, options)
    lines = (f"{heading(f, options)} {visible(f.message, options.encoding)}\n" for f in findings)
    return "".join(lines) + closing


_LEVELS = ("error", "warning", "note")


def left_out(outcome: Outcome) -> Iterator[str]:
    """A sentence for each way in which findings were kept from the report."""
    if outcome.hidden:
        yield f"The baseline hides {plural(outcome.hidden, 'finding')}."
    if outcome.earlier and outcome.not_new:
        count = plural(outcome.not_new, "finding")
        yield f"`--only-new` leaves out {count} that {outcome.earlier.base} already has."


def most_serious_first(findings: Iterable[Finding]) -> list[Finding]:
    """The findings by level, with leaked credentials first, for a report that may be cut short."""
    return sorted(findings, key=lambda f: (_LEVELS.index(f.severity), f.rule != "secret"))
