"""Chooses the fixes that a round may make, and their order."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from promptlint.fix.move import repairs
from promptlint.fix.move.obstacles import Obstacles
from promptlint.fix.move.plan import MIGRATION, Plan
from promptlint.fix.move.reasoning import REASONING_OFF, keeping_settings, turn_reasoning_off
from promptlint.fix.safety import is_blocking
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted
from promptlint.rules import all_rules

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
    REASONING_OFF: 5,
    "request": 6,
    "meta": 7,
    "version": 8,
}
_ID_STAYS = "its model was not moved"
_NOT_MOVED = "the prompt does not name the new model. Name it there, or as `model` in the config"


class Skipped(NamedTuple):
    """A fix that was not made, and why."""

    finding: Finding
    reason: str


class Chooser(NamedTuple):
    """Chooses for one file, in each of its rounds."""

    plan: Plan
    """Made on the file before any fix."""
    unsafe: bool
    bump: bool
    references: bool
    moves_only: bool

    def stages(self, linted: Linted, limit: int, skipped: list[Skipped]) -> Iterator[list[Finding]]:
        """The findings to fix, stage by stage. Those that a move has to leave go to `skipped`."""
        groups: Iterable[list[Finding]] = [linted.findings]
        if self.plan.linter.config.move and not linted.loaded.module:  # That follows its files.
            groups = self._for_move(self.plan.carried_to(linted), limit, skipped)
        elif self.unsafe:
            plan = self.plan.carried_to(linted)
            findings = keeping_settings(plan, repairs.findings_on(plan, plan.running(), limit))
            groups = [[*findings, *turn_reasoning_off(plan)]]
        obstacles = Obstacles(self.plan.linter.config, linted)
        for findings in groups:
            allowed = []
            for finding in sorted(filter(self._allows, findings), key=self._order):
                if _stage(finding) == _STAGES["request"] and (reason := obstacles.to_fix(finding)):
                    skipped.append(Skipped(finding, reason))
                else:
                    allowed.append(finding)
            yield from (list(stage) for _, stage in groupby(allowed, key=self._order))

    def _for_move(self, plan: Plan, limit: int, skipped: list[Skipped]) -> Iterator[list[Finding]]:
        """A prompt is repaired for the new model only once it runs on it."""
        is_related = bool(plan.linted.loaded.file.related_to)
        moves_only = self.moves_only or is_related or plan.linter.config.old_models is not None
        if moves_only and not (self.unsafe and any(r.migrating for r in self.plan.linted.requests)):
            return
        if not self.unsafe:
            yield repairs.findings_on(plan, plan.as_written(), limit)
            return
        ids, running = plan.id_changes(), plan.running()
        skipped += (Skipped(finding, finding.help) for finding in ids if finding.repair is None)
        own = [*ids, *turn_reasoning_off(plan)]
        if moves_only:
            yield own  # No rule has to run for these.
        waiting = repairs.caused(plan, repairs.fixable(plan, plan.linted.findings), running, limit)
        has_obstacle = any(finding.repair is None for finding in ids)
        reason = _ID_STAYS if has_obstacle else _NOT_MOVED
        skipped += (Skipped(finding, reason) for finding in waiting)
        findings = repairs.fixable(plan, repairs.findings_on(plan, running, limit))
        findings = keeping_settings(plan, findings)
        if moves_only:
            bumps = [finding for finding in findings if _stage(finding) == _STAGES["version"]]
            others = [finding for finding in findings if finding not in bumps]
            yield repairs.caused(plan, others, repairs.on_old_models(plan), limit) + bumps
        else:
            yield findings + own

    def _allows(self, finding: Finding) -> bool:
        return (
            finding.repair is not None
            and (finding.repair.safe or self.unsafe)
            and (self.bump or _stage(finding) != _STAGES["version"])
            and (self.references or finding.path == self.plan.linted.loaded.file.path)
        )

    def _order(self, finding: Finding) -> tuple[int, bool]:
        # Safe fixes that must keep the request get a round of their own, where that is checked.
        return _stage(finding), not (self.unsafe or is_blocking(finding))


def _stage(finding: Finding) -> int:
    name = finding.rule if finding.rule in _STAGES else all_rules()[finding.rule].family
    return _STAGES.get(name, _STAGES["text"])
