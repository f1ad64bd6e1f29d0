"""Runs rules over the parts of one file, and turns their problems into findings."""

from collections.abc import Iterable
from itertools import islice
from typing import TypeVar

from promptlint.lint.aliases import Sharing, shared_nodes
from promptlint.lint.finding import Finding
from promptlint.lint.suppressions import Suppressions
from promptlint.prompt import Prompt, RenderCall
from promptlint.rules import AnyRule, Problem, Request
from promptlint.rules.meta import SuppressionUse
from promptlint.source.edits import Edit, Fix, Splice
from promptlint.source.file import Source, SourceError
from promptlint.syntax import Document
from promptlint.workspace.config import Settings
from promptlint.workspace.loading import Loaded

_Subject = TypeVar("_Subject")

# What these families repair is wrong wherever the text appears, so it is fixed at its anchor.
_TEXT_FAMILIES = ("yaml", "text", "code")
# Checking one takes a pass over the file's aliases. Later rounds of `fix` get to the rest.
_MAX_SHARED_FIXES = 20


class Collector:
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

    def run(self, kind: type[_Subject], subjects: Iterable[_Subject], family: str = "") -> None:
        """Run the rules for a class of subject: all of them, or those of one family."""
        context = self.settings.context
        rules = self.settings.rules(kind, self.languages)
        if family:
            rules = [rule for rule in rules if rule.family == family]
        for subject in subjects:
            for rule in rules:
                for problem in rule.check(subject, context):
                    if self.counts.get(rule.id, 0) >= self.limit:
                        rules = [other for other in rules if other is not rule]
                        break
                    self.add(rule, problem, subject)

    def run_requests(self, requests: list[Request], documents: list[Document]) -> None:
        """A shared setting keeps its fix only if every request that shares it needs that fix."""
        needed_by: dict[object, tuple[Fix, set[int]]] = {}
        for index, request in enumerate(requests):
            self.withheld.clear()
            self.run(Request, [request], "model" if request.prompt.runtime.by_name else "")
            for identity, fix in self.withheld.items():
                needed_by.setdefault(identity, (fix, set()))[1].add(index)
        if needed_by:
            sharing = Sharing(documents, requests)
            for identity, (fix, indexes) in islice(needed_by.items(), _MAX_SHARED_FIXES):
                if sharing.suits_all(fix, indexes):
                    self.findings[identity] = self.findings[identity].with_fix(fix)

    def run_until_found(self, kind: type[_Subject], subjects: Iterable[_Subject]) -> None:
        """Report only the first rule that applies to each subject."""
        for subject in subjects:
            before = len(self.findings)
            for rule in self.settings.rules(kind, self.languages):
                for problem in rule.check(subject, self.settings.context):
                    self.add(rule, problem, subject)
                if len(self.findings) > before:
                    break

    def add(self, rule: AnyRule, problem: Problem, subject: object) -> None:
        self.counts[rule.id] = self.counts.get(rule.id, 0) + 1
        if self.suppressions[problem.span.source].hides(rule.id, problem.span.start):
            return
        finding = Finding.of(problem, rule.id, self.settings.severity_of(rule, problem))
        if rule.id == "deprecated-model" and isinstance(subject, Request):
            finding = _near_retirement(finding, subject, self.settings)
        if problem.fix and any(_source_of(e) is not problem.span.source for e in problem.fix.edits):
            finding = finding.with_fix(None)  # A fix is made in one file, that of its finding.
        elif problem.fix and rule.family not in _TEXT_FAMILIES and shared_nodes(problem.fix):
            self.withheld[finding.identity()] = problem.fix
            finding = finding.with_fix(None)
        self.findings.setdefault(finding.identity(), finding)

    def suppression_uses(self, migrating: bool) -> list[SuppressionUse]:
        comments = [comment for file in self.parsed for comment in file.comments]
        if not comments:
            return []
        # A comment is unused only if its rule ran, and would find the same in an ordinary run.
        kinds: list[type[object]] = [SourceError, Document, Prompt, RenderCall]
        if not migrating:
            kinds.append(Request)
        judged = {
            rule.id
            for kind in kinds
            for rule in self.settings.rules(kind, self.languages)
            if self.counts.get(rule.id, 0) < self.limit
        }
        return [SuppressionUse(comment, judged) for comment in comments]


def _near_retirement(finding: Finding, request: Request, settings: Settings) -> Finding:
    """A deprecated model's finding, made urgent within the config's `retirement-error-days`."""
    limit, day = settings.retirement_error_days, request.model and request.model.retired
    if limit is None or not day or (day - settings.context.today).days > limit:
        return finding
    return finding._replace(
        severity="warning" if request.prompt.runtime.by_name else "error",
        help=f"{finding.help} The date is within the config's `retirement-error-days`.",
        urgent=True,
    )


def _source_of(edit: Edit) -> Source:
    return edit.span.source if isinstance(edit, Splice) else edit.node.source
