"""All the work on one file: safe fixes, then each prompt's proposals, then the version bump."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from promptlint.fix.loop import fix_file
from promptlint.fix.patches import Change
from promptlint.lint.linter import Linted, Linter
from promptlint.prompt.version import bump
from promptlint.propose import preflight
from promptlint.propose.backends import Backend, Writer
from promptlint.propose.declare import why_no_defaults
from promptlint.propose.draft import Draft
from promptlint.propose.failures import (
    AnswerError,
    ApiError,
    FatalApiError,
    RefusedError,
    RejectedError,
    one_line,
)
from promptlint.propose.header import describe_rewrite, describe_variables
from promptlint.propose.revision import LINTING, Revision
from promptlint.propose.rewrite import rewrite
from promptlint.propose.subject import Subject, make_subject
from promptlint.propose.substitute import substitute
from promptlint.propose.syntax import shows_whole_input
from promptlint.propose.usage import Meter

Verdict = Literal["unchanged", "skipped", "refused", "rejected", "failed"]


@dataclass(frozen=True)
class Task:
    """What the user asked for."""

    templatize: bool
    improve: bool
    feedback: str | None
    unsafe: bool


class Remark(NamedTuple):
    """Why a prompt got no proposal."""

    verdict: Verdict
    where: str
    reason: str


class Job:
    """Creating one checks its file locally. Only `run` sends anything."""

    def __init__(self, linter: Linter, linted: Linted, task: Task, holds_key: preflight.IsKey):
        self.file = linted.loaded.file
        self.meter = Meter()
        self.remarks: list[Remark] = []
        self.subjects: list[Subject] = []
        """The prompts that are fit to be worked on."""
        self.change: Change | None = None
        self.header: list[str] = []
        self.summary: list[str] = []
        self.dropped: list[str] = []
        """What was left out of answers that were otherwise taken."""
        self.fatal: FatalApiError | None = None
        self._task = task
        fixed = fix_file(linter, linted, unsafe=False, bump=False, references=False)
        self._fixes = [rule for _, rule in fixed.counts]
        try:
            preflight.check_file(fixed.linted, holds_key)
        except RefusedError as error:
            self.remarks.append(Remark("refused", self.file.path, str(error)))
            return
        self._revision = Revision(linter, fixed.linted)
        self._original = fixed.changes[0].old if fixed.changes else self._revision.document.source
        for index in range(len(self._revision.prompts)):
            self._admit(index, holds_key)

    def _admit(self, index: int, holds_key: preflight.IsKey) -> None:
        subject = make_subject(self._revision, index)
        if subject is None:
            self._remark(
                "skipped", index, "its text is empty, in another file or used by an alias."
            )
            return
        try:
            preflight.check_prompt(subject, holds_key)
        except RefusedError as error:
            self._remark("refused", index, str(error))
        else:
            self.subjects.append(subject)

    @property
    def drafts(self) -> list[Draft]:
        return [subject.draft for subject in self.subjects]

    def screen(self, backend: Backend) -> None:
        """Set aside the prompts that this back end would refuse, or be paid for in vain."""
        candidates, self.subjects = self.subjects, []
        for subject in candidates:
            obstacle = self._obstacle(subject)
            if obstacle and not self._task.improve and isinstance(backend, Writer):
                self._remark("skipped", subject.index, obstacle)
                continue
            try:
                backend.check(subject.draft, rewriting=self._task.improve)
            except RefusedError as error:
                self._remark("refused", subject.index, str(error))
            else:
                self.subjects.append(subject)

    def run(self, backend: Backend) -> None:
        """One prompt's failure leaves the others' proposals standing."""
        changed = []
        for index in (subject.index for subject in self.subjects):
            try:
                if self._propose(backend, index):
                    changed.append(index)
            except FatalApiError as error:
                self.fatal = error
                break
            except ApiError as error:
                self._remark("failed", index, str(error))
            except RefusedError as error:
                self._remark("refused", index, str(error))
            except AnswerError as error:
                # With no model there is no answer to blame: the values just cannot be taken.
                self._remark("rejected" if isinstance(backend, Writer) else "skipped", index, error)
        if changed:
            self._finish(changed)

    def _propose(self, backend: Backend, index: int) -> bool:
        """Variables come first, so that a rewrite cannot touch the documents that they take."""
        subject = self._subject(self._revision, index)
        revision, header, summary, notes = self._revision, list[str](), list[str](), list[str]()
        obstacle = self._obstacle(subject)
        if obstacle and isinstance(backend, Writer):
            self.dropped.append(f"No variables{self._label(index)}: {obstacle}")
        elif self._task.templatize:
            result = backend.templatize(subject.draft, partial(substitute, subject), self.meter)
            names = [variable.name for variable in result.variables]
            if names and obstacle:
                self._remark("skipped", index, f"{', '.join(names)} found, but {obstacle}")
                return False
            if names:
                revision = result.revision
                header += describe_variables(subject.prompt, self._label(index), result)
                summary += names
                self.dropped += result.notes
        if self._task.improve and isinstance(backend, Writer):
            subject = self._subject(revision, index)
            accept = partial(rewrite, subject)
            after, notes = backend.improve(subject.draft, self._task.feedback, accept, self.meter)
            if after is not revision:
                revision = after
                header += describe_rewrite(self._label(index), notes)
                summary.append("rewritten")
        if revision is self._revision:
            self._remark("unchanged", index, one_line(" ".join(notes), 600))
            return False
        self._revision = revision
        self.header += header
        self.summary += summary
        return True

    def _obstacle(self, subject: Subject) -> str | None:
        """Why this prompt is not to be given variables."""
        if not self._task.templatize:
            return None
        if all(part.language == "none" for part in subject.draft.parts):
            return "its text is not a template, so a placeholder would not be filled in."
        if any(shows_whole_input(text.language, text.value) for text in subject.prompt.texts):
            return "its template prints all of its input, which a new variable would change."
        reason = None if self._task.unsafe else why_no_defaults(subject.prompt)
        return reason and f"{reason}. `--unsafe` proposes variables that its callers must pass."

    def _finish(self, changed: list[int]) -> None:
        for index in changed:
            self._bump(index)
        # The safe fixes may have changed other prompts of the file, which then need a bump too.
        with LINTING:
            fixed = fix_file(
                self._revision.linter, self._revision.linted, unsafe=False, references=False
            )
        if fixes := dict.fromkeys([*self._fixes, *(rule for _, rule in fixed.counts)]):
            self.header.append(f"Fixes: {', '.join(fixes)}")
        self.change = Change(self.file, self._original, fixed.linted.loaded.documents[0].source)

    def _bump(self, index: int) -> None:
        prompt = self._revision.prompts[index]
        old = self.subjects[0].revision.prompts[index]
        if not prompt.version or not old.version or prompt.version.value != old.version.value:
            return  # It has none, or shares one that was just raised.
        added = set(prompt.variable_names()) - set(old.variable_names())
        edit = bump(prompt.version, breaking=bool(added and why_no_defaults(old)))
        line = f"Version{self._label(index)}: {one_line(old.version.value, 60)}"
        try:
            if edit is None or prompt.version.shared:
                raise RejectedError("the next version is not clear")
            self._revision = self._revision.edited([edit])
        except RejectedError:
            self.header.append(f"{line} is unchanged. Raise it by hand.")
        else:
            raised = self._revision.prompts[index].version
            self.header.append(f"{line} to {raised.value if raised else ''}")

    @staticmethod
    def _subject(revision: Revision, index: int) -> Subject:
        subject = make_subject(revision, index)
        assert subject, "edits never take a prompt's own text away"
        return subject

    def _label(self, index: int) -> str:
        prompts = self._revision.prompts
        name = prompts[index].route or prompts[index].name or f"#{index + 1}"
        return f" ({one_line(name, 80)})" if len(prompts) > 1 else ""

    def _remark(self, verdict: Verdict, index: int, reason: object) -> None:
        self.remarks.append(Remark(verdict, self.file.path + self._label(index), str(reason)))
