"""What a rule is: a pure function from a subject to problems, with its manual as its docstring."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Generic, Literal, NamedTuple, Never, TypeVar, overload

from promptlint.catalog import Catalog, Model, Resolved
from promptlint.prompt import Call, Prompt
from promptlint.source.edits import Edit, Fix
from promptlint.source.file import Span

DEFAULT_API_VERSION = "2023-06-01"

Severity = Literal["error", "warning", "note"]


class Problem(NamedTuple):
    """What a rule reports. The linter adds the rule's id and makes a finding of it."""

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

    @property
    def is_messages_request(self) -> bool:
        """Whether its fields are those of the Messages API, and its model is not `foreign`."""
        return self.prompt.runtime.verbatim and not self.foreign

    @property
    def only_rules(self) -> tuple[str, ...]:
        """If it is less than a whole request: the rules and families that can judge it."""
        if self.call.nested:
            return ("model", "max-tokens-limit", "thinking-unsupported", "thinking-budget")
        return ("model",) if self.prompt.runtime.by_name else ()


_Subject = TypeVar("_Subject")
_Other = TypeVar("_Other")
_Taken = TypeVar("_Taken", contravariant=True)

Check = Callable[[_Subject, Context], Iterable[Problem]]
FixLevel = Literal["safe", "unsafe", "safe or unsafe"]


class Rule(NamedTuple, Generic[_Taken]):
    id: str
    family: str
    severity: Severity
    subjects: tuple[type, ...]
    """The classes of what `check` is called with."""
    fix: FixLevel | None
    language: str | None
    """The one syntax that it is about, if any; see `Syntax.languages`."""
    check: Check[_Taken]


AnyRule = Rule[Never]
"""A rule of any subject, for code that does not call it."""

REGISTERED: dict[str, AnyRule] = {}
"""The rules of the modules that have been imported so far."""


@overload
def rule(
    name: str,
    severity: Severity,
    subject: type[_Subject],
    /,
    *,
    fix: FixLevel | None = None,
    language: str | None = None,
) -> Callable[[Check[_Subject]], Check[_Subject]]: ...
@overload
def rule(
    name: str,
    severity: Severity,
    subject: type[_Subject],
    other: type[_Other],
    /,
    *,
    fix: FixLevel | None = None,
    language: str | None = None,
) -> Callable[[Check[_Subject | _Other]], Check[_Subject | _Other]]: ...
def rule(
    name: str,
    severity: Severity,
    *subjects: type,
    fix: FixLevel | None = None,
    language: str | None = None,
) -> Callable[[Check[_Subject]], Check[_Subject]]:
    """Register a function as the rule `family/id`.

    It is called with each subject of the classes given: a `SourceError`, a `Document`, a `Prompt`,
    a `Request`, and so on. Its docstring is its manual: a one-line summary, the reasons, then
    `Bad:` and `Good:`, each followed by an indented file. The test suite runs both.
    """

    def register(check: Check[_Subject]) -> Check[_Subject]:
        family, rule_id = name.split("/")
        REGISTERED[rule_id] = Rule(rule_id, family, severity, subjects, fix, language, check)
        return check

    return register


def safe_fix(*edits: Edit) -> Fix:
    return Fix(edits, safe=True)


def unsafe_fix(*edits: Edit) -> Fix:
    return Fix(edits, safe=False)
