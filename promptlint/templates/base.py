"""What a scan finds, and what every language has in common."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.spelling import quote

MAX_FAULTS = 1000  # In one text. More would only cost time.
MAX_TAGS = 50_000  # In one text, in the languages that have a parser of their own here.

IDENTIFIER = r"[^\W\d]\w*+"
# Languages without arithmetic also allow a hyphen. `\w` lacks the vowel signs of Indic and Thai.
NAME = r"[^\W\d][\w\u0900-\u0963\u0966-\u0eff-]*+"


class Placeholder(NamedTuple):
    """One use of a variable."""

    name: str  # The root: `user` for `user.name`.
    start: int  # The whole placeholder, or the name alone inside an expression or statement.
    end: int
    name_start: int
    optional: bool = False  # The template works without a value, or the name may be a local.
    condition: bool = False  # Optional only in that a missing value counts as false.


class TemplateFault(NamedTuple):
    """A place where a template does not compile."""

    start: int
    end: int
    message: str  # Without a final full stop.
    help: str
    repair: str | None = None  # What to write from `start` to `end`.
    safe: bool = False  # The repair is the only sensible reading.
    limit: bool = False  # Too large or too deep to read, rather than wrong.


class Include(NamedTuple):
    """A tag that loads another template by a name that is written out."""

    name: str
    start: int  # Of the name, inside its quotes.
    tag: tuple[int, int]  # With the whitespace that the tag strips.
    inserts: bool  # Whether the file's text takes the tag's place, as it does not for `import`.
    optional: bool  # The file need not be there.
    defined: frozenset[str] | None  # The names that the file gets from the template; None for all.
    guarded: frozenset[str]  # The names that a condition around the tag has tested.


class IncludedTemplate(NamedTuple):
    text: str
    files: Mapping[str, "IncludedTemplate | None"]  # Those that it loads; None if one is absent.


class Scan(NamedTuple):
    placeholders: tuple[Placeholder, ...] = ()
    faults: tuple[TemplateFault, ...] = ()
    complete: bool = True  # False when a fault, include, partial or helper may hide more names.
    includes: tuple[Include, ...] = ()
    complete_but_for_includes: bool = False


class RenderError(PromptlintError):
    """A template cannot be rendered, or not as its own runtime would."""


class MissingValueError(RenderError):
    """A variable has neither a value nor a default."""

    def __init__(self, name: str, message: str | None = None) -> None:
        super().__init__(message or f"The variable `{name}` has no value.")
        self.name = name


class FaultError(Exception):
    """Ends a parse at its first fault, since whatever follows one is guesswork."""

    def __init__(self, fault: TemplateFault) -> None:
        super().__init__(fault.message)
        self.fault = fault


class Language:
    """A template language. The defaults suit one that only replaces placeholders."""

    spelling = "{{%s}}"
    tags: str | None = None  # A pattern for all that is not plain text, if that is more than names.

    def scan(self, text: str) -> Scan:
        raise NotImplementedError

    def render(self, text: str, found: Scan, values: Mapping[str, object]) -> str:
        """Fill in `text`, whose scan `found` has no faults."""
        parts, done = [], 0
        for use in found.placeholders:
            if use.name in values:
                parts += [self.unescape(text[done : use.start]), self.show(values[use.name])]
                done = use.end
            elif not use.optional:
                raise MissingValueError(use.name)
        return "".join(parts) + self.unescape(text[done:])

    def show(self, value: object) -> str:
        """A value as text: data as JSON, which a model reads better than Python's notation."""
        if value is None or isinstance(value, bool | list | tuple | dict):
            try:
                return json.dumps(value, ensure_ascii=False, default=str)
            except (TypeError, ValueError) as error:
                raise RenderError(f"A value cannot be written as JSON: {error}.") from error
        return str(value)

    def escape(self, text: str) -> str:
        return text

    def unescape(self, text: str) -> str:
        return text


class ExternalLanguage(Language):
    """A language whose engine promptlint does not have. Only bare placeholders are rendered."""

    title: str
    openers: tuple[str, ...] = ("{{",)

    def render(self, text: str, found: Scan, values: Mapping[str, object]) -> str:
        whole = [use for use in found.placeholders if use.start != use.name_start]
        ends, starts = [0, *(use.end for use in whole)], [*(use.start for use in whole), len(text)]
        for end, start in zip(ends, starts, strict=True):
            for opener in self.openers:
                if (at := text.find(opener, end, start)) >= 0:
                    raise RenderError(
                        f"{quote(text[at:start])} needs {self.title} itself: only bare "
                        f"placeholders such as `{self.spelling % 'name'}` can be rendered here."
                    )
        return super().render(text, found, values)

    def show(self, value: object) -> str:
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise RenderError(
                f"{self.title} has its own way to write a {type(value).__name__}. Pass text."
            )
        return str(value)
