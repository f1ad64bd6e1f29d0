"""What a rule is: a pure function from a subject to problems, with its manual as its docstring."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, Literal, NamedTuple, TypeVar

from promptlint.catalog import Catalog, Model, Resolved
from promptlint.prompt import Call, Prompt
from promptlint.source.edits import Edit, Fix
from promptlint.source.file import Span

DEFAULT_API_VERSION = "2023-06-01"

Severity = Literal["error", "warning", "note"]
Scope = Literal["failure", "document", "prompt", "request", "change", "project", "suppression"]


class Problem(NamedTuple):
    """What a rule reports. The engine adds the rule's id and makes a finding of it."""

    span: Span
    message: str
    """What is wrong and why, without a final full stop."""
    help: str
    """What to write instead, as a sentence."""
    fix: Fix | None = None
    severity: Severity | None = None
    """Set where this case weighs less than the rule's default."""


class Context(NamedTuple):
    """The settings that rules may depend on."""

    catalog: Catalog
    today: date
    api_version: str
    endpoint: str
    strict: bool

    @property
    def newer_api(self) -> bool:
        return self.api_version != DEFAULT_API_VERSION


class Request(NamedTuple):
    """A prompt on one of its models: the subject of the model and request families."""

    prompt: Prompt
    call: Call
    resolved: Resolved | None
    """The Claude id that the prompt is judged by; None for another vendor's model, or none."""
    model: Model | None
    """What that model accepts; None if it is not Claude, not catalogued, or retired."""
    foreign: bool
    """Whether the prompt names a model that is not Claude, or that is unknown until run time."""
    migrating: bool
    """Whether `--model` put another model in place of the one that the file names."""

    @property
    def direct(self) -> bool:
        """Whether it names a Claude model, and no library reshapes it on the way there."""
        return self.resolved is not None and not self.resolved.via_library


class Rule(NamedTuple):
    id: str
    family: str
    severity: Severity
    scope: Scope
    fix: Literal["safe", "unsafe", "safe or unsafe"] | None
    check: Callable[[Any, Context], Iterable[Problem]]
    also: Scope | None = None


RULES: dict[str, Rule] = {}

_Check = TypeVar("_Check", bound=Callable[[Any, Context], Iterable[Problem]])


def rule(
    name: str,
    severity: Severity,
    scope: Scope = "prompt",
    fix: Literal["safe", "unsafe", "safe or unsafe"] | None = None,
    also: Scope | None = None,
) -> Callable[[_Check], _Check]:
    """Register a function as the rule `family/id`.

    `scope` says what it is called with: a `SourceError`, a `Document`, a `Prompt`, a `Request`,
    and so on; `also` adds a second kind of subject. Its docstring is its manual: a one-line
    summary, the reasons, then `Bad:` and `Good:`, each followed by an indented prompt file. The
    test suite runs both.
    """

    def register(check: _Check) -> _Check:
        family, rule_id = name.split("/")
        RULES[rule_id] = Rule(rule_id, family, severity, scope, fix, check, also)
        return check

    return register


def rules_named(name: str) -> set[str]:
    """The ids that a rule's id or a family's name stands for; none if it is neither."""
    if name in RULES:
        return {name}
    return {known.id for known in RULES.values() if known.family == name}


def rule_names() -> set[str]:
    return {*RULES, *(known.family for known in RULES.values())}


def safe_fix(*edits: Edit) -> Fix:
    return Fix(edits, safe=True)


def unsafe_fix(*edits: Edit) -> Fix:
    return Fix(edits, safe=False)
