"""The JSON report."""

import json
import re

from promptlint.lint.outcome import Outcome
from promptlint.redact import escape_json, mask
from promptlint.report.options import ReportOptions


def render(outcome: Outcome, options: ReportOptions) -> str:
    findings = [finding.to_json() for finding in outcome.findings]
    return dump({"files": outcome.files, "prompts": outcome.prompts, "findings": findings})


def dump(data: object) -> str:
    """ASCII-only JSON that is safe to print."""
    text = json.dumps(data, indent=2)
    if mask(text) != text:  # Mask each string by itself, so that the JSON stays valid.
        text = re.sub(r'"(?:[^"\\]++|\\.)*+"', lambda string: mask(string[0]), text)
    return escape_json(text) + "\n"
