"""A prompt that is about to move: its text, and the places in programs that become calls."""

from typing import Literal, NamedTuple

from promptlint.codegen.parts import Reference
from promptlint.source.cuts import Cut
from promptlint.source.file import Span
from promptlint.syntax.code.expressions import Expr, Module


class LeftError(Exception):
    """Why a prompt stays in its program, as a clause for the user."""


class Left(NamedTuple):
    """A prompt that stays in its program."""

    span: Span
    reason: str


class Computed(NamedTuple):
    """A part of a text that the program works out."""

    expr: Expr
    end: int
    """Where its code ends. In `a + b + "text"`, the code of the first part is `a + b`."""
    origin: Literal["field", "operand", "argument"]
    """Whether it stands in the string's braces, is added to it, or is passed to `format`."""
    conversion: str = ""
    """What follows it in a Python field, such as `!r` or `:.2f`."""

    @property
    def code(self) -> str:
        return self.expr.module.code.text[self.expr.start : self.end]


class Argument(NamedTuple):
    name: str
    value: Computed
    timing: Literal["early", "late"] | None = None
    """Set if a later argument may change the value. It is `early` if the program turns the value
    into text before that, as an f-string does, and `late` if after, as `format` does."""


class Site(NamedTuple):
    """Code that becomes a call."""

    expr: Expr
    arguments: list[Argument]


class Draft(NamedTuple):
    string: Expr
    parts: list[str | Reference]
    sites: list[Site]
    comments: list[str]
    """Those in the code that goes away. They move with the text."""
    removals: tuple[tuple[Module, Cut], ...] = ()
    """The constant that held a template, and its imports."""

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(part.name for part in self.parts if isinstance(part, Reference)))

    @property
    def literal(self) -> str:
        """Its text without the placeholders."""
        return "".join(part for part in self.parts if isinstance(part, str))
