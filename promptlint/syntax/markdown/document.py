"""A parsed Markdown file, with what is wrong with its header."""

from typing import Literal, NamedTuple

from promptlint.source.edits import Splice
from promptlint.source.file import Source, Span
from promptlint.source.tree import Entry, Mapping, Scalar
from promptlint.syntax.base import Document, Syntax

HeaderFaultKind = Literal["displaced", "unclosed", "cut", "invalid"]


class HeaderFault(NamedTuple):
    """Why a loader may not read a header as its author wrote it."""

    kind: HeaderFaultKind
    span: Span
    message: str
    help: str
    repair: Splice | None = None
    """A change that may make the header parse."""


class MarkdownDocument(Document):
    __slots__ = ("body", "header_fault", "header_span", "repaired")

    body: Scalar

    def __init__(self, source: Source, syntax: Syntax) -> None:
        super().__init__(source, syntax)
        self.header_span = Span(source, 0, 0)
        """What stands between the two `---`. It starts at 0 only if there is no header."""
        self.header_fault: HeaderFault | None = None
        """A displaced or cut header is in the tree all the same, as its author meant it."""
        self.repaired: list[Entry] = []
        """The entries whose values were read as if they stood in quotes."""

    @property
    def header(self) -> Mapping | None:
        """None if there is no header, or it is empty or does not parse."""
        return self.roots[0] if isinstance(self.roots[0], Mapping) else None

    def add_body(self, start: int) -> None:
        self.body = Scalar.raw(self.source, start, len(self.source.text))
        self.roots.append(self.body)
