"""A file that is all one text."""

from typing import TYPE_CHECKING

from promptlint.source.file import Source, Span
from promptlint.source.tree import Scalar
from promptlint.syntax.base import Document, Syntax

if TYPE_CHECKING:
    from promptlint.syntax.editing.plan import Planner


class PlainText(Syntax):
    languages = ("text",)

    def parse(self, source: Source) -> Document:
        document = Document(source, self)
        document.roots.append(Scalar.raw(source, 0, len(source.text)))
        return document

    def comments(self, document: Document) -> list[Span]:
        return []

    def planner(self, document: Document) -> "Planner":
        # It also edits the raw text under a YAML header, and this is such a text with no header.
        from promptlint.syntax.yaml import SYNTAX

        return SYNTAX.planner(document)


parse_text = PlainText().parse
