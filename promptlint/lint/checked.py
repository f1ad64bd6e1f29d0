"""What a check keeps of each file once its tree is let go."""

from typing import NamedTuple

from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter


class Checked(NamedTuple):
    is_prompt_file: bool
    prompts: int
    paths: list[str]
    """Its own, and those of the files that it refers to."""
    findings: list[Finding]

    @classmethod
    def of(cls, linter: Linter, linted: Linted, splices: bool) -> "Checked":
        """With `splices`, each finding's `repair` is replacements of the file's own characters."""
        loaded = linted.loaded
        if linter.config.migration:
            from promptlint.fix.loop import withheld_fixes

            withheld = {finding.identity() for finding in withheld_fixes(linter, linted)}
            offered = [f.with_fix(None) if f.identity() in withheld else f for f in linted.findings]
            linted = linted._replace(findings=offered)
        if splices:
            from promptlint.lint.splices import with_splices

            linted = linted._replace(findings=with_splices(linted))
        paths = [loaded.file.path, *(document.source.path for document in loaded.documents[1:])]
        return cls(loaded.is_prompt_file, len(loaded.prompts), paths, linted.findings)
