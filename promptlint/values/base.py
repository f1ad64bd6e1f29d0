"""The answers that the evaluator gives, and what its parts ask of one another."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar, cast

from promptlint.source.files import Files
from promptlint.source.tree import Certainty
from promptlint.syntax.code.expressions import Expr, Module, Quoted
from promptlint.syntax.code.strings import CodeString
from promptlint.values.modules import Modules

_T = TypeVar("_T")
_Other = TypeVar("_Other")

COLLECTIONS = ("mapping", "list", "arguments")
LITERALS = ("string", "constant", *COLLECTIONS)
MAX_ALTERNATIVES = 100

_ORDER = ("certain", "default", "one-of")
_MAX_DEPTH = 50
_MAX_STEPS = 3000
"""For one question, with all the questions that it leads to."""
_MAX_STEPS_IN_ALL = 500_000
_NOTHING = _MAX_STEPS_IN_ALL
"""A step at which no question is asked."""


class Frame(NamedTuple):
    """One call of a function, which gives its parameters their values."""

    function: Expr
    arguments: Expr | None
    """None if they are not known, so that not even the defaults hold."""
    caller: "Frame | None"
    """The frame that the arguments are evaluated in."""
    closure: "Frame | None" = None
    """The frame of the function that this one is defined in."""
    receiver: "Value | None" = None
    """What `self` or `this` is."""


class Value(NamedTuple):
    """One thing that an expression may be."""

    expr: Expr
    """A literal, a function or a class. Otherwise the code that computes it, such as a call."""
    frame: Frame | None = None
    choice: Certainty = "certain"
    """How sure it is that the expression has this value, be that known or computed."""
    reads: tuple[Expr, ...] = ()
    """The uses of variables that it was reached through."""
    fork: Expr | None = None
    """The first expression on the way that has several values."""
    receiver: "Value | None" = None
    """For a method: what it was taken from."""
    converted: float | None = None
    """The number that a call such as `int` has made of a string."""

    @property
    def certainty(self) -> Certainty:
        return self.choice if self.expr.kind in LITERALS else "unknown"

    @property
    def is_empty(self) -> bool:
        """Whether the value is null, `""` or a collection with nothing in it."""
        expr = self.expr
        if expr.kind == "string":
            return all(isinstance(p, Quoted) and p.start == p.end for p in expr.pieces)
        if expr.kind == "constant":
            return expr.value is None
        return not expr.parts if expr.kind in COLLECTIONS else expr.name == "undefined"

    @property
    def number(self) -> float | None:
        return self.expr.value if self.converted is None else self.converted

    @property
    def string(self) -> str | None:
        """The text, if it is a string that no value is put into."""
        expr = self.expr
        if expr.kind != "string" or expr.parts or self.converted is not None:
            return None
        return (
            expr.name
            if expr.name and "\\" not in expr.name and "{" not in expr.name
            else CodeString(expr).value
        )

    def at_most(self, choice: Certainty) -> "Value":
        if choice == "certain" or choice == self.choice:
            return self
        return self._replace(choice=weaker(self.choice, choice))


def weaker(one: Certainty, other: Certainty) -> Certainty:
    return max(one, other, key=_ORDER.index)


def at_most(values: Iterable[Value], choice: Certainty) -> list[Value]:
    return [value.at_most(choice) for value in values]


class Origin(NamedTuple):
    """What an expression is, through imports and variables."""

    path: str
    """Such as `library.Client().method`. It starts with `?` if it comes from no library."""
    calls: tuple[Expr, ...] = ()
    """The call that each `()` in the path stands for. Empty if they are not all known."""


class Changes(NamedTuple):
    """What a program may change in a mapping or a list after it has written it."""

    keys: dict[str, list[Expr]]
    """By key, the places that set or delete it: a target, a pair given to `update`, or a call."""
    anything: bool = False
    """Whether it may change in other ways too, as a list does in any change."""


class Evaluation(ABC):
    """The state of one reading. Each question is answered once, and within bounds."""

    def __init__(
        self, program: Module, files: Files | None = None, records: str = "", libraries: str = ""
    ) -> None:
        """`records` is a pattern for the origins of the classes that only hold their keywords.

        `libraries` is a pattern for the names of packages that are never followed into.
        """
        self.program = program
        self.files = files or Files()
        self.modules = Modules(program, self.files, libraries)
        self.records = records
        self.is_thorough = False
        """Whether to search for the code that changes a value. Few questions are worth that."""
        self._answers: dict[Hashable, Any] = {}
        self._open: dict[Hashable, int] = {}
        """The questions that are being answered, each with the step at which it was asked."""
        self._partial: dict[Hashable, tuple[Any, int]] = {}
        """The answers that lack that of an open question, each with the step of that question."""
        self._lacks = _NOTHING
        """The step of the earliest question that the current one has had to do without."""
        self._steps = self._steps_before = 0

    def once(self, key: Hashable, compute: Callable[[], _T], otherwise: _Other) -> _T | _Other:
        """The answer to a question; `otherwise` if it depends on itself or takes too long.

        Questions that depend on one another are each answered once, until the first of them has
        its answer. The others are then forgotten, since they may do better when asked alone.
        """
        key = key, self.is_thorough
        if key in self._answers:
            return cast(_T, self._answers[key])
        is_first = not self._open
        if is_first:
            self._steps_before = self._steps
        if key in self._open or key in self._partial:
            found, lacks = self._partial.get(key) or (otherwise, self._open[key])
            self._lacks = min(self._lacks, lacks)
            return found
        if len(self._open) > _MAX_DEPTH or not self.step():
            self._lacks = 0
            return otherwise
        asked = self._open[key] = self._steps
        outer, earlier, self._lacks = self._lacks, len(self._partial), _NOTHING
        try:
            answer = compute()
        finally:
            del self._open[key]
            lacks, self._lacks = self._lacks, min(outer, self._lacks)
            is_whole = is_first or lacks >= asked
            while is_whole and len(self._partial) > earlier:
                self._partial.popitem()
        if is_whole:
            self._answers[key] = answer
        else:
            self._partial[key] = answer, lacks
        return answer

    @contextmanager
    def thoroughly(self, is_thorough: bool = True) -> Iterator[None]:
        before, self.is_thorough = self.is_thorough, is_thorough
        try:
            yield
        finally:
            self.is_thorough = before

    def callee(self, expr: Expr, frame: Frame | None = None) -> Value:
        """`pick` for a function, a class or an object, which is taken not to be replaced."""
        if not self.is_thorough:
            return self.pick(expr, frame)
        with self.thoroughly(False):
            return self.pick(expr, frame)

    def step(self) -> bool:
        """Count a unit of work, and tell whether there is time for it."""
        self._steps += 1
        is_quick = not self._open or self._steps - self._steps_before < _MAX_STEPS
        if is_quick and self._steps < _MAX_STEPS_IN_ALL:
            return True
        self._lacks = 0
        return False

    @abstractmethod
    def resolve(self, expr: Expr, frame: Frame | None = None) -> list[Value]:
        """Each value that an expression may have. There is at least one."""

    @abstractmethod
    def origin(self, expr: Expr, frame: Frame | None = None) -> Origin:
        """What a callee or another expression is, in terms of the libraries that are imported."""

    @abstractmethod
    def changes(self, collection: Expr) -> Changes: ...

    def pick(self, expr: Expr, frame: Frame | None = None) -> Value:
        """The only value of an expression, or its default, or else the code that chooses."""
        found = self.resolve(expr, frame)
        usual = [value for value in found if value.choice != "one-of"]
        if len(usual) == 1:
            return usual[0]
        return Value(found[0].fork or expr.bare, frame)

    def follow(self, expr: Expr, frame: Frame | None = None) -> Value:
        """The only value, or the default. If there is none, the code that computes it."""
        found = self.pick(expr, frame)
        if found.expr.kind not in LITERALS:
            return found
        # An empty value behind a name is there to be replaced or filled.
        is_filled = found.expr.kind in ("mapping", "arguments") and found.choice == "certain"
        is_stand_in = found.expr is not expr.bare and found.is_empty and not is_filled
        is_changed = found.expr.kind in COLLECTIONS and self.changes(found.expr).anything
        return Value(expr.bare, frame) if is_stand_in or is_changed else found

    def key(self, expr: Expr, frame: Frame | None = None) -> str | None:
        """A string or a number that is certain, as the key that it would be."""
        found = self.resolve(expr, frame)
        return key_text(found[0]) if len(found) == 1 and found[0].choice == "certain" else None


def key_text(value: Value) -> str | None:
    return value.expr.text if value.expr.kind == "constant" else value.string


def frame_of(function: Expr | None, frame: Frame | None) -> Frame | None:
    """The frame of a function that is being run, or that encloses the one that is."""
    while frame and frame.function is not function:
        frame = frame.closure
    return frame
