"""Where `promptlint fix` puts its changes, and what it says about them."""

import io
import os
import sys
from collections import Counter
from collections.abc import Callable, Sequence

from promptlint import report
from promptlint.cli.invocation import Invocation, inputs_of
from promptlint.cli.output import emit, notice
from promptlint.cli.patch_output import print_diff
from promptlint.errors import COULD_NOT_RUN
from promptlint.fix.changes import FileChange
from promptlint.fix.move.plan import MIGRATION
from promptlint.fix.patches import PatchError, PatchFolder
from promptlint.fix.run import FixRun
from promptlint.lint.finding import Finding
from promptlint.lint.outcome import Outcome
from promptlint.lint.run import lint_inputs
from promptlint.redact import mask, visible
from promptlint.report.plain import plural
from promptlint.rules import all_rules
from promptlint.source.write import WriteError
from promptlint.workspace.git import working_root

_CHECK_WOULD_SAY = " With these fixes, a check would say:"


def work_out_fixes(
    run: Invocation, paths: Sequence[str], stdin_filename: str | None, unsafe: bool
) -> "Delivery":
    """Fix the files in memory, and say which fixes could not be made."""
    inputs = inputs_of(paths, stdin_filename)
    piped = inputs.stdin.read() if inputs.stdin and stdin_filename else None
    if piped is not None:
        inputs = inputs._replace(stdin=io.BytesIO(piped))
    if run.linter.config.move and not unsafe and not run.quiet:
        notice("Without `--unsafe`, `--model` only reports what the move would break.")
    fixes = FixRun(run.linter, unsafe=unsafe, references=piped is None)
    for linted in lint_inputs(run.linter, inputs, run.notify, related=True):
        run.explain(linted)
        fixes.add(linted)
    changes = fixes.finish()
    for finding, reason in fixes.skipped():
        what = "model not moved" if finding.rule == MIGRATION else f"{finding.rule} not fixed"
        notice(f"{finding.path}:{finding.line}:{finding.column}: {what}: {reason}.")
    root = os.path.realpath(working_root())
    is_whole = any(os.path.realpath(path) == root for path in inputs.paths)
    return Delivery(run, fixes, changes, piped, is_whole)


