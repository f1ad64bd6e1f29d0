"""What a check keeps of each file: its results, without its documents and prompts."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from promptlint.lint.facts import Facts
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt.places import Place
from promptlint.source.files import Reads
from promptlint.workspace.discovery import File
from promptlint.workspace.loading import Loaded

Adjustment = Callable[[Linter, Linted], Linted]
"""Changes a file's findings for a report, while the file's tree is still in memory."""


class Checked(NamedTuple):
    file: File
    is_prompt_file: bool
    places: list[Place]
    """One for each prompt."""
    model_ids: int
    unseen: int
    paths: list[str]
    """Its own, and those of the files that it refers to."""
    findings: list[Finding]
    facts: Facts
    notices: Sequence[str]
    reads: Reads
    unchecked: str
    """A notice, if the user named the file and it was not checked."""

    @classmethod
    def of(cls, linted: Linted) -> "Checked":
        loaded = linted.loaded
        # A file that is read on another's account counts only if it depends on that file.
        counts = not loaded.file.related_to or bool(loaded.causes)
        prompts = loaded.prompts if counts else []
        return cls(
            loaded.file,
            loaded.is_prompt_file and counts,
            [Place.of(prompt, loaded.file.path) for prompt in prompts],
            sum(prompt.runtime.by_name for prompt in prompts),
            sum(prompt.is_unseen for prompt in prompts),
            list(dict.fromkeys([loaded.file.path, *linted.sources])),
            linted.findings,
            linted.facts,
            linted.notices,
            loaded.reads,
            unchecked_notice(loaded),
        )


def adjusted(linter: Linter, linted: Linted, adjustments: Sequence[Adjustment]) -> Checked:
    for adjust in adjustments if linted.loaded.is_prompt_file else ():
        linted = adjust(linter, linted)
    return Checked.of(linted)


def unchecked_notice(loaded: Loaded) -> str:
    is_expected = not (loaded.is_prompt_file or loaded.file.scanned or loaded.notice)
    return f"{loaded.file.path}: not checked: {loaded.reason}" if is_expected else ""


def notices_of_unchecked(results: Sequence[Checked]) -> Iterator[str]:
    """A file that another reads has been checked with it, and gets no notice."""
    read = {path for each in results for path in each.reads.paths - {each.file.path}}
    return (each.unchecked for each in results if each.unchecked and each.file.path not in read)
