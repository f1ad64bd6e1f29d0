"""The places where a program gives a template its values, and the templates that it cannot find."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal, NamedTuple

from promptlint.prompt.text import Text
from promptlint.source.file import Span
from promptlint.templates import Placeholder, Scan


class Engine(NamedTuple):
    """What fills a template."""

    name: str
    """As a message calls it."""
    language: str
    """From `promptlint.templates`."""
    without_value: Literal["raises", "blank", "kept"]
    """What becomes of a placeholder that gets no value."""


class Template(NamedTuple):
    """One text that a fill may be given, or one part of such a text."""

    text: Text
    scan: Scan
    name: str = ""
    """Its variable, key or file, by which code refers to it; empty if it has none."""
    is_certain: bool = True
    """False for a default, and for one of several."""
    is_row: bool = False
    """Whether a key that is not known picks it from a table, whose other rows may differ."""
    is_part: bool = False


class Fill(NamedTuple):
    """A call that gives templates their values."""

    engine: Engine
    span: Span
    templates: Sequence[Template]
    given: Collection[str]
    """The names that get a value, here or in an earlier or a later step."""
    written: dict[str, Span]
    """Those of the names that are written out in this very call."""
    is_open: bool
    """Whether more names may get a value."""
    is_whole: bool
    """Whether `templates` are all the text that the values are for."""
    is_used_nearby: Callable[[str], bool]
    """Tells whether another template beside these has a place for a name."""
    is_passed_elsewhere: Callable[[Template, str], bool]
    """Tells whether other code that refers to a template may give it a name."""
    positions: int = 0
    """How many values are given without a name."""
    is_certain: bool = True
    """False if a condition in the project's own loader may keep the fill from being run."""
    is_global: Callable[[str], bool] | None = None
    """Tells whether the engine has a value for a name in every template."""

    @property
    def placeholders(self) -> list[tuple[Template, Placeholder]]:
        return [(each, use) for each in self.templates for use in each.scan.placeholders]


class MissingTemplate(NamedTuple):
    """A program's load of a prompt from a file, or from a key, that is not there."""

    span: Span
    name: str
    holder: str
    """For a key: the file or the table that lacks it. Empty for a file."""
    others: Collection[str]
    """The files or keys that are there in its place."""
    is_certain: bool