class Delivery:
    """Each public method delivers a run's changes in one way, and gives an exit code."""

    def __init__(
        self,
        run: Invocation,
        fixes: FixRun,
        changes: list[FileChange],
        piped: bytes | None,
        is_whole: bool,
    ) -> None:
        """`is_whole` says that the run took all of the repository."""
        self.run, self.fixes, self.changes = run, fixes, changes
        self.piped, self.is_whole, self.failed = piped, is_whole, False

    def in_place(self) -> int:
        is_move = self.fixes.is_move
        written, errors = self.fixes.write()
        self.changes = written
        for error in errors:
            self._fail(error)
        if errors and is_move:
            notice("A move is made whole or not at all, so no file was changed.")
            return COULD_NOT_RUN
        after = self.fixes.outcome_after()
        lines = [f"{change.file.path}: {self._describe(change)}" for change in written]
        self._report(emit, lines, self._total("Made", written), after)
        return COULD_NOT_RUN if self.failed else int(after.failed)

    def to_stdout(self) -> int:
        """Always prints the file, fixed or not, since an editor puts the output in its place."""
        emit(self.changes[0].new.to_bytes() if self.changes else self.piped or b"")
        after = self.fixes.outcome_after()
        self._report(_to_stderr, [], self._total("Made", self.changes), after)
        return int(after.failed)

    def as_diff(self) -> int:
        for change in self.changes:
            print_diff(change)
        return self._preview(_to_stderr, [], self._total("Would make", self.changes))

    def as_patches(self, folder: PatchFolder) -> int:
        changed = {change.file.path for change in self.changes}
        for path, file in self.fixes.handled.items():
            if path not in changed:
                folder.discard(file)
        written, lines = [], []
        for change in self.changes:
            try:
                path = folder.write(change, [f"Fixes: {self._describe(change)}"])
            except (PatchError, WriteError) as error:
                self._fail(error)
            else:
                written.append(change)
                lines.append(f"{path}: {self._describe(change)}")
        total = self._total("Wrote patches with", written)
        if written and self.failed and self.fixes.is_move:
            total += " They are only a part of the move. Without `--patch`, all of it is made."
        elif written:
            command = folder.apply_command(written[0].file, whole=self.fixes.is_move)
            total += f" Apply them from the repository's root: {command}"
        return self._preview(emit, lines, total)

    def _fail(self, error: Exception) -> None:
        notice(f"error: {error}")
        self.failed = True

    def _preview(self, write: Callable[[str], None], lines: list[str], total: str) -> int:
        """The files are as they were, so they pass or fail as they did."""
        after = self.fixes.outcome_after()
        if self.changes:
            total += "\nThe prompts are as they were." + _CHECK_WOULD_SAY
        self._report(write, lines, total, after)
        return COULD_NOT_RUN if self.failed else int(self.fixes.outcome_before().failed)

    def _describe(self, change: FileChange) -> str:
        counts = self.fixes.counts(change)
        return ", ".join(rule if n == 1 else f"{rule} ({n:,})" for rule, n in counts.items())

    def _total(self, verb: str, changes: list[FileChange]) -> str:
        if not changes:
            return ""
        number = sum(map(self.fixes.counts, changes), Counter[str]()).total()
        return f"{verb} {plural(number, 'fix')} in {plural(len(changes), 'file')}."

    def _report(
        self, write: Callable[[str], None], lines: list[str], total: str, outcome: Outcome
    ) -> None:
        """What was done, then what is left as `check` reports it, less the fixes that failed."""
        options = self.run.report_options()
        if write is _to_stderr:
            options = options._replace(colour=options.colour and sys.stderr.isatty())
        outcome = self.run.as_shown(outcome, (skip.finding for skip in self.fixes.skipped()))
        summary = self.fixes.move_summary(self.is_whole) if self.fixes.is_move else None
        shown = [found for found in outcome.findings if not self._is_beside_the_move(found)]
        unrelated, outcome = len(outcome.findings) - len(shown), outcome._replace(findings=shown)
        rest = report.render("text", outcome, options)
        if not shown and (unrelated or (summary and summary.leaves_live_code)):
            rest = ""  # It would say "no findings".
        if unrelated:
            rest += f"`promptlint check` shows {plural(unrelated, 'finding')} not about models.\n"
        done = [*lines, *self._unused_variables(), *total.splitlines()]
        if not rest:
            done = [line.removesuffix(_CHECK_WOULD_SAY) for line in done]
        gap = "\n" if done and outcome.findings else ""
        write(_printable(done, options.encoding) + gap + rest)
        if left := summary and summary.lines(self.run.verbose):
            write(_printable(["", *left] if done or rest else left, options.encoding))

    def _is_beside_the_move(self, finding: Finding) -> bool:
        """Whether a finding fails nothing, and is not about what `--from` asked for."""
        config, rule = self.run.linter.config, all_rules().get(finding.rule)
        if config.old_models is None or self.run.verbose or rule is None:
            return False
        fails = config.settings_for(finding.path).fails(finding.severity)
        return not fails and rule.family not in ("model", "request", "version")

    def _unused_variables(self) -> list[str]:
        if not self.changes:
            return []
        from promptlint.fix.unused import left_unused

        return [
            f"{span.source.path}:{span.line}: `{name}` is now unused in this file."
            for change in self.changes
            for name, span in left_unused(change)
        ]


def _printable(lines: list[str], encoding: str) -> str:
    return "".join(visible(mask(line), encoding) + "\n" for line in lines)


def _to_stderr(text: str) -> None:
    if sys.stderr is not None:
        sys.stderr.write(text)
