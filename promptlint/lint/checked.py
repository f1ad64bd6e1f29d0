"""What a check keeps of each file: its results without its tree, small enough to pickle."""

from collections.abc import Sequence
from typing import NamedTuple

from promptlint.lint.facts import Facts
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.workspace.discovery import File


class Checked(NamedTuple):
    file: File
    is_prompt_file: bool
    prompts: int
    paths: list[str]
    """Its own, and those of the files that it refers to."""
    findings: list[Finding]
    facts: Facts
    notices: Sequence[str]

    @classmethod
    def of(cls, linter: Linter, linted: Linted, splices: bool = False) -> "Checked":
        """With `splices`, each finding's `repair` is replacements of the file's own characters."""
        if linter.config.migration:
            from promptlint.lint.moves import without_withheld_fixes

            linted = linted._replace(findings=without_withheld_fixes(linter, linted))
        if splices:
            from promptlint.lint.splices import with_splices

            linted = linted._replace(findings=with_splices(linted))
        loaded = linted.loaded
        return cls(
            loaded.file,
            loaded.is_prompt_file,
            len(loaded.prompts),
            list(dict.fromkeys([loaded.file.path, *linted.sources])),
            linted.findings,
            linted.facts,
            linted.notices,
        )
