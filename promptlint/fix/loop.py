"""The fix loop: lint, apply what can be applied, and lint again until nothing is left to do.

All of it happens in memory. The caller writes the changes, or shows them.
"""

import copy
from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from promptlint.fix.migration import MIGRATION, all_claude, model_moves
from promptlint.fix.patches import Change
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.rules import RULES
from promptlint.source.file import Source, SourceError
from promptlint.syntax.editing import EditError, apply_fixes, repair
from promptlint.syntax.yaml import parse_yaml
from promptlint.workspace.discovery import File

# Each round makes only the fixes of the earliest stage that has any, so that no fix rests on a
# reading that another is about to change. A rule's own id outranks its family, and what is not
# named comes with `text`.
_STAGES = {
    "yaml": 0,
    "shape": 1,
    "text": 2,
    "literal-escape": 2,  # It may write a folded scalar anew, so lists are unfolded before it.
    MIGRATION: 3,
    "model": 4,
    "request": 5,
    "meta": 6,
    "version": 7,
}
_MAX_ROUNDS = 50
# At the usual limit, a flood would take a round, and a parse, for every thousand findings.
_MAX_FINDINGS_IN_A_FLOOD = 100_000
# Syntax errors come to light one at a time, and each costs a parse. This many characters are read.
_REPAIR_BUDGET = 50_000_000
_NOT_MOVED = "the prompt does not name the new model. Name it there, or as `model` in the config"


class Skipped(NamedTuple):
    """A fix that was not made, and why."""

    finding: Finding
    reason: str


class Fixed(NamedTuple):
    linted: Linted
    """The file after the changes."""
    changes: list[Change]
    """Of the file, and of files that it refers to."""
    counts: Counter[tuple[str, str]]
    """How many findings were fixed, by path and rule."""
    skipped: list[Skipped]


def fix_file(
    linter: Linter,
    linted: Linted,
    *,
    unsafe: bool,
    bump: bool = True,
    references: bool = True,
) -> Fixed:
    """Fix a linted file. `bump=False` leaves versions, `references=False` all other files."""
    return _Loop(linter, linted, unsafe, bump, references).run()


def sources_of(linted: Linted) -> dict[str, Source]:
    """By path, the text of a file and of those that it refers to, whether they parse or not."""
    loaded = linted.loaded
    broken = (failure.span.source for failure in loaded.failures)
    return {source.path: source for source in (*broken, *(d.source for d in loaded.documents))}


def lint_again(linter: Linter, linted: Linted, sources: dict[str, Source]) -> Linted:
    file = linted.loaded.file
    return linter.lint(file, sources.get(file.path), sources)


def withheld_fixes(linter: Linter, linted: Linted) -> list[Finding]:
    """What `--model` finds in a file that no migration would move to that model."""
    config = linter.config
    if all_claude(linted, config) or any(move.repair for move in model_moves(linted, config)):
        return []
    return _only_in(linted, _without_migration(linter, linted, sources_of(linted)))


def _without_migration(linter: Linter, linted: Linted, sources: dict[str, Source]) -> Linted:
    linter = copy.copy(linter)
    linter.config = copy.copy(linter.config)
    linter.config.migration = None
    return lint_again(linter, linted, sources)


def _only_in(linted: Linted, other: Linted) -> list[Finding]:
    """The findings with a fix that `other` lacks."""
    known = {finding.identity() for finding in other.findings}
    return [f for f in linted.findings if f.repair and f.identity() not in known]


