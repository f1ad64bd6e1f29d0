"""Runs the rules over one file."""

import warnings
from collections.abc import Callable, Iterable
from functools import cache, cached_property
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from promptlint.lint.aliases import Sharing, shared_nodes
from promptlint.lint.finding import Finding
from promptlint.lint.names import Names
from promptlint.lint.suppressions import Suppressions
from promptlint.prompt import Prompt
from promptlint.rules import AnyRule, Problem, Request
from promptlint.rules.meta import SuppressionUse
from promptlint.rules.version import DuplicateName, PromptChange
from promptlint.source.edits import Fix
from promptlint.source.file import Source, SourceError
from promptlint.syntax import Document
from promptlint.workspace.config import Config, Settings
from promptlint.workspace.discovery import File
from promptlint.workspace.loading import Content, Loaded, load_file
from promptlint.workspace.requests import requests_of

if TYPE_CHECKING:
    from promptlint.history.changes import History

_Subject = TypeVar("_Subject")

MAX_FINDINGS_PER_RULE = 1000
"""A rule stops here in each file, which bounds the time and memory that a flood can take."""

# What these families repair is wrong wherever the text appears, so it is mended at its anchor.
_TEXT_FAMILIES = ("yaml", "text")
# Weighing one takes a pass over the file's aliases. Later rounds of `fix` get to the rest.
_MAX_SHARED_FIXES = 20


class Linted(NamedTuple):
    loaded: Loaded
    requests: list[Request]
    findings: list[Finding]
    """In order. Some may be in the files that this one refers to."""


class Linter:
    """One run's linter. `notify` is told of what limits the run but is no file's fault."""

    def __init__(self, config: Config, notify: Callable[[str], None] = warnings.warn) -> None:
        self.config = config
        self.notify: Callable[[str], None] = cache(notify)  # Each thing is said once.
        self.max_findings = MAX_FINDINGS_PER_RULE
        self.names = Names()

    @cached_property
    def _history(self) -> "History":
        from promptlint.history.changes import History

        return History(self.config, self.notify)

    def lint(
        self, file: File, content: Content | None = None, overlay: dict[str, Source] | None = None
    ) -> Linted:
        """Lint a file. `content` stands in for it, and `overlay` for files that it refers to."""
        try:
            return self._lint(file, content, overlay)
        except Exception as error:
            error.add_note(f"on {file.path}")
            raise

    def _lint(
        self, file: File, content: Content | None, overlay: dict[str, Source] | None
    ) -> Linted:
        loaded = load_file(file, self.config, content, overlay)
        if not loaded.is_prompt_file:
            return Linted(loaded, [], [])
        settings = self.config.settings_for(file.path)
        migration = self.config.migration
        requests = [
            r for prompt in loaded.prompts for r in requests_of(prompt, settings, migration)
        ]
        found = _Collector(settings, loaded, self.max_findings)
        found.run(SourceError, loaded.failures)
        found.run(Document, loaded.documents)
        found.run(Prompt, loaded.prompts)
        found.run_requests(requests, loaded.documents)
        if any(prompt.version for prompt in loaded.prompts):
            if settings.rules(PromptChange, ()) and self.config.get("base") != "none":
                found.run_until_found(PromptChange, self._history.changes(loaded))
            found.run(DuplicateName, self.names.duplicates(loaded))
        found.run(SuppressionUse, found.suppression_uses(migrating=migration is not None))
        return Linted(loaded, requests, sorted(found.findings.values(), key=Finding.order))


class _Collector:
    def __init__(self, settings: Settings, loaded: Loaded, limit: int) -> None:
        self.settings = settings
        self.languages = tuple({name for d in loaded.documents for name in d.syntax.languages})
        self.limit = limit
        self.findings: dict[object, Finding] = {}
        self.counts: dict[str, int] = {}
        self.withheld: dict[object, Fix] = {}
        self.suppressions = {d.source: Suppressions(d.source, d) for d in loaded.documents}
        self.parsed = list(self.suppressions.values())
        for failure in loaded.failures:
            self.suppressions[failure.span.source] = Suppressions(failure.span.source, None)

    def run(self, kind: type[_Subject], subjects: Iterable[_Subject]) -> None:
        context = self.settings.context
        rules = self.settings.rules(kind, self.languages)
        for subject in subjects:
            for rule in rules:
                for problem in rule.check(subject, context):
                    if self.counts.get(rule.id, 0) >= self.limit:
                        rules = [other for other in rules if other is not rule]
                        break
                    self.add(rule, problem)

    def run_requests(self, requests: list[Request], documents: list[Document]) -> None:
        """Also gives back the fix of a shared setting, if all who share it need that fix."""
        asking: dict[object, tuple[Fix, set[int]]] = {}
        for index, request in enumerate(requests):
            self.withheld.clear()
            self.run(Request, [request])
            for identity, fix in self.withheld.items():
                asking.setdefault(identity, (fix, set()))[1].add(index)
        if asking:
            sharing = Sharing(documents, requests)
            for identity, (fix, indexes) in islice(asking.items(), _MAX_SHARED_FIXES):
                if sharing.suits_all(fix, indexes):
                    self.findings[identity] = self.findings[identity].with_fix(fix)

    def run_until_found(self, kind: type[_Subject], subjects: Iterable[_Subject]) -> None:
        """For rules that see one cause from several sides: the first that is heard has it."""
        for subject in subjects:
            before = len(self.findings)
            for rule in self.settings.rules(kind, self.languages):
                for problem in rule.check(subject, self.settings.context):
                    self.add(rule, problem)
                if len(self.findings) > before:
                    break

    def add(self, rule: AnyRule, problem: Problem) -> None:
        self.counts[rule.id] = self.counts.get(rule.id, 0) + 1
        if self.suppressions[problem.span.source].hides(rule.id, problem.span.start):
            return
        severity = self.settings.severity.get(rule.id) or problem.severity or rule.severity
        finding = Finding.of(problem, rule.id, severity)
        if problem.fix and rule.family not in _TEXT_FAMILIES and shared_nodes(problem.fix):
            self.withheld[finding.identity()] = problem.fix
            finding = finding.with_fix(None)
        self.findings.setdefault(finding.identity(), finding)

    def suppression_uses(self, migrating: bool) -> list[SuppressionUse]:
        comments = [comment for file in self.parsed for comment in file.comments]
        if not comments:
            return []
        # A comment is unused only if its rule ran, and would find the same in an ordinary run.
        kinds: list[type[object]] = [SourceError, Document, Prompt]
        if not migrating:
            kinds.append(Request)
        judged = {
            rule.id
            for kind in kinds
            for rule in self.settings.rules(kind, self.languages)
            if self.counts.get(rule.id, 0) < self.limit
        }
        return [SuppressionUse(comment, judged) for comment in comments]
