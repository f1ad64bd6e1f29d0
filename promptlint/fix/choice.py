"""Chooses the fixes that a round may make, and their order."""

from itertools import groupby
from typing import NamedTuple

from promptlint.fix.safety import is_blocking
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.moves import MIGRATION, FileMove
from promptlint.rules import Request, all_rules
from promptlint.workspace.move import Move
from promptlint.workspace.requests import by_key

# Each round makes only the fixes of the earliest stage that has any, so that no fix rests on a
# reading that another is about to change. A rule's own id beats its family, and a family that is
# not listed goes with `text`.
_STAGES = {
    "yaml": 0,
    "shape": 1,
    "text": 2,
    "literal-escape": 2,  # It may rewrite a folded scalar, so lists are unfolded before it.
    MIGRATION: 3,
    "model": 4,
    "request": 5,
    "meta": 6,
    "version": 7,
}
_NOT_MOVED = "the prompt does not name the new model. Name it there, or as `model` in the config"


class Skipped(NamedTuple):
    """A fix that was not made, and why."""

    finding: Finding
    reason: str


class Chooser(NamedTuple):
    """Chooses for one file, in each of its rounds."""

    linter: Linter
    original: Linted
    """The file before any fix."""
    unsafe: bool
    bump: bool
    references: bool
    moves_only: bool

    def stages(self, linted: Linted, limit: int) -> tuple[list[list[Finding]], list[Skipped]]:
        """The findings to fix, stage by stage, and those that a move has to leave."""
        findings, skipped = linted.findings, list[Skipped]()
        if move := self.linter.config.move:
            findings, skipped = self._for_move(move, linted, limit)
        allowed = sorted(filter(self._allows, findings), key=self._order)
        return [list(stage) for _, stage in groupby(allowed, key=self._order)], skipped

    def _for_move(
        self, move: Move, linted: Linted, limit: int
    ) -> tuple[list[Finding], list[Skipped]]:
        """A prompt is repaired for the new model only once it runs on it."""
        file = FileMove(self.linter, move, linted, limit)
        moves_only = self.moves_only or move.old is not None
        if moves_only and not (self.unsafe and any(r.migrating for r in self.original.requests)):
            return [], []
        if not self.unsafe:
            return file.findings_on(file.as_written), []
        requests = file.requests_moved(ids_replaced=False)
        findings, ids = file.findings_on(requests), list(file.id_changes.values())
        skipped = [Skipped(finding, finding.help) for finding in ids if finding.repair is None]
        waiting = file.caused(linted.findings, requests)
        skipped += (Skipped(finding, _NOT_MOVED) for finding in waiting if finding.repair)
        if moves_only:
            bumps = [finding for finding in findings if _stage(finding) == _STAGES["version"]]
            findings = file.caused(findings, self._on_old_models(move, requests)) + bumps
        return findings + ids, skipped

    def _on_old_models(self, move: Move, requests: list[Request]) -> list[Request]:
        """The requests as they are now, but on the models that they had before any fix."""
        originals = by_key(FileMove(self.linter, move, self.original).as_written)
        pairs = ((now, originals.get(key, now)) for key, now in by_key(requests).items())
        return [now._replace(resolved=old.resolved, model=old.model) for now, old in pairs]

    def _allows(self, finding: Finding) -> bool:
        return (
            finding.repair is not None
            and (finding.repair.safe or self.unsafe)
            and (self.bump or _stage(finding) != _STAGES["version"])
            and (self.references or finding.path == self.original.loaded.file.path)
        )

    def _order(self, finding: Finding) -> tuple[int, bool]:
        # Safe fixes that must keep the request get a round of their own, where that is checked.
        return _stage(finding), not (self.unsafe or is_blocking(finding))


def _stage(finding: Finding) -> int:
    name = finding.rule if finding.rule in _STAGES else all_rules()[finding.rule].family
    return _STAGES.get(name, _STAGES["text"])
