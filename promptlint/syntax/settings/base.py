"""What the settings syntaxes share: their document, and how it is edited."""

from functools import partial
from typing import TYPE_CHECKING

from promptlint.source.file import Source, Span
from promptlint.source.tree import Entry, Mapping, Node, Scalar
from promptlint.syntax.base import Document, Syntax

if TYPE_CHECKING:
    from promptlint.syntax.editing.plan import Planner


class SettingsDocument(Document):
    __slots__ = ("comments",)

    def __init__(self, source: Source, syntax: Syntax) -> None:
        super().__init__(source, syntax)
        self.comments: list[Span] = []


class SettingsSyntax(Syntax):
    def comments(self, document: Document) -> list[Span]:
        assert isinstance(document, SettingsDocument)
        return document.comments

    def planner(self, document: Document) -> "Planner":
        from promptlint.syntax.editing.layout import Layout
        from promptlint.syntax.settings.plan import TextPlan

        return partial(TextPlan, Layout(document))


def add_entry(mapping: Mapping, key: Scalar, value: Node) -> None:
    mapping.pairs.append((key, value))
    mapping.entries[key.value] = Entry(key, value)
    mapping.end = max(mapping.end, value.end)
