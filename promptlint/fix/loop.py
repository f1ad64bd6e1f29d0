"""The fix loop: apply what can be applied, and lint again, until nothing is left to do.

All of it happens in memory. The caller writes the changes, or shows them.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from promptlint.fix.changes import FileChange
from promptlint.fix.choice import Chooser, Skipped
from promptlint.fix.move.plan import Plan, plan_move
from promptlint.fix.safety import keeps_requests
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.source.file import Source, SourceError
from promptlint.syntax.editing import EditError, apply_fixes, repair
from promptlint.syntax.yaml import parse_yaml
from promptlint.workspace.discovery import File

_MAX_ROUNDS = 50
# At the usual limit, a flood would take a round, and a parse, for every thousand findings.
_MAX_FINDINGS_IN_A_FLOOD = 100_000
# A parse shows only the first syntax error. This many characters are parsed to find them all.
_MAX_CHARACTERS_PARSED = 50_000_000
_CHANGES_REQUEST = "it would change what a prompt sends. `--unsafe` allows that"


class Fixed(NamedTuple):
    linted: Linted
    """The file after the changes."""
    changes: list[FileChange]
    """Of the file, and of files that it refers to."""
    counts: Counter[tuple[str, str]]
    """How many findings were fixed, by path and rule."""
    skipped: list[Skipped]
    plan: Plan
    """What became of each request's model."""


def fix_file(
    linter: Linter,
    linted: Linted,
    *,
    unsafe: bool,
    bump: bool = True,
    references: bool = True,
    moves_only: bool = False,
    newer: Mapping[str, Source] | None = None,
) -> Fixed:
    """Fix a linted file. `bump=False` leaves versions, and `references=False` all other files.

    With `--model`, `moves_only` makes only the move and its own repairs, as `--from` does.
    `newer` has the text of any files that have been fixed since it was linted.
    """
    plan = plan_move(linter, linted)
    chooser = Chooser(plan, unsafe, bump, references, moves_only)
    start = _State(linted, linted.sources, ())
    if newer:
        start = _lint_again(linter, start, newer, [])
    end, skipped = _Loop(linter, chooser).run(start)
    originals = dict(start.sources)
    for finding in end.fixed:  # A fix can lead to a file that was not read at the start.
        originals.setdefault(finding.path, finding.span.source)
    changes = [
        FileChange(File(path, linted.loaded.file.root), old, end.sources[path])
        for path, old in originals.items()
        if old.text != end.sources[path].text
    ]
    counts = Counter((finding.path, finding.rule) for finding in end.fixed)
    return Fixed(end.linted, changes, counts, skipped, plan.carried_to(end.linted))


class _State(NamedTuple):
    """A file after some fixes. A state never changes, so keeping an earlier one undoes a step."""

    linted: Linted
    sources: dict[str, Source]
    """By path, the present text of every file that has been read."""
    fixed: tuple[Finding, ...]
    limit: int = MAX_FINDINGS_PER_RULE


def _lint_again(
    linter: Linter, state: _State, changed: Mapping[str, Source], fixed: list[Finding]
) -> _State:
    file, sources = state.linted.loaded.file, {**state.sources, **changed}
    for failure in state.linted.loaded.failures:
        if failure.kind in ("unreadable", "encoding", "limit"):  # Its text is only a sample.
            sources.pop(failure.span.source.path, None)
    is_flood = len(fixed) > MAX_FINDINGS_PER_RULE // 2
    limit = _MAX_FINDINGS_IN_A_FLOOD if is_flood else state.limit
    linted = linter.lint(file, sources.get(file.path), sources, limit)
    return _State(linted, linted.sources | sources, (*state.fixed, *fixed), limit)


