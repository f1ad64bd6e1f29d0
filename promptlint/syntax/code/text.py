"""The text of a program, and the differences between the languages that it may be in."""

from typing import NamedTuple

from promptlint.source.cuts import Cut
from promptlint.source.file import Source, Span


class Dialect(NamedTuple):
    """How a language writes its values."""

    is_python: bool
    """Otherwise it is TypeScript or JavaScript."""
    escape: str
    """A pattern for an escape in a string."""
    letter_escapes: dict[str, str]
    constants: dict[bool | None, str]
    bare_keys: bool
    """Whether the keys of a mapping may go without quotes."""


class Code:
    """The text to parse, and where it stands in its file. Here it is all of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text

    def span(self, start: int, end: int) -> Span:
        return Span(self.source, start, end)

    def cut_in_file(self, cut: Cut) -> Cut:
        return cut
