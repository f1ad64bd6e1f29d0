"""Runs rules over the parts of one file, and turns their problems into findings."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, TypeVar, cast

from promptlint.lint.finding import Finding
from promptlint.prompt import Prompt
from promptlint.rules import AnyRule, Problem, Request, all_rules
from promptlint.rules.base import Check, Context, in_doubt
from promptlint.source.edits import Fix
from promptlint.source.file import Source, SourceError, Span
from promptlint.syntax import Document
from promptlint.workspace.config import Settings
from promptlint.workspace.loading import Loaded

if TYPE_CHECKING:
    from promptlint.lint.suppressions import Suppressions

_Subject = TypeVar("_Subject")

# What these families repair is wrong wherever the text appears, so it is fixed at its anchor.
_TEXT_FAMILIES = ("yaml", "text", "code")
# What these find in a shared file may be right for a prompt with another model or language.
_PER_PROMPT_FAMILIES = ("model", "request", "shape", "template")
# Checking one takes a pass over the file's aliases. Later rounds of `fix` get to the rest.
_MAX_SHARED_FIXES = 20


class Collector:
    def __init__(self, settings: Settings, loaded: Loaded, limit: int) -> None:
        self.settings = settings
        languages = (name for document in loaded.documents for name in document.syntax.languages)
        self.languages = frozenset(languages)
        self.limit = limit
        self.include_sites = loaded.include_sites
        self.holds_only_texts = bool(loaded.prompts) and all(
            prompt.runtime.loose and not prompt.runtime.program for prompt in loaded.prompts
        )
        self.findings: dict[object, Finding] = {}
        self.counts: dict[str, int] = {}
        self.withheld: dict[object, Fix] = {}
        self.joint_fixes: list[tuple[Finding, frozenset[str]]] = []
        self.suppressions: dict[Source, Suppressions] = {}
        """For the files that may have an ignore comment."""
        files = [(document.source, document) for document in loaded.documents]
        for source, document in (*files, *((each.span.source, None) for each in loaded.failures)):
            if "promptlint" in source.text:
                from promptlint.lint import suppressions

                self.suppressions.setdefault(source, suppressions.Suppressions(source, document))

    def run(
        self, kind: type[_Subject], subjects: Sequence[_Subject], only: Sequence[str] = ()
    ) -> None:
        """Run the rules for a class of subject: all of them, or `only` some rules and families."""
        if not subjects:
            return
        context = self.settings.context
        exhausted: set[str] = set()
        for subject in subjects:
            apis = subject.apis if isinstance(subject, Request) else None
            rules = self.settings.rules(kind, self.languages, apis)
            if only:
                rules = [rule for rule in rules if rule.family in only or rule.id in only]
            if exhausted:
                rules = [rule for rule in rules if rule.id not in exhausted]
            for rule in rules:
                for problem in rule.check(subject, context):
                    if self.counts.get(rule.id, 0) >= self.limit:
                        exhausted.add(rule.id)
                        break
                    self.add(rule, problem, subject)

    def run_requests(self, requests: list[Request], documents: list[Document]) -> None:
        """A shared setting keeps its fix only if every request that shares it needs that fix."""
        needed_by: dict[object, tuple[Fix, set[int]]] = {}
        for index, request in enumerate(requests):
            self.withheld.clear()
            self.run(Request, [request], request.only_rules)
            for identity, fix in self.withheld.items():
                needed_by.setdefault(identity, (fix, set()))[1].add(index)
        if needed_by:
            from promptlint.lint.aliases import Sharing

            sharing = Sharing(documents, requests)
            for identity, (fix, indexes) in islice(needed_by.items(), _MAX_SHARED_FIXES):
                finding = self.findings[identity].with_fix(fix)
                if paths := sharing.other_files(fix, indexes):
                    self.joint_fixes.append((finding, paths))
                elif paths is not None:
                    self.findings[identity] = finding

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
        if isinstance(subject, Request):
            if (sent := _as_sent(problem, rule, subject, self.settings.context)) is None:
                return
            problem = sent
        if self.suppressions and self._is_hidden(rule, problem.span):
            return
        is_shared = problem.span.source.path in self.include_sites
        hits_others = is_shared and rule.family in _PER_PROMPT_FAMILIES
        if problem.fix and (hits_others or self._is_loose(subject) or not problem.fix.is_certain):
            problem = problem._replace(fix=problem.fix._replace(safe=False))
        if isinstance(subject, Request):
            problem = _with_call(_with_doubt(problem, rule, subject), subject)
        finding = Finding.of(problem, rule.id, self.settings.severity_of(rule, problem))
        if rule.id == "deprecated-model" and isinstance(subject, Request):
            finding = _near_retirement(finding, subject, self.settings)
        if problem.fix and problem.fix.sources() != {problem.span.source}:
            finding = finding.with_fix(None)  # A fix is made in one file, that of its finding.
        elif problem.fix and rule.family not in _TEXT_FAMILIES and problem.fix.shared_nodes():
            self.withheld[finding.identity()] = problem.fix
            finding = finding.with_fix(None)
        earlier = self.findings.setdefault(finding.identity(), finding)
        if finding.severity == "error" != earlier.severity:
            self.findings[finding.identity()] = finding

    def _is_loose(self, subject: object) -> bool:
        """Whether nothing shows how much of a text is sent, or what its loader forgives."""
        prompt = subject.prompt if isinstance(subject, Request) else subject
        return prompt.runtime.loose if isinstance(prompt, Prompt) else self.holds_only_texts

    def _is_hidden(self, rule: AnyRule, span: Span) -> bool:
        """A comment that covers an include also covers the file that it brings in."""
        sites = dict(self.include_sites)
        place: Span | None = span
        while place:
            comments = self.suppressions.get(place.source)
            if comments and comments.hides(rule, place.start):
                return True
            place = sites.pop(place.source.path, None)
        return False

    def run_on_ignore_comments(self, own: Document, migrating: bool) -> None:
        """Judge the file's own ignore comments. Another prompt may need those of a shared file."""
        comments = self.suppressions[own.source].comments if own.source in self.suppressions else []
        if not comments:
            return
        from promptlint.rules.meta import SuppressionUse

        # A comment is unused only if its rule ran, and would find the same in an ordinary run.
        kinds = {SourceError, Document, Prompt, *([] if migrating else [Request])}
        judged = {
            rule.id
            for rule in all_rules().values()
            if self.settings.enables(rule) and not kinds.isdisjoint(rule.subjects)
            if rule.language in (None, *self.languages) and self.counts.get(rule.id, 0) < self.limit
        }
        self.run(SuppressionUse, [SuppressionUse(comment, judged) for comment in comments])


