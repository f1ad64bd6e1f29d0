"""All the work on one file: safe fixes, each prompt's proposals, the move and the version bump."""

from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.fix.changes import FileChange
from promptlint.fix.loop import fix_file
from promptlint.lint.linter import Linted, Linter
from promptlint.propose import header, preflight
from promptlint.propose.apply.declare import raise_versions
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.placeholders import Planner
from promptlint.propose.apply.rewrite import Rewritten, rewrite
from promptlint.propose.apply.substitute import Substituted, substitute, substitute_all
from promptlint.propose.backends import Backend
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import Difference, Draft, Extraction
from promptlint.propose.errors import (
    AnswerError,
    ApiError,
    FatalApiError,
    RefusedError,
    RejectedError,
    SkippedError,
    whole_sentences,
)
from promptlint.propose.options import ProposalOptions
from promptlint.propose.target import SHARED_TEXT, Target, has_text_to_offer, make_target
from promptlint.propose.trial import Trial

Status = Literal["unchanged", "skipped", "refused", "rejected", "failed"]
_NO_FAILURE = ("unchanged", "skipped")
ValueFinder = Callable[[Draft], Extraction]
"""Finds a prompt's values with no model."""


class PromptResult(NamedTuple):
    """Why a prompt got no proposal."""

    status: Status
    where: str
    reason: str


