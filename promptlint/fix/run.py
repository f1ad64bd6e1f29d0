"""A whole run of fixes: many files in, one change for each file that needs one out."""

from collections import Counter
from typing import NamedTuple

from promptlint.fix.loop import Skipped, fix_file, lint_again, sources_of
from promptlint.fix.patches import Change
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.run import Outcome, outcome_of
from promptlint.source.file import Source
from promptlint.workspace.discovery import File

# Prompts that share a file can each give the other something new to fix.
_MAX_PASSES = 3


class _Result(NamedTuple):
    is_prompt_file: bool
    prompts: int
    findings: list[Finding]
    skipped: list[Skipped]


class FixRun:
    """Takes linted files one by one. Nothing is written."""

    def __init__(self, linter: Linter, *, unsafe: bool, references: bool = True) -> None:
        self.linter = linter
        self.unsafe = unsafe
        self.references = references
        self.handled: dict[str, File] = {}
        """By path: every file that was looked at, changed or not."""
        self._changes: dict[str, Change] = {}
        self._counts: dict[str, Counter[str]] = {}
        self._results: dict[str, _Result] = {}
        self._referring: dict[str, Linted] = {}

    def add(self, linted: Linted) -> None:
        file = linted.loaded.file
        if file.skip:
            return
        if newer := self._newer_sources(linted):
            linted = lint_again(self.linter, linted, sources_of(linted) | newer)
        fixed = fix_file(self.linter, linted, unsafe=self.unsafe, references=self.references)
        for change in fixed.changes:
            first = self._changes.get(change.file.path, change)
            self._changes[change.file.path] = change._replace(old=first.old)
        for (path, rule), number in fixed.counts.items():
            self._counts.setdefault(path, Counter())[rule] += number
        loaded, findings = fixed.linted.loaded, fixed.linted.findings
        result = _Result(loaded.is_prompt_file, len(loaded.prompts), findings, fixed.skipped)
        self._results[file.path] = result
        paths = {file.path, *sources_of(fixed.linted)}
        self.handled.update({path: File(path, file.root) for path in paths})
        if len(paths) > 1:
            self._referring[file.path] = fixed.linted

    def finish(self) -> list[Change]:
        """The changes, in order of path."""
        for _ in range(_MAX_PASSES):
            for linted in list(self._referring.values()):
                if self._newer_sources(linted):
                    self.add(linted)
        changes = (self._changes[path] for path in sorted(self._changes))
        return [change for change in changes if change.old.text != change.new.text]

    def counts(self, change: Change) -> Counter[str]:
        """How many findings of each rule a change repairs."""
        return self._counts[change.file.path]

    def outcome(self) -> Outcome:
        """What a check of each file would give after the changes."""
        results = self._results.values()
        findings = {found.identity(): found for result in results for found in result.findings}
        files = sum(result.is_prompt_file for result in results)
        prompts = sum(result.prompts for result in results)
        return outcome_of(self.linter.config, files, prompts, findings.values())

    def skipped(self) -> list[Skipped]:
        found = (skip for result in self._results.values() for skip in result.skipped)
        unique = {skip.finding.identity(): skip for skip in found}
        return [unique[identity] for identity in sorted(unique)]

    def _newer_sources(self, linted: Linted) -> dict[str, Source]:
        """What another file's fixes have made of the files that this one was read from."""
        return {
            path: self._changes[path].new
            for path, source in sources_of(linted).items()
            if path in self._changes and self._changes[path].new.text != source.text
        }