class _Loop:
    def __init__(
        self, linter: Linter, linted: Linted, unsafe: bool, bump: bool, references: bool
    ) -> None:
        self.linter = linter
        self.first = self.linted = linted
        self.file = linted.loaded.file
        self.unsafe, self.bump, self.references = unsafe, bump, references
        self.originals: dict[str, Source] = {}
        self.sources = self._readable(linted)
        self.counts: Counter[tuple[str, str]] = Counter()
        self.skipped: list[Skipped] = []
        self.repairs: dict[str, list[Finding]] = {}
        """By path: the syntax errors that have been repaired, as they were first found."""
        self.given_up: dict[str, Skipped] = {}

    def _readable(self, linted: Linted) -> dict[str, Source]:
        """What a file that cannot be decoded has for a source is a lossy sample."""
        lossy = {
            failure.span.source.path
            for failure in linted.loaded.failures
            if failure.kind in ("unreadable", "encoding", "limit")
        }
        return {path: source for path, source in sources_of(linted).items() if path not in lossy}

    def run(self) -> Fixed:
        rounds = 0
        while (applied := self._round()) or self._take_back_broken():
            is_flood = len(applied) > MAX_FINDINGS_PER_RULE // 2
            if is_flood:
                self.linter = copy.copy(self.linter)
                self.linter.max_findings = _MAX_FINDINGS_IN_A_FLOOD
            self.linted = lint_again(self.linter, self.linted, self.sources)
            self.sources = self._readable(self.linted) | self.sources
            rounds += 1
            if applied and rounds >= _MAX_ROUNDS + sum(map(len, self.repairs.values())):
                if not is_flood:
                    reason = "the fixes do not settle, so none was made in this file"
                    return Fixed(self.first, [], Counter(), [Skipped(applied[0], reason)])
                reason = "there are more like it than one run takes. Run the command again"
                self.skipped = [Skipped(applied[-1], reason)]
                break
        changes = [
            Change(File(path, self.file.root), old, self.sources[path])
            for path, old in self.originals.items()
            if old.text != self.sources[path].text
        ]
        return Fixed(self.linted, changes, self.counts, [*self.given_up.values(), *self.skipped])

    def _round(self) -> list[Finding]:
        """Make one stage's fixes, and return their findings."""
        config = self.linter.config
        moves = list(model_moves(self.linted, config)) if self.unsafe else []
        self.skipped = [Skipped(move, move.help) for move in moves if move.repair is None]
        linted = self.linted
        if config.migration and (moves or not self.unsafe or not all_claude(linted, config)):
            linted = _without_migration(self.linter, self.linted, self.sources)
            if self.unsafe:
                withheld = _only_in(self.linted, linted)
                self.skipped += (Skipped(finding, _NOT_MOVED) for finding in withheld)
        wanted = sorted(filter(self._wants, [*linted.findings, *moves]), key=_stage)
        for _, stage in groupby(wanted, key=_stage):
            applied = []
            for path, findings in _by_path(stage).items():
                applied += self._apply(linted, path, findings)
            if applied:
                self.counts.update((finding.path, finding.rule) for finding in applied)
                return applied
        return []

    def _wants(self, finding: Finding) -> bool:
        return (
            finding.repair is not None
            and (finding.repair.safe or self.unsafe)
            and (self.bump or _stage(finding) != _STAGES["version"])
            and (self.references or finding.path == self.file.path)
            and finding.path in self.sources
            and finding.path not in self.given_up
        )

    def _apply(self, linted: Linted, path: str, findings: list[Finding]) -> list[Finding]:
        document = next((d for d in linted.loaded.documents if d.source.path == path), None)
        if document is None:
            return self._repair(findings[0])
        batch = apply_fixes(document, [finding.repair for finding in findings if finding.repair])
        self.skipped += (Skipped(findings[n], reason) for n, reason in batch.refused.items())
        if batch.document.source.text == document.source.text:
            return []
        self._update(batch.document.source)
        return [findings[number] for number in batch.applied]

    def _repair(self, finding: Finding) -> list[Finding]:
        """Mend a syntax error, provided that it lies beyond the one that was mended last."""
        assert finding.repair
        earlier = self.repairs.get(finding.path, [])
        spent = len(earlier) * len(finding.span.source.text)
        if spent > _REPAIR_BUDGET or (earlier and finding.span.start <= earlier[-1].span.start):
            return []
        try:
            self._update(repair(self.sources[finding.path], finding.repair.edits))
        except EditError as error:
            self.skipped.append(Skipped(finding, str(error)))
            return []
        self.repairs.setdefault(finding.path, []).append(finding)
        return [finding]

    def _update(self, source: Source) -> None:
        self.originals.setdefault(source.path, self.sources[source.path])
        self.sources[source.path] = source

    def _take_back_broken(self) -> bool:
        """Restore the files that still do not parse after their repairs. Says if there were any."""
        broken = {path: error for path in self.repairs if (error := self._failure(path))}
        for path, error in broken.items():
            reason = f"the file would still not parse. Line {error.span.line}: {error.message}"
            self.given_up[path] = Skipped(self.repairs.pop(path)[0], reason)
            self.sources[path] = self.originals.pop(path)
            self.counts = Counter({key: n for key, n in self.counts.items() if key[0] != path})
        return bool(broken)

    def _failure(self, path: str) -> SourceError | None:
        loaded = self.linted.loaded
        if path in sources_of(self.linted):
            return next((f for f in loaded.failures if f.span.source.path == path), None)
        try:  # It is no longer taken for a prompt, so the linter says nothing about it.
            parse_yaml(self.sources[path])
        except SourceError as error:
            return error
        return None


def _stage(finding: Finding) -> int:
    name = finding.rule if finding.rule in _STAGES else RULES[finding.rule].family
    return _STAGES.get(name, _STAGES["text"])


def _by_path(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    grouped: dict[str, list[Finding]] = {}
    for finding in findings:
        grouped.setdefault(finding.path, []).append(finding)
    return grouped
