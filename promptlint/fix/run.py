"""A whole run of fixes: many files in, one change for each file that needs one out."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from promptlint.fix.changes import FileChange, write_whole
from promptlint.fix.choice import Skipped
from promptlint.fix.loop import fix_file
from promptlint.fix.move.repairs import joint_fixes, with_offered_fixes
from promptlint.fix.move.review import Review, review_file
from promptlint.lint.checked import Checked
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.outcome import Outcome, combine
from promptlint.source.file import Source
from promptlint.source.write import WriteError
from promptlint.syntax import Document
from promptlint.syntax.editing import apply_fixes
from promptlint.workspace.discovery import File

if TYPE_CHECKING:
    from promptlint.fix.move.summary import Summary

# Prompts that share a file can each give the other something new to fix.
_MAX_PASSES = 4


class _Result(NamedTuple):
    before: Checked
    after: Checked
    skipped: list[Skipped]
    changed: dict[str, Source]
    """The fixed texts that `after` rests on, by path."""


class _JointFix(NamedTuple):
    """A fix that one program needs in a value which others share."""

    finding: Finding
    document: Document
    others: frozenset[str]


class FixRun:
    """Takes linted files one by one, and fixes them in memory. Only `write` changes a file."""

    def __init__(self, linter: Linter, *, unsafe: bool, references: bool = True) -> None:
        self._linter = linter
        self._unsafe, self._references = unsafe, references
        self._changes: dict[str, FileChange] = {}
        self._counts: dict[str, Counter[str]] = {}
        self._results: dict[str, _Result] = {}
        self._unsaved: dict[str, Source] = {}
        self._compiled_from: dict[str, set[str]] = {}
        """For each compiled module, the files whose fixes it has to follow."""
        self._joint: dict[str, list[_JointFix]] = {}
        """By the path of the program that needs them."""
        self._reviews: dict[str, Review] = {}
        """By path, if the run may move prompts to another model."""

    def add(self, linted: Linted) -> None:
        file = linted.loaded.file
        if file.skip:
            return
        if not self._references:  # It may have come from standard input.
            self._unsaved |= linted.sources
        if linted.loaded.module:
            self._compiled_from[file.path] = linted.loaded.dependencies
        before = Checked.of(linted)
        fixed = fix_file(
            self._linter,
            linted,
            unsafe=self._unsafe,
            references=self._references,
            newer=self._changed(before),
        )
        for change in fixed.changes:
            self._keep(change)
        for (path, rule), number in fixed.counts.items():
            self._counts.setdefault(path, Counter())[rule] += number
        after = Checked.of(with_offered_fixes(fixed.plan))
        self._results[file.path] = _Result(before, after, fixed.skipped, self._changed(after))
        if self._unsafe and linted.loaded.prompts:
            self._reviews[file.path] = review_file(fixed.plan)
            documents = {each.source.path: each for each in fixed.linted.loaded.documents}
            self._joint[file.path] = [
                _JointFix(finding, documents[finding.path], others)
                for finding, others in joint_fixes(fixed.plan)
            ]

    def _keep(self, change: FileChange) -> None:
        first = self._changes.get(change.file.path, change)
        self._changes[change.file.path] = change._replace(old=first.old)

    def _make_joint_fixes(self) -> None:
        """Make each fix of a shared value that all the programs which use it need."""
        needed_by: dict[tuple[object, str], set[str]] = {}
        for path, fixes in self._joint.items():
            for finding, document, _ in fixes:
                needed_by.setdefault((finding.identity(), document.source.text), set()).add(path)
        for path, fixes in self._joint.items():
            agreed: dict[Document, list[Finding]] = {}
            for finding, document, others in fixes:
                if others <= needed_by[finding.identity(), document.source.text]:
                    agreed.setdefault(document, []).append(finding)
            for document, findings in agreed.items():
                old = document.source
                if old.path in self._changes and self._changes[old.path].new.text != old.text:
                    continue  # It has been fixed since.
                batch = apply_fixes(document, [each.repair for each in findings if each.repair])
                if batch.applied:
                    file = File(old.path, self._results[path].before.file.root)
                    self._keep(FileChange(file, old, batch.document.source))
                    counts = self._counts.setdefault(old.path, Counter())
                    counts.update(findings[number].rule for number in batch.applied)

    @property
    def is_move(self) -> bool:
        """Whether the run takes prompts to another model, or was asked to."""
        has_moved = any(review.left_models for review in self._reviews.values())
        return has_moved or (self._unsafe and self._linter.config.move is not None)

    def finish(self) -> list[FileChange]:
        """Go back to the files that another's fixes have affected. Returns the changes by path."""
        for _ in range(_MAX_PASSES):
            self._make_joint_fixes()
            for result in list(self._results.values()):
                if self._changed(result.after) != result.changed:
                    self.add(self._linter.lint(result.before.file))
        changes = (self._changes[path] for path in sorted(self._changes))
        return [change for change in changes if change.old.text != change.new.text]

    def write(self) -> tuple[list[FileChange], list[WriteError]]:
        """Write the changes in place. Returns those that were written, and why others were not.

        The files of a move only work together, so all of them are written or none.
        """
        changes, written, errors = self.finish(), [], []
        for group in [changes] if self.is_move else [[change] for change in changes]:
            try:
                write_whole(group)
                written += group
            except WriteError as error:
                errors.append(error)
                for change in group:
                    del self._changes[change.file.path]
        for path, result in self._results.items():
            if not self._changes.keys() >= result.changed.keys():
                after = Checked.of(self._linter.lint(result.before.file))
                self._results[path] = result._replace(after=after)
        return written, errors

    @property
    def handled(self) -> dict[str, File]:
        """By path: every file that was looked at, changed or not."""
        checked = (result.after for result in self._results.values())
        return {path: File(path, each.file.root) for each in checked for path in each.paths}

    def counts(self, change: FileChange) -> Counter[str]:
        """How many findings of each rule a change repairs."""
        return self._counts[change.file.path]

    def outcome_before(self) -> Outcome:
        """What a check of the files gives without the changes."""
        results = [result.before for result in self._results.values()]
        return combine(self._linter.config, results, self._unsaved)

    def outcome_after(self) -> Outcome:
        """What a check gives with the changes. No file is linted again for this."""
        results = [result.after for result in self._results.values()]
        return combine(self._linter.config, results, self._new_texts())

    def move_summary(self, is_whole: bool) -> "Summary":
        """What is left after a move. `is_whole` says that the run took all of the repository."""
        from promptlint.fix.move.summary import summarise

        config, handled = self._linter.config, self.handled.values()
        return summarise(config, self._reviews, handled, self._new_texts(), is_whole)

    def skipped(self) -> list[Skipped]:
        found = (skip for result in self._results.values() for skip in result.skipped)
        unique = {skip.finding.identity(): skip for skip in found}
        return [unique[identity] for identity in sorted(unique)]

    def _new_texts(self) -> dict[str, Source]:
        return self._unsaved | {path: change.new for path, change in self._changes.items()}

    def _changed(self, checked: Checked) -> dict[str, Source]:
        """What the fixes so far have made of a file and of those that it refers to."""
        paths = (*checked.paths, *self._compiled_from.get(checked.file.path, ()))
        return {path: self._changes[path].new for path in paths if path in self._changes}
