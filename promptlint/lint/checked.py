"""What a check keeps of each file: its results, without its documents and prompts."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from promptlint.lint.facts import Facts
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.unchecked import Coverage
from promptlint.workspace.discovery import File

Adjustment = Callable[[Linter, Linted], Linted]
"""Changes a file's findings for a report, while the file's tree is still in memory."""


class Checked(NamedTuple):
    file: File
    is_prompt_file: bool
    prompts: int
    model_ids: int
    unseen: int
    paths: list[str]
    """Its own, and those of the files that it refers to."""
    findings: list[Finding]
    facts: Facts
    notices: Sequence[str]
    coverage: Coverage

    @classmethod
    def of(cls, linted: Linted) -> "Checked":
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
            sum(prompt.is_unseen for prompt in prompts),
            list(dict.fromkeys([loaded.file.path, *linted.sources])),
            linted.findings,
            linted.facts,
            linted.notices,
            Coverage.of(loaded),
        )


def adjusted(linter: Linter, linted: Linted, adjustments: Sequence[Adjustment]) -> Checked:
    for adjust in adjustments if linted.loaded.is_prompt_file else ():
        linted = adjust(linter, linted)
    return Checked.of(linted)
