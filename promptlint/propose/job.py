"""All the work on one file: safe fixes, then each prompt's proposals, then the version bump."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from promptlint.errors import PromptlintError
from promptlint.fix.loop import fix_file
from promptlint.fix.patches import FileChange
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt.version import bump
from promptlint.propose import preflight
from promptlint.propose.apply.declare import why_no_defaults
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.apply.rewrite import rewrite
from promptlint.propose.apply.substitute import substitute
from promptlint.propose.backends import Backend, ModelBackend
from promptlint.propose.errors import (
    AnswerError,
    ApiError,
    FatalApiError,
    RefusedError,
    RejectedError,
    one_line,
)
from promptlint.propose.header import describe_rewrite, describe_variables
from promptlint.propose.http.usage import UsageLog
from promptlint.propose.target import Target, make_target
from promptlint.propose.template_syntax import shows_whole_input

Status = Literal["unchanged", "skipped", "refused", "rejected", "failed"]


@dataclass(frozen=True)
class ProposalOptions:
    """What the user asked for."""

    templatize: bool
    improve: bool
    feedback: str | None
    unsafe: bool


class PromptResult(NamedTuple):
    """Why a prompt got no proposal."""

    status: Status
    where: str
    reason: str


class Job:
    """Creating one checks its file locally. Only `run` sends anything."""

    def __init__(
        self,
        linter: Linter,
        linted: Linted,
        options: ProposalOptions,
        holds_key: preflight.KeyDetector,
    ):
        self.file = linted.loaded.file
        self.usage = UsageLog()
        self.results: list[PromptResult] = []
        self.targets: list[Target] = []
        """The prompts that passed the local checks."""
        self.change: FileChange | None = None
        self.header: list[str] = []
        self.summary: list[str] = []
        self.dropped: list[str] = []
        """What was left out of answers that were otherwise taken."""
        self.fatal: FatalApiError | None = None
        self.patch: str | None = None
        """The path of the patch file, once it is written."""
        self.error: PromptlintError | None = None
        """Why the change could not be made into a patch."""
        self._options = options
        fixed = fix_file(linter, linted, unsafe=False, bump=False, references=False)
        self._fixes = [rule for _, rule in fixed.counts]
        try:
            preflight.check_file(fixed.linted, holds_key)
        except RefusedError as error:
            self.results.append(PromptResult("refused", self.file.path, str(error)))
            return
        self._edited = EditedFile(linter, fixed.linted)
        self._original = fixed.changes[0].old if fixed.changes else self._edited.document.source
        for index in range(len(self._edited.prompts)):
            self._add_target(index, holds_key)

    def _add_target(self, index: int, holds_key: preflight.KeyDetector) -> None:
        target = make_target(self._edited, index)
        if target is None:
            self._record(
                "skipped", index, "its text is empty, in another file or used by an alias."
            )
            return
        try:
            preflight.check_prompt(target, holds_key)
        except RefusedError as error:
            self._record("refused", index, str(error))
        else:
            self.targets.append(target)

    def drop_unsendable(self, backend: Backend) -> None:
        """Drop the prompts that this back end would refuse, or whose answer would be of no use."""
        candidates, self.targets = self.targets, []
        for target in candidates:
            problem = self._why_no_variables(target)
            if problem and not self._options.improve and isinstance(backend, ModelBackend):
                self._record("skipped", target.index, problem)
                continue
            try:
                backend.check(target.draft, rewriting=self._options.improve)
            except RefusedError as error:
                self._record("refused", target.index, str(error))
            else:
                self.targets.append(target)

    def run(self, backend: Backend) -> None:
        """One prompt's failure leaves the others' proposals standing."""
        changed = []
        for index in (target.index for target in self.targets):
            try:
                if self._propose(backend, index):
                    changed.append(index)
            except FatalApiError as error:
                self.fatal = error
                break
            except ApiError as error:
                self._record("failed", index, str(error))
            except RefusedError as error:
                self._record("refused", index, str(error))
            except AnswerError as error:
                # With no model there is no answer to blame: the values just cannot be taken.
                self._record(
                    "rejected" if isinstance(backend, ModelBackend) else "skipped", index, error
                )
        if changed:
            self._finish(changed)

    def _propose(self, backend: Backend, index: int) -> bool:
        """Variables come first, so that a rewrite cannot touch the documents that they take."""
        target = self._target(self._edited, index)
        edited, header, summary, notes = self._edited, list[str](), list[str](), list[str]()
        problem = self._why_no_variables(target)
        if problem and isinstance(backend, ModelBackend):
            self.dropped.append(f"No variables{self._label(index)}: {problem}")
        elif self._options.templatize:
            result = backend.templatize(target.draft, partial(substitute, target), self.usage)
            names = [variable.name for variable in result.variables]
            if names and problem:
                self._record("skipped", index, f"{', '.join(names)} found, but {problem}")
                return False
            if names:
                edited = result.file
                header += describe_variables(target.prompt, self._label(index), result)
                summary += names
                self.dropped += result.notes
        if self._options.improve and isinstance(backend, ModelBackend):
            target = self._target(edited, index)
            accept = partial(rewrite, target)
            after, notes = backend.improve(target.draft, self._options.feedback, accept, self.usage)
            if after is not edited:
                edited = after
                header += describe_rewrite(self._label(index), notes)
                summary.append("rewritten")
        if edited is self._edited:
            self._record("unchanged", index, one_line(" ".join(notes), 600))
            return False
        self._edited = edited
        self.header += header
        self.summary += summary
        return True

    def _why_no_variables(self, target: Target) -> str | None:
        """Why this prompt is not to be given variables."""
        if not self._options.templatize:
            return None
        if all(part.language == "none" for part in target.draft.parts):
            return "its text is not a template, so a placeholder would not be filled in."
        if any(shows_whole_input(text.language, text.value) for text in target.prompt.texts):
            return "its template prints all of its input, which a new variable would change."
        reason = None if self._options.unsafe else why_no_defaults(target.prompt)
        return reason and f"{reason}. `--unsafe` proposes variables that its callers must pass."

    def _finish(self, changed: list[int]) -> None:
        for index in changed:
            self._bump(index)
        # The safe fixes may have changed other prompts of the file, which then need a bump too.
        fixed = fix_file(self._edited.linter, self._edited.linted, unsafe=False, references=False)
        if fixes := dict.fromkeys([*self._fixes, *(rule for _, rule in fixed.counts)]):
            self.header.append(f"Fixes: {', '.join(fixes)}")
        self.change = FileChange(self.file, self._original, fixed.linted.loaded.documents[0].source)

    def _bump(self, index: int) -> None:
        prompt = self._edited.prompts[index]
        old = self.targets[0].file.prompts[index]
        if not prompt.version or not old.version or prompt.version.value != old.version.value:
            return  # It has none, or shares one that was just raised.
        added = set(prompt.variable_names()) - set(old.variable_names())
        edit = bump(prompt.version, breaking=bool(added and why_no_defaults(old)))
        line = f"Version{self._label(index)}: {one_line(old.version.value, 60)}"
        try:
            if edit is None or prompt.version.shared:
                raise RejectedError("the next version is not clear")
            self._edited = self._edited.edited([edit])
        except RejectedError:
            self.header.append(f"{line} is unchanged. Raise it by hand.")
        else:
            raised = self._edited.prompts[index].version
            self.header.append(f"{line} to {raised.value if raised else ''}")

    @staticmethod
    def _target(file: EditedFile, index: int) -> Target:
        target = make_target(file, index)
        assert target, "edits never take a prompt's own text away"
        return target

    def _label(self, index: int) -> str:
        prompts = self._edited.prompts
        name = prompts[index].route or prompts[index].name or f"#{index + 1}"
        return f" ({one_line(name, 80)})" if len(prompts) > 1 else ""

    def _record(self, status: Status, index: int, reason: object) -> None:
        self.results.append(PromptResult(status, self.file.path + self._label(index), str(reason)))
