"""Turns fixes into replacements of a file's own characters, for tools that apply them."""

from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted
from promptlint.redact import find_credentials
from promptlint.source.edits import Fix
from promptlint.syntax.editing import EditError, Splicer

# Each fix is verified by parsing its file, so a large file gets only its first few.
_MAX_CHARACTERS_PARSED = 2_000_000


def with_splices(linted: Linted) -> list[Finding]:
    """The findings, each with a `repair` made only of splices, or with none."""
    sources = {finding.span.source for finding in linted.findings if finding.repair}
    # A replacement can repeat the text around it, and cannot be masked.
    sources = {source for source in sources if not find_credentials(source.text)}
    splicers = {d.source: Splicer(d) for d in linted.loaded.documents if d.source in sources}
    parsed = 0
    findings = []
    for finding in linted.findings:
        source, fix = finding.span.source, finding.repair
        if fix is None or source not in sources or parsed > _MAX_CHARACTERS_PARSED:
            fix = None
        elif source in splicers:  # Any other file does not parse, and its repairs are splices.
            parsed += len(source.text)
            try:
                fix = Fix(tuple(splicers[source].splices(fix)), fix.safe)
            except EditError:
                fix = None
        findings.append(finding._replace(repair=fix))
    return findings