def _as_sent(problem: Problem, rule: AnyRule, request: Request, context: Context) -> Problem | None:
    """None for a model's refusal, if the program only ever sends the value to other models."""
    is_error = (problem.severity or rule.severity) == "error"
    find = request.call.models_sent if is_error and rule.apis and not request.migrating else None
    ids = find(problem.span) if find else None
    if ids is None:
        return problem
    for written in set(ids) or {""}:  # With no model, a rule finds what is wrong for all of them.
        resolved = context.catalog.resolve(written, request.call.provider) if written else None
        other = request._replace(resolved=resolved, model=resolved.model if resolved else None)
        check = cast("Check[Request]", rule.check)
        if any(each.span == problem.span for each in check(other, context)):
            return problem
    if "" not in ids:
        return None
    return in_doubt(problem, "every caller passes a model in place of this default")


def _with_doubt(problem: Problem, rule: AnyRule, request: Request) -> Problem:
    """An error becomes a warning, which says why, if the request may go where it does not hold."""
    doubt = request.doubt if rule.apis or rule.family == "model" else ""
    if rule.apis and not rule.apis >= request.apis:
        doubt = "the file does not show which of the vendor's APIs it goes to"
    for key, value in request.call.parameters.values():
        if key.certainty == "one-of" and any(problem.span.starts_in(n.span) for n in (key, value)):
            doubt = f"the program sets `{key.value}` only under a condition"
    is_error = (problem.severity or rule.severity) == "error"
    return in_doubt(problem, doubt) if doubt and is_error else problem


def _with_call(problem: Problem, request: Request) -> Problem:
    """A finding at a value in another file names the call that the value reaches."""
    call = request.prompt.node.sent_at
    if call is None or call.source is problem.span.source:
        return problem
    return problem._replace(help=f"{problem.help} The call is at {call.source.path}:{call.line}.")


def _near_retirement(finding: Finding, request: Request, settings: Settings) -> Finding:
    """A deprecated model's finding, made urgent within the config's `retirement-error-days`."""
    limit, model = settings.retirement_error_days, request.resolved and request.resolved.model
    if limit is None or not model or not (model.retired and model.will_fail):
        return finding  # Only a date that will bring an error is made one early.
    if (model.retired - settings.context.today).days > limit:
        return finding
    return finding._replace(
        severity="warning" if request.doubt else "error",
        help=f"{finding.help} The date is within the config's `retirement-error-days`.",
        urgent=True,
    )
