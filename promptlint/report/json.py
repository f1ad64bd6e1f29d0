"""The reports in JSON: promptlint's own, and GitLab's Code Quality report."""

import json
import re

from promptlint.lint.outcome import Outcome
from promptlint.redact import escape_json, mask, visible
from promptlint.report import ReportOptions
from promptlint.workspace.git import path_from_root


def render(outcome: Outcome, options: ReportOptions) -> str:
    findings = [finding.to_json() for finding in outcome.findings]
    return dump({"files": outcome.files, "prompts": outcome.prompts, "findings": findings})


def dump(data: object) -> str:
    """ASCII-only JSON that is safe to print."""
    text = json.dumps(data, indent=2)
    if mask(text) != text:  # Mask each string by itself, so that the JSON stays valid.
        text = re.sub(r'"(?:[^"\\]++|\\.)*+"', lambda string: mask(string[0]), text)
    return escape_json(text) + "\n"


_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def render_gitlab(outcome: Outcome, options: ReportOptions) -> str:
    from promptlint.lint.fingerprints import fingerprints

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
