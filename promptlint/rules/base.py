"""What a rule is: a pure function from a subject to problems, with its manual as its docstring."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, Never, TypeVar, overload

from promptlint.catalog import ANTHROPIC, Catalog, Model, Resolved
from promptlint.catalog.hosts import MESSAGES, host_of_provider
from promptlint.catalog.vendors import vendors
from promptlint.source.file import Span

if TYPE_CHECKING:
    from promptlint.prompt import Call, Prompt
    from promptlint.source.edits import Edit, Fix

DEFAULT_API_VERSION = "2023-06-01"

Severity = Literal["error", "warning", "note"]


class Problem(NamedTuple):
    """What a rule reports. The linter adds the rule's id and makes a finding of it."""

    span: Span
    message: str
    """What is wrong and why, without a final full stop."""
    help: str
    """What to write instead, as a sentence."""
    fix: "Fix | None" = None
    severity: Severity | None = None
    """Set where this case weighs less than the rule's default."""


class Context(NamedTuple):
    """The settings that rules may depend on."""

    catalog: Catalog
    today: date
    api_version: str
    endpoint: str
    strict: bool


class Request(NamedTuple):
    """A prompt on one of its models: the subject of the model and request families."""

    prompt: "Prompt"
    call: "Call"
    resolved: Resolved | None
    """The id that the prompt is judged by; None if there is none, or its vendor is not known."""
    model: Model | None
    """What that model accepts; None if it is not catalogued, or retired."""
    vendor: str
    """The vendor of its model. Empty if that is not in the catalogue, or unknown until run time."""
    migrating: bool
    """Whether `--model` put another model in place of the one that the file names."""
    doubt: str = ""
    """A clause that says why it may not go where it seems to. It makes its errors warnings."""

    @property
    def foreign(self) -> bool:
        """Whether the prompt names a model that is not Claude, or is unknown until run time."""
        return self.vendor != ANTHROPIC

    @property
    def host(self) -> str:
        """The host that it goes to, from `catalog.hosts`; empty if that is not known."""
        if self.resolved:
            return self.resolved.platform
        home = vendors()[self.vendor].home if self.vendor else ""
        return host_of_provider(self.call.provider) if self.call.provider else home

    @property
    def apis(self) -> frozenset[str]:
        """The APIs that it may go to, among those whose rules hold for its vendor and host."""
        apis = vendors()[self.vendor].apis_on(self.host) if self.vendor else frozenset()
        return apis & {self.call.api} if self.call.api else apis

    @property
    def direct(self) -> bool:
        """Whether the request names a Claude model, and no library reshapes it on the way."""
        return not self.foreign and self.resolved is not None and not self.resolved.via_library

    @property
    def is_messages_request(self) -> bool:
        """Whether its fields are those of the Messages API, and it goes to that API."""
        return self.prompt.runtime.verbatim and MESSAGES in self.apis

    @property
    def only_rules(self) -> tuple[str, ...]:
        """If it is less than a whole request: the rules and families that can judge it."""
        if self.call.is_option:
            return ("retired-model", "deprecated-model")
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
    apis: frozenset[str] = frozenset()
    """The APIs that it is true of, from `catalog.hosts`; none if it holds for any request."""


AnyRule = Rule[Never]
"""A rule of any subject, for code that does not call it."""

REGISTERED: dict[str, AnyRule] = {}
"""The rules of the modules that have been imported so far."""
FOR_OTHER_APIS: list[AnyRule] = []
"""Copies of some of those rules, each with a check and APIs of its own."""


@overload
def rule(
    name: str,
    severity: Severity,
    subject: type[_Subject],
    /,
    *,
    fix: FixLevel | None = None,
    language: str | None = None,
    apis: tuple[str, ...] = (),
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
    apis: tuple[str, ...] = (),
) -> Callable[[Check[_Subject | _Other]], Check[_Subject | _Other]]: ...
def rule(
    name: str,
    severity: Severity,
    *subjects: type,
    fix: FixLevel | None = None,
    language: str | None = None,
    apis: tuple[str, ...] = (),
) -> Callable[[Check[_Subject]], Check[_Subject]]:
    """Register a function as the rule `family/id`.

    It is called with each subject of the classes given: a `SourceError`, a `Document`, a `Prompt`,
    a `Request`, and so on. Its docstring is its manual: a one-line summary, the reasons, then
    `Bad:` and `Good:`, each followed by an indented file. The test suite runs both.
    """

    def register(check: Check[_Subject]) -> Check[_Subject]:
        family, rule_id = name.split("/")
        assert apis or family != "request", f"{name} must name the APIs that it is true of"
        REGISTERED[rule_id] = Rule(
            rule_id, family, severity, subjects, fix, language, check, frozenset(apis)
        )
        return check

    return register


def in_doubt(problem: Problem, doubt: str) -> Problem:
    """An error as a warning, which says why it is no more. `doubt` is a clause."""
    help = f"{problem.help} This is not an error, because {doubt}."
    fix = problem.fix and problem.fix._replace(safe=False)
    return problem._replace(severity="warning", help=help, fix=fix)


def also(main: object, *apis: str) -> Callable[[Check[Request]], Check[Request]]:
    """Register a function that finds the fault of the rule `main` in requests to other APIs."""

    def register(check: Check[Request]) -> Check[Request]:
        [same] = (each for each in REGISTERED.values() if each.check is main)
        FOR_OTHER_APIS.append(same._replace(subjects=(Request,), check=check, apis=frozenset(apis)))
        return check

    return register


def safe_fix(*edits: "Edit") -> "Fix":
    return unsafe_fix(*edits)._replace(safe=True)


def unsafe_fix(*edits: "Edit") -> "Fix":
    from promptlint.source.edits import Fix  # A hook with no file to read needs no edits.

    return Fix(edits, safe=False)
