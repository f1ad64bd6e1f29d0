"""The JSON report."""

import json

from promptlint.engine.run import Outcome
from promptlint.report.options import ReportOptions


def render(outcome: Outcome, options: ReportOptions) -> str:
    findings = [finding.to_json() for finding in outcome.findings]
    return dump({"files": outcome.files, "prompts": outcome.prompts, "findings": findings})


def dump(data: object) -> str:
    """ASCII-only JSON that is also safe in a CI log, where `##[` anywhere starts a command."""
    return json.dumps(data, indent=2).replace("##[", "##\\u005b") + "\n"
