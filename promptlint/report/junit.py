"""JUnit XML: a suite for each file with findings, and a test case for each finding."""

from collections.abc import Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.redact import visible
from promptlint.report import ReportOptions
from promptlint.workspace.git import path_from_root


def render(outcome: Outcome, options: ReportOptions) -> str:
    suites = Element("testsuites", name="promptlint", attrib=_counts(outcome.findings))
    for path, group in groupby(outcome.findings, lambda finding: finding.path):
        findings, name = list(group), visible(path_from_root(path))
        suite = SubElement(suites, "testsuite", name=name, attrib=_counts(findings))
        for finding in findings:
            _add_case(suite, name, finding)
    if not outcome.findings:  # Some readers take a report with no test for a failed job.
        suite = SubElement(suites, "testsuite", name="promptlint", attrib=_counts([]))
        SubElement(suite, "testcase", classname="promptlint", name="check", time="0")
    indent(suites)
    # ASCII is valid UTF-8, so the declaration holds whatever encoding the stream has.
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(suites, "us-ascii").decode()}\n'


def _add_case(suite: Element, path: str, finding: Finding) -> None:
    # Names must be unique: GitLab counts only the first case with each name.
    name = f"{finding.rule} at {path}:{finding.line}:{finding.column}"
    line = str(finding.line)
    case = SubElement(suite, "testcase", classname=path, name=name, file=path, line=line, time="0")
    message = visible(finding.message)
    if finding.severity == "note":
        result = SubElement(case, "skipped", message=message)
    else:
        result = SubElement(case, "failure", message=message, type=finding.severity)
    result.text = f"{finding.severity}: {name}: {message}.\n{visible(finding.help)}"


def _counts(findings: Sequence[Finding]) -> dict[str, str]:
    notes = sum(finding.severity == "note" for finding in findings)
    counts = {"tests": len(findings) or 1, "failures": len(findings) - notes, "skipped": notes}
    return {**{key: str(count) for key, count in counts.items()}, "errors": "0"}