class _Loop:
    def __init__(self, linter: Linter, chooser: Chooser) -> None:
        self.linter = linter
        self.chooser = chooser
        self.skipped: list[Skipped] = []
        """What the latest round could not do."""
        self.beyond_repair: dict[str, Skipped] = {}
        """By path, the files that would not parse even after their repairs."""

    def run(self, start: _State) -> tuple[_State, list[Skipped]]:
        state = start
        for _ in range(_MAX_ROUNDS):
            after = self._round(state)
            if after is None:
                return state, [*self.beyond_repair.values(), *self.skipped]
            last, state = after.fixed[len(state.fixed) :], after
        if len(last) > MAX_FINDINGS_PER_RULE // 2:
            reason = "there are more like it than one run takes. Run the command again"
            return state, [Skipped(last[-1], reason)]
        return start, [Skipped(last[0], "the fixes do not settle, so none was made in this file")]

    def _round(self, state: _State) -> _State | None:
        """Make the fixes of the first stage in which any can be made; None if there is none."""
        self.skipped = []
        loaded, requests = state.linted.loaded, state.linted.requests
        parsed = {document.source.path for document in loaded.documents}
        for stage in self.chooser.stages(state.linted, state.limit, self.skipped):
            is_cut_short = state.limit < _MAX_FINDINGS_IN_A_FLOOD and len(stage) >= state.limit
            if is_cut_short and not loaded.file.related_to:
                # Finding the rest now is quicker than a round for these and another for the rest.
                linted = self.linter.run_rules(loaded, requests, _MAX_FINDINGS_IN_A_FLOOD)
                return self._round(state._replace(linted=linted, limit=_MAX_FINDINGS_IN_A_FLOOD))
            for finding in stage:
                if finding.path not in parsed and (after := self._repair_syntax(state, finding)):
                    return after
            if after := self._apply_checked(state, [f for f in stage if f.path in parsed]):
                return after
        return None

    def _apply_checked(self, state: _State, wanted: list[Finding]) -> _State | None:
        """Without `--unsafe`, refuse the fixes of any rule that would change a request."""
        after = self._apply(state, wanted)
        if after is None or self.chooser.unsafe:
            return after
        prompts = state.linted.loaded.prompts, after.linted.loaded.prompts
        if keeps_requests(*prompts, fixed=after.fixed[len(state.fixed) :]):
            return after
        rules = dict.fromkeys(finding.rule for finding in wanted)
        if len(rules) == 1:
            self.skipped += (Skipped(finding, _CHANGES_REQUEST) for finding in wanted)
            return None
        groups = ([finding for finding in wanted if finding.rule == rule] for rule in rules)
        return next(filter(None, (self._apply_checked(state, group) for group in groups)), None)

    def _apply(self, state: _State, wanted: list[Finding]) -> _State | None:
        """Make as many of the fixes as go together."""
        by_path: dict[str, list[Finding]] = {}
        for finding in wanted:
            by_path.setdefault(finding.path, []).append(finding)
        changed, fixed = {}, list[Finding]()
        for document in state.linted.loaded.documents:
            findings = by_path.pop(document.source.path, [])
            if not findings:
                continue
            batch = apply_fixes(document, [found.repair for found in findings if found.repair])
            self.skipped += (Skipped(findings[n], reason) for n, reason in batch.refused.items())
            if batch.document.source.text != document.source.text:
                changed[document.source.path] = batch.document.source
                fixed += (findings[n] for n in batch.applied)
        return _lint_again(self.linter, state, changed, fixed) if changed else None

    def _repair_syntax(self, state: _State, first: Finding) -> _State | None:
        """Repair a file's syntax errors one after another; None unless it parses in the end."""
        path = first.path
        if path in self.beyond_repair or path not in state.sources:
            return None
        finding: Finding | None = first
        parsed = 0
        while finding and finding.repair and parsed <= _MAX_CHARACTERS_PARSED:
            try:
                source = repair(state.sources[path], finding.repair.edits)
            except EditError as refusal:
                self.beyond_repair[path] = Skipped(first, str(refusal))
                return None
            # One repair may cover many errors, with an edit for each.
            fixed = [finding] * len(finding.repair.edits)
            state = _lint_again(self.linter, state, {path: source}, fixed)
            error = _syntax_error(state, path)
            if error is None:
                return state
            parsed += len(source.text)
            finding = self._next_error(state, finding)
        assert error
        reason = f"the file would still not parse. Line {error.span.line}: {error.message}"
        self.beyond_repair[path] = Skipped(first, reason)
        return None

    def _next_error(self, state: _State, last: Finding) -> Finding | None:
        """A repair makes progress only if the next error lies further on."""
        stages = self.chooser.stages(state.linted, state.limit, [])
        in_file = (found for stage in stages for found in stage if found.path == last.path)
        return next((found for found in in_file if found.span.start > last.span.start), None)


def _syntax_error(state: _State, path: str) -> SourceError | None:
    if path in state.linted.sources:
        return next((f for f in state.linted.loaded.failures if f.span.source.path == path), None)
    try:  # It is no longer taken for a prompt, so the linter says nothing about it.
        parse_yaml(state.sources[path])
    except SourceError as error:
        return error
    return None
