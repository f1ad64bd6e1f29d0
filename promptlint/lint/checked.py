"""What a check keeps of each file: its results, without its documents and prompts."""

from collections.abc import Sequence
from typing import NamedTuple

from promptlint.lint.facts import Facts
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.unchecked import Coverage
from promptlint.workspace.discovery import File


class Checked(NamedTuple):
    file: File
    is_prompt_file: bool
    prompts: int
    model_ids: int
    paths: list[str]
    """Its own, and those of the files that it refers to."""
    findings: list[Finding]
    facts: Facts
    notices: Sequence[str]
    coverage: Coverage

    @classmethod
    def of(cls, linter: Linter, linted: Linted, splices: bool = False) -> "Checked":
        """With `splices`, each finding's `repair` is replacements of the file's own characters."""
        if (move := linter.config.move) and linted.loaded.is_prompt_file:
            from promptlint.lint.moves import FileMove

            file = FileMove(linter, move, linted)
            doubts = [
                f"{found.path}:{found.line}: {found.message}. This call's model is chosen "
                "elsewhere, so it is a finding only with `--from dynamic`."
                for found in file.doubtful_findings()
            ]
            notices = [*linted.notices, *doubts]
            linted = linted._replace(findings=file.offered_findings(), notices=notices)
        if splices:
            from promptlint.lint.splices import with_splices

            linted = linted._replace(findings=with_splices(linted))
        loaded = linted.loaded
        # A file that is read only for a name that may clash is not counted as checked.
        related_to = loaded.file.related_to
        counts = not related_to or not related_to.isdisjoint(loaded.dependencies)
        prompts = loaded.prompts if counts else []
        return cls(
            loaded.file,
            loaded.is_prompt_file and counts,
            len(prompts),
            sum(prompt.runtime.by_name for prompt in prompts),
            list(dict.fromkeys([loaded.file.path, *linted.sources])),
            linted.findings,
            linted.facts,
            linted.notices,
            Coverage.of(loaded),
        )
