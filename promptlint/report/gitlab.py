"""GitLab's Code Quality report."""

from promptlint.lint.fingerprints import fingerprints
from promptlint.lint.outcome import Outcome
from promptlint.redact import mask, visible
from promptlint.report.json import dump
from promptlint.report.options import ReportOptions
from promptlint.workspace.git import path_from_root

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def render(outcome: Outcome, options: ReportOptions) -> str:
    findings = outcome.findings
    return dump(
        [
            {
                "description": visible(f"{finding.message}. {finding.help}"),
                "check_name": finding.rule,
                "fingerprint": fingerprint,
                "severity": _SEVERITIES[finding.severity],
                "location": {
                    "path": mask(path_from_root(finding.path)),
                    "lines": {"begin": finding.line, "end": finding.end_line},
                },
            }
            for finding, fingerprint in zip(findings, fingerprints(findings), strict=True)
        ]
    )