class Job:
    """Creating one checks its file locally. Only `ask` sends anything."""

    def __init__(
        self, linter: Linter, linted: Linted, options: ProposalOptions, backend: Backend | None
    ) -> None:
        self.file = linted.loaded.file
        self.usage = UsageLog()
        self.results: list[PromptResult] = []
        self.targets: list[Target] = []
        """The prompts that passed the local checks."""
        self.trials: dict[int, Trial] = {}
        """By the prompt's index."""
        self.change: FileChange | None = None
        self.header: list[str] = []
        self.summary: list[str] = []
        self.notes: list[str] = []
        """What the user is told besides the patch, such as values that were left out."""
        self.fatal: FatalApiError | None = None
        self.written: list[str] = []
        """The paths of the patch and of the trial's report, once they are written."""
        self.error: PromptlintError | None = None
        """Why the change could not be made into a patch."""
        self._options, self._backend = options, backend
        self._changed: list[int] = []
        fixed = fix_file(linter, linted, unsafe=False, bump=False, references=False)
        self._fixes = [rule for _, rule in fixed.counts]
        try:
            preflight.check_file(fixed.linted, backend)
        except RefusedError as error:
            self.refuse(str(error))
            return
        self._start = self._edited = EditedFile(linter, fixed.linted)
        self._original = fixed.changes[0].old if fixed.changes else self._start.document.source
        for index, prompt in enumerate(self._start.prompts):
            if has_text_to_offer(prompt):
                self._attempt(index, partial(self._add_target, index))

    def refuse(self, reason: str) -> None:
        """Give up on the whole file before anything is sent."""
        self.targets = []
        self.results.append(PromptResult("refused", self.file.path, reason))

    def _add_target(self, index: int) -> None:
        target = make_target(self._start, index)
        preflight.check_prompt(target, self._options, self._backend)
        if self._options.samples:
            self.trials[index] = Trial(target, self._options.samples, self._backend)
        if target.has_shared_text:
            self.notes.append(f"Part of the prompt{self._label(index)} is {SHARED_TEXT}.")
        self.targets.append(target)

    def templatize_locally(self, find: ValueFinder) -> None:
        """Give all the prompts their variables at once, so that time grows with the file's size."""
        planner, plans = Planner(self._start), []
        for target in self.targets:
            extraction = find(target.draft)
            plan = planner.plan(target, extraction)
            problem = preflight.why_no_variables(target, self._options)
            if problem and plan.groups:
                names = ", ".join(group[0].variable.name for group in plan.groups)
                self._record("skipped", target.index, f"{names} found, but {problem}")
                continue
            plans.append(plan)
            if extraction.suggestions and not problem:
                self.notes.append(
                    header.describe_suggestions(self._label(target.index), extraction)
                )
        try:
            results = substitute_all(self._start, plans)
        except RejectedError:
            for plan in plans:
                self._attempt(plan.index, partial(self._propose, plan.index, find))
        else:
            for plan, result in zip(plans, results, strict=True):
                if result.variables:
                    self._keep_variables(plan.index, result)
                else:
                    status = self._blame if plan.dropped else "unchanged"
                    self._record(status, plan.index, " ".join(plan.dropped[:3]))
        self._finish()

    def ask(self, find: ValueFinder | None) -> None:
        """Ask the model about each prompt. One prompt's failure leaves the others' proposals."""
        try:
            for target in self.targets:
                self._attempt(target.index, partial(self._propose, target.index, find))
        except FatalApiError as error:
            self.fatal = error
        self._finish()
        try:
            for index, trial in self.trials.items() if self.change else ():
                trial.run(make_target(self._edited, index))
                self.notes += (f"`--try`{trial.label}: {failure}" for failure in trial.failures)
        except FatalApiError as error:
            self.fatal = error

    def _attempt(self, index: int, step: Callable[[], None]) -> None:
        """Take a step for one prompt, and record why if it fails."""
        try:
            step()
        except FatalApiError:
            raise
        except ApiError as error:
            self._record("failed", index, str(error))
        except SkippedError as error:
            self._record("skipped", index, str(error))
        except RefusedError as error:
            self._record("refused", index, str(error))
        except AnswerError as error:
            self._record(self._blame, index, str(error))

    @property
    def _blame(self) -> Status:
        """The status for unusable values. It is no failure if promptlint itself found them."""
        if self._backend:
            return "rejected"
        return "refused" if self._options.variables else "skipped"

    def _propose(self, index: int, find: ValueFinder | None) -> None:
        """Variables come first, so that a rewrite cannot touch the documents that they take."""
        options, backend = self._options, self._backend
        target = make_target(self._edited, index)
        substituted = self._templatize(target, find) if options.templatize else None
        if substituted:
            target = make_target(substituted.file, index)
        rewritten = Rewritten(target.file, [], [])
        if options.improve and backend:
            accept = partial(rewrite, target, options.feedback or "")
            rewritten = backend.improve(target.draft, options.feedback, accept, self.usage)
        if substituted:
            self._keep_variables(index, substituted)
        if rewritten.file is not target.file:
            compared = self._compare(target, make_target(rewritten.file, index))
            label, feedback = self._label(index), options.feedback or ""
            lines = header.describe_rewrite(label, rewritten, compared, feedback)
            self._keep(index, rewritten.file, lines)
            self.summary.append("rewritten")
            self.summary += ["not compared"] * isinstance(compared, str)
        elif not substituted:
            self._record("unchanged", index, whole_sentences(" ".join(rewritten.notes), 600))

    def _compare(self, old: Target, new: Target) -> list[Difference] | str:
        """The differences in meaning, or why they are not known. No failure costs the rewrite."""
        assert self._backend
        try:
            return self._backend.compare(old.draft, new.draft, self._options.feedback, self.usage)
        except (AnswerError, ApiError, RefusedError) as error:
            return str(error)

    def _templatize(self, target: Target, find: ValueFinder | None) -> Substituted | None:
        if problem := preflight.why_no_variables(target, self._options):
            self.notes.append(f"No variables{self._label(target.index)}: {problem}")
            return None
        if find:
            result = substitute(target, find(target.draft))
        else:
            assert self._backend
            result = self._backend.templatize(target.draft, partial(substitute, target), self.usage)
        return result if result.variables else None

    def _keep_variables(self, index: int, result: Substituted) -> None:
        prompt = self._start.prompts[index]
        result.notes.extend(header.values_in_tool_calls(prompt, result.variables))
        self._keep(
            index, result.file, header.describe_variables(prompt, self._label(index), result)
        )
        self.summary += (variable.name for variable in result.variables)
        self.notes += result.notes

    def _keep(self, index: int, edited: EditedFile, lines: list[str]) -> None:
        self._edited = edited
        self._changed.append(index)
        self.header += lines

    def _finish(self) -> None:
        """Raise the versions, make any move, and record the file's change."""
        is_answered = not self.fatal and all(r.status in _NO_FAILURE for r in self.results)
        is_moving = self._options.moves and bool(self._changed or is_answered)
        if not (self._changed or is_moving):
            return
        start = self._start
        self._edited = raise_versions(start, self._edited, self._changed)
        labels = {index: self._label(index) for index in self._changed}
        self.header += header.describe_versions(start, self._edited, labels)
        if is_moving:
            self._move()
        if self._edited is start:
            return
        # The safe fixes may have changed other prompts of the file, which then need a bump too.
        fixed = fix_file(start.linter, self._edited.linted, unsafe=False, references=False)
        self._edited = EditedFile(start.linter, fixed.linted)
        if fixes := dict.fromkeys([*self._fixes, *(rule for _, rule in fixed.counts)]):
            self.header.append(f"Fixes: {', '.join(fixes)}")
        self.change = FileChange(self.file, self._original, self._edited.document.source)

    def _move(self) -> None:
        linter, before = self._start.linter, self._edited.linted
        moved = fix_file(linter, before, unsafe=True, moves_only=True, references=False)
        problems = header.problems_after_move(moved)
        self.notes += problems
        if moved.changes:
            self._edited = EditedFile(linter, moved.linted)
            self.header += header.describe_move(linter, moved, problems)
            self.summary.append("moved")
            self.notes += (r.reason for r in self.results if r.status == "unchanged" and r.reason)
            self.results = [result for result in self.results if result.status != "unchanged"]

    def _label(self, index: int) -> str:
        return header.label_of(self._start.prompts, index)

    def _record(self, status: Status, index: int, reason: str) -> None:
        self.results.append(PromptResult(status, self.file.path + self._label(index), reason))
