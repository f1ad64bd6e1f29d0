"""SARIF 2.1.0, for code scanning and for editors."""

import os
from typing import Any
from urllib.parse import quote

from promptlint import __version__
from promptlint.lint.finding import Finding
from promptlint.lint.fingerprints import fingerprints
from promptlint.lint.outcome import Outcome
from promptlint.redact import mask, visible
from promptlint.report import ReportOptions
from promptlint.report.json import dump
from promptlint.report.manual import markdown_examples, text_examples
from promptlint.rules import AnyRule, all_rules
from promptlint.rules.manual import manual
from promptlint.source.edits import Splice
from promptlint.source.file import Span
from promptlint.workspace.git import path_from_root

_SCHEMA = "https://json.schemastore.org/sarif-2.1.0.json"
_MAX_DESCRIPTION = 1024  # GitHub's limit.


def render(outcome: Outcome, options: ReportOptions) -> str:
    findings = outcome.findings
    rules = sorted({finding.rule for finding in findings})
    driver = {
        "name": "promptlint",
        "version": __version__,
        "rules": [_descriptor(all_rules()[rule]) for rule in rules],
    }
    results = [
        _result(finding, rules.index(finding.rule), fingerprint)
        for finding, fingerprint in zip(findings, fingerprints(findings), strict=True)
    ]
    run = {"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results}
    return dump({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]})


def _descriptor(rule: AnyRule) -> dict[str, Any]:
    page = manual(rule)
    reasons = [page.summary, page.details]
    plain = "\n\n".join(filter(None, [*reasons, *text_examples(page)]))
    markdown = "\n\n".join(filter(None, [*reasons, *markdown_examples(page)]))
    description = " ".join((page.details or page.summary).split())
    return {
        "id": rule.id,
        "shortDescription": {"text": _escape_braces(page.summary)},
        "fullDescription": {"text": _escape_braces(description)[:_MAX_DESCRIPTION]},
        "help": {"text": _escape_braces(plain), "markdown": _escape_braces(markdown)},
        "defaultConfiguration": {"level": rule.severity},
        "properties": {"tags": [rule.family]},
    }


def _result(finding: Finding, rule_index: int, fingerprint: str) -> dict[str, Any]:
    artifact = {"uri": quote(os.fsencode(mask(path_from_root(finding.path))))}
    location = {"artifactLocation": artifact, "region": _region(finding.span)}
    result = {
        "ruleId": finding.rule,
        "ruleIndex": rule_index,
        "level": finding.severity,
        "message": _message(f"{finding.message}. {finding.help}"),
        "locations": [{"physicalLocation": location}],
        # GitHub's uploader works out `primaryLocationLineHash` itself, and warns of any other.
        "partialFingerprints": {"promptlint/v1": fingerprint},
    }
    splices = [e for e in finding.repair.edits if isinstance(e, Splice)] if finding.repair else []
    if splices:
        replacements = [
            {"deletedRegion": _region(span), "insertedContent": {"text": text}}
            for span, text in splices
        ]
        result["fixes"] = [
            {
                "description": _message(f"{finding.help} ({finding.fix} fix)"),
                "artifactChanges": [{"artifactLocation": artifact, "replacements": replacements}],
                "properties": {"safety": finding.fix},
            }
        ]
    return result


def _region(span: Span) -> dict[str, int]:
    source, start, end = span
    place = *source.position(start), *source.position(max(start, end))
    return dict(zip(("startLine", "startColumn", "endLine", "endColumn"), place, strict=True))


def _message(text: str) -> dict[str, str]:
    """`[text](target)` is a link even in SARIF's plain text."""
    return {"text": _escape_braces(visible(text).replace("](", "] ("))}


def _escape_braces(text: str) -> str:
    """Double the literal braces, since in SARIF `{0}` is a placeholder."""
    return text.replace("{", "{{").replace("}", "}}")
