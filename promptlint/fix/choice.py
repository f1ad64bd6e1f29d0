"""Chooses the fixes that a round may make, and their order."""

from itertools import groupby
from typing import NamedTuple

from promptlint.lint import moves
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.rules import RULES

# Each round makes only the fixes of the earliest stage that has any, so that no fix rests on a
# reading that another is about to change. A rule's own id beats its family, and a family that is
# not listed goes with `text`.
_STAGES = {
    "yaml": 0,
    "shape": 1,
    "text": 2,
    "literal-escape": 2,  # It may rewrite a folded scalar, so lists are unfolded before it.
    moves.MIGRATION: 3,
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


class Chooser:
    """Chooses for one file, in each of its rounds."""

    def __init__(self, linter: Linter, *, unsafe: bool, bump: bool, references: bool) -> None:
        self._linter = linter
        self._unsafe, self._bump, self._references = unsafe, bump, references

    def stages(self, linted: Linted, limit: int) -> tuple[list[list[Finding]], list[Skipped]]:
        """The findings to fix, stage by stage, and those that a move has to leave."""
        findings, skipped = linted.findings, list[Skipped]()
        if self._linter.config.migration:
            findings, skipped = self._for_move(linted, limit)
        own_path = linted.loaded.file.path
        allowed = sorted((f for f in findings if self._allows(f, own_path)), key=_stage)
        return [list(stage) for _, stage in groupby(allowed, key=_stage)], skipped

    def _for_move(self, linted: Linted, limit: int) -> tuple[list[Finding], list[Skipped]]:
        """A prompt is repaired for the new model only once it is known to run on it."""
        config = self._linter.config
        if not self._unsafe:
            return moves.as_written(self._linter, linted, limit).findings, []
        ids = list(moves.model_moves(linted, config))
        if not ids and moves.all_claude(linted, config):
            return linted.findings, []
        actual = moves.as_written(self._linter, linted, limit)
        skipped = [Skipped(finding, finding.help) for finding in ids if finding.repair is None]
        skipped += (Skipped(f, _NOT_MOVED) for f in moves.fixable_only_in(linted, actual))
        return actual.findings + ids, skipped

    def _allows(self, finding: Finding, own_path: str) -> bool:
        return (
            finding.repair is not None
            and (finding.repair.safe or self._unsafe)
            and (self._bump or _stage(finding) != _STAGES["version"])
            and (self._references or finding.path == own_path)
        )


def _stage(finding: Finding) -> int:
    name = finding.rule if finding.rule in _STAGES else RULES[finding.rule].family
    return _STAGES.get(name, _STAGES["text"])
